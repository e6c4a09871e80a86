package lcmt_test

import (
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/lcmt"
)

func Example() {
	s, err := lcmt.New(scheme.Spec{K: 128, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 1000})
	if err != nil {
		log.Fatal(err)
	}
	for _, layer := range s.Layers() {
		if layer.UpperBound {
			fmt.Printf("%d symbols: threshold at most %d\n", layer.N, layer.Threshold)
		} else {
			fmt.Printf("%d symbols: threshold %d\n", layer.N, layer.Threshold)
		}
	}
	// Output:
	// 128 symbols: threshold 6
	// 256 symbols: threshold at most 13
}
