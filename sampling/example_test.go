package sampling_test

import (
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/sampling"
)

// A producer stalls a layer of 890 symbols by hiding 32 of them.
func Example() {
	plan := sampling.Plan{Positions: 890, Count: 30}
	fmt.Printf("30 samples notice %.1f%% of the time\n", 100*plan.Detection(32))

	samples, err := sampling.SamplesFor(890, 32, 0.01, false)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(samples, "samples notice 99% of the time")
	// Output:
	// 30 samples notice 67.3% of the time
	// 118 samples notice 99% of the time
}

func ExamplePlan_Draw() {
	const seed, node, slot = 7, 0, 1
	stream := sampling.Stream(seed, node, slot)
	fmt.Println(sampling.Plan{Positions: 890, Count: 8}.Draw(&stream))
	// Output: [177 461 584 631 635 669 716 805]
}

func ExampleNodesToRecover() {
	// A 32-wide Reed-Solomon square stalls once 289 symbols are missing.
	fmt.Println(sampling.NodesToRecover(sampling.Plan{Positions: 1024, Count: 20}, 289, 0.01))
	// Output: 69 <nil>
}
