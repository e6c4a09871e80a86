// Package programs is the commands of the node programs. They stand apart from
// lab/cli so that a node's binary carries no engines, plots or fonts.
package programs

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/internal/testnet/netdir"
	"github.com/pcmtnet/pcmtnet/internal/testnet/script"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

type producerFlags struct {
	daemon.Flags
	ledger   daemon.Addrs
	scenario string
	loop     bool
}

// Producer returns the command producer.
func Producer(r *registry.Registry) *cobra.Command {
	var f producerFlags
	cmd := &cobra.Command{
		Use:   "producer",
		Short: "Make the blocks of a network, honest or not, as a scenario says",
		Long: `Make the blocks of a network, honest or not, as a scenario says.

The first block waits for a full node, or in a side chain for the ledger and the
oracle nodes. After the last, the producer goes on serving. It always keeps state,
by default in DIR/data/producer, so that it never signs a slot twice.`,
		Example: `  pcmtnet init tour && producer
  producer --loop --observer http://127.0.0.1:8080
  producer --dir /srv/net --scenario attack.yaml --listen /ip4/0.0.0.0/tcp/4001`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.Register(cmd, daemon.ProducerAddr, daemon.HubPeers)
	f.ledger.Register(cmd, "ledger", "in a side chain, the ledger's `MULTIADDR`", daemon.LedgerAddr)
	cmd.Flags().StringVar(&f.scenario, "scenario", "", "play this `SCENARIO`, a file or a built-in name, in place of the directory's; it needs the genesis's shape")
	cmd.Flags().BoolVar(&f.loop, "loop", false, "repeat the script for ever")
	f.Registry = r
	return cmd
}

func (f *producerFlags) run(cmd *cobra.Command) error {
	c, err := f.Dir.Chain(f.Registry)
	if err != nil {
		return command.BadInput(err)
	}
	if err := f.ledger.DropUnless(c.Genesis().Oracle != nil, "the genesis has no oracle"); err != nil {
		return command.BadInput(err)
	}
	key, err := f.Dir.Key(netdir.ProducerKeyFile, c)
	if err != nil {
		return command.BadInput(err)
	}
	p, err := f.Dir.Plan(f.Registry, f.scenario, c)
	if err != nil {
		return command.BadInput(err)
	}
	f.DataDir = cmp.Or(f.DataDir, f.Dir.Path("data/producer"))
	return f.Run(cmd, daemon.Role{
		Name: report.Producer, Chain: c, Key: key,
		Seek:  []daemon.Seek{{Role: report.Ledger, At: f.ledger, Most: 1}},
		Work:  daemon.Work{Event: node.HeaderSeen, Done: "signed"},
		Start: func(env daemon.Env) (daemon.Node, error) { return script.Start(env, p, key, f.loop) },
	})
}
