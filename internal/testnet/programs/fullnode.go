package programs

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/internal/testnet/netdir"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

type fullNodeFlags struct {
	daemon.Flags
	producer, ledger, full daemon.Addrs
	decoder                scheme.Decoder
}

// FullNode returns the command fullnode.
func FullNode(r *registry.Registry) *cobra.Command {
	var f fullNodeFlags
	cmd := &cobra.Command{
		Use:   "fullnode",
		Short: "Decode every block of a network, prove fraud, and serve light nodes",
		Example: `  fullnode --data-dir full-1
  fullnode --data-dir full-2 --listen /ip4/127.0.0.1/tcp/4003 --full /ip4/127.0.0.1/tcp/4002
  fullnode --listen /ip4/0.0.0.0/tcp/4001 --producer /dns4/producer/tcp/4001 --full /dns4/fullnode/tcp/4001`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.Register(cmd, daemon.FullNodeAddr, daemon.HubPeers)
	f.producer.Register(cmd, "producer", "the producer's `MULTIADDR`", daemon.ProducerAddr)
	f.ledger.Register(cmd, "ledger", "in a side chain, the ledger's `MULTIADDR`, in place of the producer's", daemon.LedgerAddr)
	f.full.Register(cmd, "full", "`MULTIADDR` of other full nodes, to pool symbols with")
	command.WordVar(cmd, (*string)(&f.decoder), "decoder", "", "the `DECODER`: peeling, or elimination, which stands more loss (default: as DIR/decoding.json says, or peeling)")
	f.RegisterStake(cmd)
	f.Registry = r
	return cmd
}

func (f *fullNodeFlags) run(cmd *cobra.Command) error {
	c, err := f.chain()
	if err != nil {
		return command.BadInput(err)
	}
	sideChain := c.Genesis().Oracle != nil
	if err := cmp.Or(
		f.ledger.DropUnless(sideChain, "the genesis has no oracle"),
		f.producer.DropUnless(!sideChain, "a side chain's full node takes its blocks from oracle nodes"),
	); err != nil {
		return command.BadInput(err)
	}
	route, err := f.Registry.RouteOf(c.SharedGenesis())
	if err != nil {
		return command.BadInput(err)
	}
	producers, fullNodes := 1, daemon.All
	if daemon.Flat(c, route.Links) {
		producers, fullNodes = daemon.Neighbours, daemon.Neighbours
	}
	return f.Run(cmd, daemon.Role{
		Name: report.FullNode, Chain: c, Decoder: f.decoder.Custom(),
		Seek: []daemon.Seek{
			{Role: report.Producer, At: f.producer, Most: producers},
			{Role: report.Ledger, At: f.ledger, Most: 1},
			{Role: report.FullNode, At: f.full, Most: fullNodes},
		},
		Work:  daemon.Work{Event: node.Judged, Done: "judged"},
		Start: func(env daemon.Env) (daemon.Node, error) { return node.NewFull(env.Config) },
	})
}

// chain has the decoder that the flag asks for, or else the directory.
func (f *fullNodeFlags) chain() (*chain.Chain, error) {
	c, err := f.Dir.Chain(f.Registry)
	if err != nil {
		return nil, err
	}
	source := "--decoder"
	if f.decoder == "" {
		usual, err := f.Dir.Decoding()
		if err != nil {
			return nil, err
		}
		source, f.decoder = f.Dir.Path(netdir.DecodingFile), usual.Decoder
	}
	s, err := scheme.WithDecoder(c.Scheme(), f.decoder)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	return chain.New(c.Genesis(), s)
}
