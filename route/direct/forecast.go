package direct

import "github.com/pcmtnet/pcmtnet/route"

// Supply implements route.Predictor.
func (Route) Supply() route.Supply { return route.Symbols }

// Estimate implements route.Estimator.
func (Route) Estimate(n route.Network) route.Estimate {
	block := float64(n.BlockBytes)
	samples := float64(n.SampleBytes)
	return route.Estimate{
		Least: route.Loads{
			Producer: route.Load{Up: float64(n.LightNodes)*samples + float64(n.FullNodes)*block},
			Full:     route.Load{Down: block},
			Light:    route.Load{Down: samples},
		},
		Transfers: []int{n.BlockBytes, n.SampleBytes},
	}
}
