package rs2d_test

import (
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/rs2d"
)

func Example() {
	square, err := rs2d.New(scheme.Spec{K: 1000, Rate: 0.25, SymbolSize: 512})
	if err != nil {
		log.Fatal(err)
	}
	base := scheme.Base(square)
	fmt.Printf("%d data symbols of %d; hiding %d stalls it\n", base.K, base.N, base.Threshold)
	fmt.Printf("root %d bytes, sample %d bytes\n", square.RootSize(), square.MaxSampleSize())
	// Output:
	// 1024 data symbols of 4096; hiding 1089 stalls it
	// root 4096 bytes, sample 704 bytes
}

func ExampleCell() {
	spec := scheme.Spec{K: 4, Rate: 0.25, SymbolSize: 64}
	fmt.Println(rs2d.Cell(spec, 3))
	fmt.Println(rs2d.Cell(spec, 4))
	// Output:
	// 1 1
	// 0 2
}
