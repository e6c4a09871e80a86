package scheme_test

import (
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/rs2d"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// Only the first line knows which scheme is in use.
func Example() {
	s := must(rs2d.New(scheme.Spec{K: 4, Rate: 0.25, SymbolSize: 64}))

	// The producer commits to a payload.
	block := must(s.Build([]byte("hello")))

	// A node that knows only the root collects symbols, and decodes when it can.
	pool := must(s.NewPool(block.Root()))
	for _, symbols := range [][]int{{5, 10}, {11, 14, 15}} {
		if err := pool.Add(symbols, must(block.Batch(symbols))); err != nil {
			log.Fatal(err)
		}
		fmt.Println(pool.Decode().State)
	}
	fmt.Printf("%s\n", pool.Decode().Data[:5])
	// Output:
	// stalled
	// decoded
	// hello
}

// A layout answers questions about an attack without any bytes.
func ExampleLayout() {
	var layout scheme.Layout = must(rs2d.New(scheme.Spec{K: 4, Rate: 0.25, SymbolSize: 64}))

	hidden := make([]bool, scheme.Symbols(layout))
	for _, position := range layout.StoppingSet(1) {
		hidden[layout.Layers()[0].Offset+position] = true
	}
	served := make([]bool, len(hidden))
	for symbol, unservable := range layout.Unservable(hidden) {
		served[symbol] = !unservable
	}
	fmt.Printf("%+v\n", layout.Peel(served, nil))
	// Output: {State:stalled Layer:1 Missing:[0 1 2 3 4 6 8 9 10]}
}
