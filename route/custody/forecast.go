package custody

import (
	"cmp"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Supply implements route.Predictor. A group travels whole or not at all.
func (Route) Supply() route.Supply { return route.Groups }

// Estimate implements route.Estimator.
func (Route) Estimate(n route.Network) route.Estimate {
	largest := sampling.Custody{Groups: n.Custody.Groups}.Positions(scheme.Base(n.Scheme).N, 0)
	group := n.Scheme.BatchSize(largest)
	if n.Custody.Headers && !n.Gossip.Partial {
		const restOfHeader = 400
		group += n.Scheme.RootSize() + restOfHeader
	}
	all := n.Custody.Groups * group
	own := n.Custody.PerNode * group
	copies, links := producerLinks(n)
	published := copies * all
	share := published / links
	mesh := float64(min(max(n.Gossip.MeshHigh, chain.DefaultGossip().MeshHigh), n.FullNodes+n.LightNodes))
	return route.Estimate{
		Least: route.Loads{
			Producer: route.Load{Up: float64(published)},
			Full:     route.Load{Down: float64(n.Scheme.Spec().Capacity())},
			Light:    route.Load{Down: float64(max(own, n.SampleBytes))},
		},
		Extra: route.Loads{
			Producer: route.Load{Up: float64(published)},
			Full:     route.Load{Up: mesh * float64(all), Down: mesh * float64(all)},
			Light:    route.Load{Up: mesh * float64(own), Down: mesh * float64(own)},
		},
		// A group reaches its keepers over a few links, each of which carries some other groups too.
		Transfers:       []int{share, share, own / 2, own / 2, own / 2, n.SampleBytes},
		Lulls:           2,
		GossipedSymbols: n.Custody.PerNode * len(largest),
		GossipedBytes:   own,
	}
}

// producerLinks is about how often the producer sends each group, and over how many links.
func producerLinks(n route.Network) (copies, links int) {
	keepers, links := n.FullNodes, n.FullNodes
	if nodes := n.FullNodes + n.LightNodes; n.Peers > 0 {
		links = min(n.Peers, nodes)
		// One of its links is always to a full node.
		allKeepers := n.FullNodes + cmp.Or(n.Subscriptions, n.LightNodes*n.Custody.PerNode)/n.Custody.Groups
		keepers = min(links, 1+links*allKeepers/nodes)
	}
	if n.Gossip.FloodPublish {
		return keepers, links
	}
	return min(n.Custody.Copies, keepers), links
}
