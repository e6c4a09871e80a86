package celestia_test

import (
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/celestia"
)

// An empty payload gives Celestia's empty block.
func Example() {
	s, err := celestia.New(scheme.Spec{K: 1}, celestia.Keys{})
	if err != nil {
		log.Fatal(err)
	}
	block, err := s.Build(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", celestia.DataRoot(block.Root()))
	// Output: 3d96b7d238e7e0456f6af8e7cdf0a67bd6cf9c2089ecb559c659dcaa1f880353
}
