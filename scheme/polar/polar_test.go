package polar_test

import (
	"fmt"
	"testing"

	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/polar"
	"github.com/pcmtnet/pcmtnet/scheme/schemetest"
)

func TestConformance(t *testing.T) {
	constructors := map[string]func(scheme.Spec) (scheme.Scheme, error){
		"prpcmt": polar.NewPruned, "pcmt": polar.NewUnpruned, "pcmt-naive": polar.NewNaive,
	}
	for name, construct := range constructors {
		for _, spec := range []scheme.Spec{
			{K: 32, Rate: 0.5, Q: 4, Layers: 3, SymbolSize: 48},
			{K: 18, Rate: 1.0 / 3, Q: 9, Layers: 2, SymbolSize: 33},
			{K: 18, Rate: 0.5, Q: 3, Layers: 3, SymbolSize: 16},
			{K: 9, Rate: 0.75, Q: 4, Layers: 1, SymbolSize: 100},
		} {
			t.Run(fmt.Sprint(name, spec), func(t *testing.T) {
				s, err := construct(spec)
				if err != nil {
					t.Fatal(err)
				}
				if spec.Scheme = name; s.Spec() != spec {
					t.Errorf("the spec is %+v, want %+v", s.Spec(), spec)
				}
				schemetest.Run(t, s)
			})
		}
	}
}

// fuzzed is unpruned, so that it has checks of every degree.
func fuzzed(f *testing.F) scheme.Scheme {
	s, err := polar.NewUnpruned(scheme.Spec{K: 8, Rate: 0.5, Q: 4, Layers: 3, SymbolSize: 8})
	if err != nil {
		f.Fatal(err)
	}
	return s
}

func FuzzBatch(f *testing.F) { schemetest.FuzzBatch(f, fuzzed(f)) }
func FuzzProof(f *testing.F) { schemetest.FuzzProof(f, fuzzed(f)) }
