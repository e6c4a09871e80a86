// Command producer makes the blocks of a network, honest or not, as a scenario says.
package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/command"
	"github.com/pcmtnet/pcmtnet/internal/daemon"
	"github.com/pcmtnet/pcmtnet/internal/daemon/netdir"
	"github.com/pcmtnet/pcmtnet/internal/daemon/script"
	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/node"
)

type flags struct {
	daemon.Flags
	ledger   daemon.Addrs
	scenario string
	loop     bool
}

func main() {
	var f flags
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
	os.Exit(command.Main(cmd))
}

func (f *flags) run(cmd *cobra.Command) error {
	c, err := f.Dir.Chain()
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
	p, err := f.Dir.Plan(f.scenario, c)
	if err != nil {
		return command.BadInput(err)
	}
	f.DataDir = cmp.Or(f.DataDir, f.Dir.Path("data/producer"))
	return f.Run(cmd, daemon.Role{
		Name: measure.Producer, Chain: c, Key: key,
		Seek:  []daemon.Seek{{Role: measure.Ledger, At: f.ledger, Most: 1}},
		Work:  daemon.Work{Event: node.HeaderSeen, Done: "signed"},
		Start: func(env daemon.Env) (daemon.Node, error) { return script.Start(env, p, key, f.loop) },
	})
}
