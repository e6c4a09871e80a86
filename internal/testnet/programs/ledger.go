package programs

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/internal/testnet/netdir"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// Ledger returns the command ledger.
func Ledger(r *registry.Registry) *cobra.Command {
	var f daemon.Flags
	cmd := &cobra.Command{
		Use:   "ledger",
		Short: "Stand in for the chain that a side chain trusts",
		Long: `Stand in for the chain that a side chain trusts: draw each block's beacon, record
its root on a certificate of the oracle nodes, and revoke it on a fraud proof.

This is one trusted process, and no consensus protocol. It dials nobody. It always
keeps state, by default in DIR/data/ledger, so that a slot never gets a second beacon.`,
		Example: `  pcmtnet init testnet-oracle && ledger
  ledger --dir /srv/net --listen /ip4/0.0.0.0/tcp/4001 --observer http://observer:8080`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runLedger(cmd, &f) },
	}
	f.Register(cmd, daemon.LedgerAddr, daemon.HubPeers)
	f.Registry = r
	return cmd
}

func runLedger(cmd *cobra.Command, f *daemon.Flags) error {
	c, err := f.Dir.SideChain(f.Registry)
	if err != nil {
		return command.BadInput(err)
	}
	key, err := f.Dir.Key(netdir.LedgerKeyFile, c)
	if err != nil {
		return command.BadInput(err)
	}
	f.DataDir = cmp.Or(f.DataDir, f.Dir.Path("data/ledger"))
	return f.Run(cmd, daemon.Role{
		Name: report.Ledger, Chain: c, Key: key,
		Work: daemon.Work{Event: node.Judged, Done: "judged"},
		Start: func(env daemon.Env) (daemon.Node, error) {
			return node.NewLedger(env.Config, node.LedgerConfig{Key: key})
		},
	})
}
