package examples

import (
	"testing"

	"github.com/pcmtnet/pcmtnet/lab"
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
