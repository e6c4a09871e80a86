package cmt_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/pcmtnet/pcmtnet/pcmt/graph"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/cmt"
)

// repetition sends each data symbol twice, so hiding both copies stalls it.
func repetition(_, k int) (code cmt.Code, err error) {
	var checks [][]int32
	for i := range k {
		checks = append(checks, []int32{int32(i), int32(k + i)})
		code.StoppingSets = append(code.StoppingSets, []int{i, k + i})
	}
	code.Graph, err = graph.New(2*k, 2*k, slices.Values(checks))
	code.Exact = true
	return code, err
}

func Example() {
	tree, err := cmt.New(scheme.Spec{K: 16, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 8}, repetition)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("threshold", scheme.Base(tree).Threshold, "root", tree.RootSize())
	// Output: threshold 2 root 512
}
