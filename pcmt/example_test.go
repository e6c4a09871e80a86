package pcmt_test

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func Example() {
	shape, err := pcmt.NewShape(pcmt.Params{K: 512, Rate: 0.5, Q: 4, Layers: 6, SymbolSize: 2000})
	if err != nil {
		log.Fatal(err)
	}
	tree, err := shape.Build([]byte("a block"))
	if err != nil {
		log.Fatal(err)
	}
	sample := tree.Sample(17)
	fmt.Println(len(tree.Root()), len(sample.Symbol), len(sample.Proof), shape.Verify(tree.Root(), sample))
	sample.Symbol[0] ^= 1
	fmt.Println(shape.Verify(tree.Root(), sample))
	// Output:
	// 2336 2000 4128 <nil>
	// the symbols do not hash to the root
}

func ExampleDecoder() {
	shape, _ := pcmt.NewShape(pcmt.Params{K: 8, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 4})
	tree, _ := shape.Build([]byte("a block of up to 32 bytes"))
	decoder, _ := shape.NewDecoder(tree.Root())

	fmt.Println("the producer hides", shape.StoppingSet(2))
	batch, _ := tree.Batch([]int{1, 2, 3, 4, 5, 6, 7, 11, 12})
	if err := decoder.AddBatch(batch); err != nil {
		log.Fatal(err)
	}
	_, err := decoder.Decode()
	fmt.Println(err)

	// One more symbol, say from a light node, is enough.
	if err := decoder.Add(tree.Sample(9)); err != nil {
		log.Fatal(err)
	}
	payload, err := decoder.Decode()
	fmt.Printf("%q %v\n", bytes.TrimRight(payload, "\x00"), err)
	// Output:
	// the producer hides [0 8 9 10]
	// decoding stalled on layer 2 with 4 symbols missing
	// "a block of up to 32 bytes" <nil>
}

func ExampleShape_VerifyMiscoding() {
	shape, _ := pcmt.NewShape(pcmt.Params{K: 8, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 1000})
	bad, _ := shape.Scheme().BuildMiscoded([]byte("a block"), scheme.Fault{Layer: 2, Position: 10})

	// The producer sends only the data, and keeps the bad parity to itself.
	symbols := []int{0, 1, 2, 3, 4, 5, 6, 7}
	encoded, _ := bad.Batch(symbols)
	decoder, _ := shape.NewDecoder(bad.Root())
	if err := decoder.AddBatch(pcmt.Batch{Symbols: symbols, Bytes: encoded}); err != nil {
		log.Fatal(err)
	}
	_, err := decoder.Decode()
	if evidence, ok := errors.AsType[*pcmt.MiscodingError](err); ok {
		fmt.Println(evidence, shape.VerifyMiscoding(bad.Root(), evidence.Proof))
	}
	// Output: layer 2 is miscoded <nil>
}

func ExampleShape_WithElimination() {
	peeling, _ := pcmt.NewShape(pcmt.Params{K: 512, Rate: 0.5, Q: 4, Layers: 6, SymbolSize: 4})
	eliminating, _ := peeling.WithElimination()
	tree, _ := peeling.Build([]byte("a block"))

	// A third of the 890 base symbols is lost.
	batch, _ := tree.Batch(rand.New(rand.NewPCG(1, 2)).Perm(890)[:593])
	for _, shape := range []*pcmt.Shape{peeling, eliminating} {
		decoder, _ := shape.NewDecoder(tree.Root())
		if err := decoder.AddBatch(batch); err != nil {
			log.Fatal(err)
		}
		payload, err := decoder.Decode()
		fmt.Printf("%q, stalled: %t\n", bytes.TrimRight(payload, "\x00"), errors.As(err, new(*pcmt.StallError)))
	}
	// Output:
	// "", stalled: true
	// "a block", stalled: false
}
