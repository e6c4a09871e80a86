package programs

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/internal/testnet/netdir"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

type oracleNodeFlags struct {
	daemon.Flags
	producer, ledger, full daemon.Addrs
	number                 int
	corruptible            bool
}

// OracleNode returns the command oraclenode.
func OracleNode(r *registry.Registry) *cobra.Command {
	var f oracleNodeFlags
	cmd := &cobra.Command{
		Use:   "oraclenode --number N",
		Short: "Keep a share of each block of a side chain, and vouch for it",
		Long: `Keep a share of each block of a side chain, vouch for it, serve it to full nodes,
and pass their fraud proofs on to the ledger.

Its key is DIR/oracle/N.key. It always keeps state, by default in DIR/data/oracle-N,
since a vote promises that the share is kept. Full nodes do not dial oracle nodes,
so --full must reach all of them.`,
		Example: `  oraclenode --number 0
  oraclenode --number 1 --corruptible --observer http://127.0.0.1:8080
  oraclenode --number 2 --producer /dns4/producer/tcp/4001 --ledger /dns4/ledger/tcp/4001 --full /dns4/fullnode/tcp/4001`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.Register(cmd, daemon.FreeAddr, daemon.LeafPeers)
	f.producer.Register(cmd, "producer", "the producer's `MULTIADDR`", daemon.ProducerAddr)
	f.ledger.Register(cmd, "ledger", "the ledger's `MULTIADDR`", daemon.LedgerAddr)
	f.full.Register(cmd, "full", "`MULTIADDR` of full nodes", daemon.FullNodeAddr)
	cmd.Flags().IntVar(&f.number, "number", 0, "be node `N` of the genesis's committee, counted from 0")
	cmd.Flags().BoolVar(&f.corruptible, "corruptible", false, "take the producer's bribes, which the attack corrupt_oracle needs")
	_ = cmd.MarkFlagRequired("number")
	f.Registry = r
	return cmd
}

func (f *oracleNodeFlags) run(cmd *cobra.Command) error {
	c, err := f.Dir.SideChain(f.Registry)
	if err != nil {
		return command.BadInput(err)
	}
	if nodes := len(c.Genesis().Oracle.Nodes); f.number < 0 || f.number >= nodes {
		return command.BadInput(fmt.Errorf("--number: the genesis has no oracle node %d; use 0 to %d", f.number, nodes-1))
	}
	key, err := f.Dir.Key(netdir.OracleKeyFile(f.number), c)
	if err != nil {
		return command.BadInput(err)
	}
	f.DataDir = cmp.Or(f.DataDir, f.Dir.Path(fmt.Sprint("data/oracle-", f.number)))
	return f.Run(cmd, daemon.Role{
		Name: report.OracleNode, Label: strconv.Itoa(f.number), Chain: c, Key: key,
		Seek: []daemon.Seek{
			{Role: report.Producer, At: f.producer, Most: 1},
			{Role: report.Ledger, At: f.ledger, Most: 1},
			{Role: report.FullNode, At: f.full, Most: daemon.All},
		},
		// Not its votes: the producer may rightly get none, or send it no shares.
		Work: daemon.Work{Event: node.HeaderSeen, Done: "heard of"},
		Start: func(env daemon.Env) (daemon.Node, error) {
			if f.corruptible {
				env.Logger.Warn("this node takes the producer's bribes")
				return attacks.Corruptible(env.Config, key)
			}
			return node.NewOracle(env.Config, key)
		},
	})
}
