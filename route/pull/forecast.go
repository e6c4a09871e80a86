package pull

import (
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Supply implements route.Predictor. A group travels whole or not at all.
func (Route) Supply() route.Supply { return route.Groups }

// Estimate implements route.Estimator.
func (Route) Estimate(n route.Network) route.Estimate {
	// Late answers bring a second copy, and a node that is early sends more than it gets.
	const mostReceived, mostSent = 2, 4
	largest := sampling.Custody{Groups: n.Custody.Groups}.Positions(scheme.Base(n.Scheme).N, 0)
	group := n.Scheme.BatchSize(largest)
	if n.Custody.Headers {
		const restOfHeader = 400
		group += n.Scheme.RootSize() + restOfHeader
	}
	all := n.Custody.Groups * group
	own := n.Custody.PerNode * group
	links := n.FullNodes
	if n.Peers > 0 {
		links = min(n.Peers, n.FullNodes+n.LightNodes)
	}
	share := min(n.Custody.Copies, links) * all / links
	load := func(bytes int) route.Load {
		return route.Load{Up: mostSent * float64(bytes), Down: mostReceived * float64(bytes)}
	}
	return route.Estimate{
		Least: route.Loads{
			Producer: route.Load{Up: float64(all)},
			Full:     route.Load{Down: float64(n.Scheme.Spec().Capacity())},
			Light:    route.Load{Down: float64(max(own, n.SampleBytes))},
		},
		Extra: route.Loads{Producer: route.Load{Up: load(all).Up}, Full: load(all), Light: load(own)},
		// A group reaches its keepers over a few links, each of which carries some other groups too.
		Transfers:       []int{share, share, own / 2, own / 2, own / 2, n.SampleBytes},
		Lulls:           2,
		GossipedSymbols: n.Custody.PerNode * len(largest),
		GossipedBytes:   own,
	}
}
