package relay

import "github.com/pcmtnet/pcmtnet/route"

// Supply implements route.Predictor. A full node serves only blocks that it has decoded.
func (Route) Supply() route.Supply { return route.Nothing }

// Estimate implements route.Estimator.
func (Route) Estimate(n route.Network) route.Estimate {
	block := float64(n.BlockBytes)
	samples := float64(n.SampleBytes)
	full := float64(n.FullNodes)
	slice := n.BlockBytes / n.FullNodes
	return route.Estimate{
		Least: route.Loads{
			Producer: route.Load{Up: block},
			Full:     route.Load{Up: block*(full-1)/full + samples*float64(n.LightNodes)/full, Down: block},
			Light:    route.Load{Down: samples},
		},
		// Each slice is named before it is fetched.
		Transfers: []int{0, slice, 0, slice, n.SampleBytes},
		Lulls:     2,
	}
}
