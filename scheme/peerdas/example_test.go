package peerdas_test

import (
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/peerdas"
)

// A full block of Ethereum's. Sizes need no set-up.
func Example() {
	spec, err := peerdas.Keys{}.Fit(scheme.Spec{}, 2_600_000)
	if err != nil {
		log.Fatal(err)
	}
	s, err := peerdas.New(spec, peerdas.Keys{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.RootSize()/48, "blobs;", s.MaxSampleSize(), "bytes a column;", scheme.Base(s).Threshold, "hidden columns lose the block")
	// Output: 21 blobs; 44016 bytes a column; 65 hidden columns lose the block
}
