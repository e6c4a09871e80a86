package programs

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/internal/testnet/netdir"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// custodyLinks leaves as many of a light node's places to those that dial it.
const custodyLinks = 24

type lightNodeFlags struct {
	daemon.Flags
	sampling              daemon.SamplingFlags
	producer, full, light daemon.Addrs
	fullLinks, lightLinks int
}

// LightNode returns the command lightnode.
func LightNode(r *registry.Registry) *cobra.Command {
	var f lightNodeFlags
	cmd := &cobra.Command{
		Use:   "lightnode",
		Short: "Judge the blocks of a network by random samples and fraud proofs",
		Long: `Judge the blocks of a network by random samples and fraud proofs.

Positions are drawn uniformly from the system's secure generator, unless
--strategy or DIR/sampling.json names another way. Without --samples or
--confidence the node follows that file, and without the file it takes enough
samples for a confidence of 99%.`,
		Example: `  lightnode --data-dir light-1
  lightnode --confidence 99.9% --observer http://127.0.0.1:8080
  lightnode --samples 30 --producer /dns4/producer/tcp/4001 --full /dns4/fullnode/tcp/4001`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.Register(cmd, daemon.FreeAddr, daemon.LeafPeers)
	f.sampling.Register(cmd)
	f.producer.Register(cmd, "producer", "the producer's `MULTIADDR`, which the routes relay and custody ignore", daemon.ProducerAddr)
	f.full.Register(cmd, "full", "`MULTIADDR` of full nodes", daemon.FullNodeAddr)
	f.light.Register(cmd, "light", "`MULTIADDR` of other light nodes, to gossip with")
	cmd.Flags().IntVar(&f.fullLinks, "full-links", netdir.DefaultLinks, "dial at most `N` of the nodes behind each --full")
	cmd.Flags().IntVar(&f.lightLinks, "light-links", netdir.DefaultLinks, "dial at most `N` of the nodes behind each --light; on the route custody, 24 unless given")
	f.Registry = r
	return cmd
}

func (f *lightNodeFlags) run(cmd *cobra.Command) error {
	if f.fullLinks < 0 || f.lightLinks < 0 {
		return command.BadInput(errors.New("--full-links and --light-links count nodes; use 0 or more"))
	}
	c, err := f.Dir.Chain(f.Registry)
	if err != nil {
		return command.BadInput(err)
	}
	if c.Genesis().Oracle != nil {
		return command.BadInput(fmt.Errorf("%s is a side chain's, which has oracle nodes in place of light nodes; see 'oraclenode --help'", f.Dir.Path(netdir.GenesisFile)))
	}
	route, err := f.Registry.RouteOf(c.SharedGenesis())
	if err != nil {
		return command.BadInput(err)
	}
	// Not an error, so that one command line serves every route.
	if !route.Links.Producer {
		f.producer.List = nil
	}
	// It cannot tell which nodes keep its groups before it dials, so it dials more.
	if route.Links.Keepers > 0 && !cmd.Flags().Changed("light-links") {
		f.lightLinks = custodyLinks
	}
	draw, err := f.sampling.Draw(cmd, f.Registry, f.Dir, c)
	if err != nil {
		return command.BadInput(err)
	}
	return f.Run(cmd, daemon.Role{
		Name: report.LightNode, Chain: c, Draw: draw,
		Seek: []daemon.Seek{
			{Role: report.Producer, At: f.producer, Most: 1},
			{Role: report.FullNode, At: f.full, Most: f.fullLinks, Callers: true},
			{Role: report.LightNode, At: f.light, Most: f.lightLinks},
		},
		Work: daemon.Work{Event: node.Sampled, Done: "sampled"},
		Start: func(env daemon.Env) (daemon.Node, error) {
			return node.NewLight(env.Config, node.LightConfig{Samples: draw.Count, Replacement: draw.Replacement, Tolerate: draw.Tolerate, Strategy: draw.Strategy})
		},
	})
}
