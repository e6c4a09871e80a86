package graph_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/pcmtnet/pcmtnet/pcmt/graph"
)

func Example() {
	// Symbols 0, 1 and 2; variable 3 copies symbol 2, and variable 4 is frozen.
	g, err := graph.New(3, 5, slices.Values([][]int32{{0, 1, 3}, {2, 3, 4}, {4}}))
	if err != nil {
		log.Fatal(err)
	}
	held := []bool{false, true, true}
	for _, step := range g.Order(held) {
		fmt.Println("check", step.Check, "gives variable", step.Variable)
	}
	pruned := g.Prune()
	fmt.Println(pruned.Checks(), pruned.Check(0), pruned.Peel(held))
	// Output:
	// check 2 gives variable 4
	// check 1 gives variable 3
	// check 0 gives variable 0
	// 1 [0 1 2] [true true true]
}
