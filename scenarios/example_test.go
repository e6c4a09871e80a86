package scenarios_test

import (
	"fmt"
	"io/fs"
	"log"
	"strings"

	"github.com/pcmtnet/pcmtnet/scenarios"
)

func Example() {
	tour, err := fs.ReadFile(scenarios.Files(), "tour.yaml")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Fields(string(tour))[:2])
	// Output: [name: tour]
}
