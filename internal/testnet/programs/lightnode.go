package programs

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/internal/testnet/netdir"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/route"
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
	f.producer.Register(cmd, "producer", "the producer's `MULTIADDR`, which the route relay ignores, as does custody unless the genesis has peers", daemon.ProducerAddr)
	f.full.Register(cmd, "full", "`MULTIADDR` of full nodes", daemon.FullNodeAddr)
	f.light.Register(cmd, "light", "`MULTIADDR` of other light nodes, to gossip with")
	cmd.Flags().IntVar(&f.fullLinks, "full-links", netdir.DefaultLinks, "dial at most `N` of the nodes behind each --full; unless given, the genesis's peers may decide")
	cmd.Flags().IntVar(&f.lightLinks, "light-links", netdir.DefaultLinks, "dial at most `N` of the nodes behind each --light; unless given, the genesis's peers decide, or it is 24 on the route custody")
	f.RegisterStake(cmd)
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
	draws, err := f.sampling.Draws(cmd, f.Registry, f.Dir, c)
	if err != nil {
		return command.BadInput(err)
	}
	return f.Run(cmd, daemon.Role{
		Name: report.LightNode, Chain: c, Draws: draws,
		Seek: f.seeks(cmd.Flags().Changed, c, route.Links),
		Work: daemon.Work{Event: node.Sampled, Done: "sampled"},
		Start: func(env daemon.Env) (daemon.Node, error) {
			draw := env.Draw
			return node.NewLight(env.Config, node.LightConfig{
				Samples: draw.Count, Replacement: draw.Replacement, Tolerate: draw.Tolerate, Strategy: draw.Strategy, Groups: draw.Groups,
			})
		},
	})
}

// seeks says how many nodes of each role the node dials. A number that the user gives holds, whatever the genesis says.
func (f *lightNodeFlags) seeks(given func(flag string) bool, c *chain.Chain, links route.Links) []daemon.Seek {
	// An address that is not needed is no error, so that one command line serves every route.
	producers, full, light := 0, netdir.DefaultLinks, netdir.DefaultLinks
	if links.Producer {
		producers = 1
	}
	switch peers := c.SharedGenesis().Peers; {
	case daemon.Flat(c, links):
		full, light = daemon.Neighbours, daemon.Neighbours
		if !links.Producer {
			producers = daemon.Neighbours
		}
	case peers > 0:
		full = max(1, min(full, peers-producers))
		light = daemon.Neighbours
	case links.Keepers > 0:
		// It cannot tell which nodes keep its groups before it dials, so it dials more.
		light = custodyLinks
	}
	if given("full-links") {
		full = f.fullLinks
	}
	if given("light-links") {
		light = f.lightLinks
	}
	return []daemon.Seek{
		{Role: report.Producer, At: f.producer, Most: producers},
		{Role: report.FullNode, At: f.full, Most: full, Callers: true},
		{Role: report.LightNode, At: f.light, Most: light},
	}
}
