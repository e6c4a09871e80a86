package examples

import (
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/route/routetest"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/schemetest"
)

func TestLDGMKeepsThePromisesOfAScheme(t *testing.T) {
	s, err := NewLDGM(scheme.Spec{K: 32, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 8}, LDGMKeys{Degree: 4})
	if err != nil {
		t.Fatal(err)
	}
	schemetest.Run(t, s)
}

func TestACombFindsEveryBurst(t *testing.T) {
	l := Lab()
	for strategy, foolsSome := range map[string]bool{"uniform": true, "comb": false} {
		s, err := l.Load("burst.yaml", "sampling.strategy="+strategy)
		if err != nil {
			t.Fatal(err)
		}
		r, err := l.Run(t.Context(), s, lab.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if light := r.Phases[1].Light; !r.Passed || (light.Fooled > 0) != foolsSome {
			t.Errorf("%s: passed is %t, with %+v", strategy, r.Passed, light)
		}
	}
}

func TestBroadcastDoesTheJobOfARoute(t *testing.T) {
	routetest.Run(t, Broadcast{})
	routetest.Run(t, Broadcast{Pieces: 256})
}

func TestBroadcastBringsEveryLightNodeTheWholeBlock(t *testing.T) {
	const nodes, payload = 10, 20_000
	l := Lab()
	s, err := l.Load("withhold", "route=broadcast", "nodes.light=10", "payload={random: 20000}",
		"timing={sample_timeout: 3s, fraud_window: 1s}", "phases=[{expect: {accepted: 10, decoded: 3}}]")
	if err != nil {
		t.Fatal(err)
	}
	for _, engine := range []string{"sim", "thin", "discrete", "tcp"} {
		r, err := l.Run(t.Context(), s, lab.Options{Engine: engine})
		if err != nil {
			t.Fatal(err)
		}
		gossiped := slices.ContainsFunc(r.Traffic, func(row report.Traffic) bool {
			return row.Role == report.LightNode && row.Message == "piece" && row.Received-row.DuplicateBytes > 2*nodes*payload
		})
		if !r.Passed || !gossiped {
			t.Errorf("%s: %+v, with the traffic %+v", engine, r.Phases, r.Traffic)
		}
	}
}
