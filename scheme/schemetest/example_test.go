package schemetest_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/rs2d"
	"github.com/pcmtnet/pcmtnet/scheme/schemetest"
)

// boastful claims a threshold that its code does not have.
type boastful struct{ scheme.Scheme }

func (b boastful) Layers() []scheme.Layer {
	layers := slices.Clone(b.Scheme.Layers())
	layers[0].Threshold++
	return layers
}

func Example() {
	square, err := rs2d.New(scheme.Spec{K: 4, Rate: 0.25, SymbolSize: 64})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(schemetest.Check(square))
	fmt.Println(schemetest.Check(boastful{square}))
	// Output:
	// <nil>
	// threshold: [0 1 2 3 4 6 8 9 10] is no stopping set of layer 1 with its threshold of 10
}
