package polar_test

import (
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/polar"
)

func Example() {
	spec := scheme.Spec{K: 512, Rate: 0.5, Q: 4, Layers: 6, SymbolSize: 20_000}
	for _, construct := range []func(scheme.Spec) (scheme.Scheme, error){polar.NewPruned, polar.NewUnpruned, polar.NewNaive} {
		s, err := construct(spec)
		if err != nil {
			log.Fatal(err)
		}
		base := scheme.Base(s)
		fmt.Printf("%s: hide %d of %d; root of %d bytes\n", s.Spec().Scheme, base.Threshold, base.N, s.RootSize())
	}
	// Output:
	// prpcmt: hide 32 of 890; root of 2336 bytes
	// pcmt: hide 32 of 890; root of 6144 bytes
	// pcmt-naive: hide 32 of 1024; root of 6144 bytes
}
