package polar_test

import (
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/pcmt/polar"
)

func Example() {
	code, err := polar.SEF(16, 8)
	if err != nil {
		log.Fatal(err)
	}
	whole, err := code.Graph()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("length", code.Length(), "with information in rows", code.InformationRows())
	fmt.Println("threshold", code.Threshold(), "as in positions", code.StoppingTree(3))
	fmt.Println(whole.Variables(), "variables, pruned to", whole.Prune().Variables())
	// Output:
	// length 13 with information in rows [3 5 6 7 9 10 11 12]
	// threshold 4 as in positions [0 8 9 10]
	// 65 variables, pruned to 24
}
