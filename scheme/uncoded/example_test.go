package uncoded_test

import (
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/uncoded"
)

func Example() {
	tree, err := uncoded.New(scheme.Spec{K: 512, SymbolSize: 1000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("one sample:", tree.BatchSize([]int{0}), "bytes")
	fmt.Println("two siblings:", tree.BatchSize([]int{0, 1}), "bytes")
	fmt.Println("symbols to hide:", scheme.Base(tree).Threshold)
	// Output:
	// one sample: 1288 bytes
	// two siblings: 2256 bytes
	// symbols to hide: 1
}
