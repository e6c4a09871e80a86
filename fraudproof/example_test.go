package fraudproof_test

import (
	"crypto/ed25519"
	"fmt"
	"log"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/polar"
)

func Example() {
	exitOn := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	s, err := polar.NewPruned(scheme.Spec{K: 16, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 64})
	exitOn(err)
	public, private, _ := ed25519.GenerateKey(nil)
	timing := chain.Timing{BlockTime: time.Second, SampleTimeout: time.Second}
	c, err := chain.New(chain.Genesis{Network: "example", Start: time.Now(), Producer: public, Shape: s.Spec(), Timing: timing, History: 64}, s)
	exitOn(err)

	// The producer commits to a wrong parity symbol.
	block, err := s.BuildMiscoded([]byte("hello"), scheme.Fault{Layer: 2, Position: 16})
	exitOn(err)
	header, err := c.Sign(private, 1, nil, len("hello"), block.Root())
	exitOn(err)

	// A full node downloads the block and decodes it.
	pool, err := s.NewPool(header.Root())
	exitOn(err)
	for symbol := range scheme.Symbols(s) {
		batch, err := block.Batch([]int{symbol})
		exitOn(err)
		exitOn(pool.Add([]int{symbol}, batch))
	}
	sent := fraudproof.NewIncorrectCoding(header, pool.Decode().Proof).Bytes()

	// A light node needs only the genesis.
	proof, err := fraudproof.Verify(c, sent)
	exitOn(err)
	fmt.Println(proof.Kind(), "in slot", proof.Header().Slot())
	// Output: incorrect-coding in slot 1
}
