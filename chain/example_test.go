package chain_test

import (
	"crypto/ed25519"
	"fmt"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/uncoded"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func Example() {
	public, private, _ := ed25519.GenerateKey(nil)
	s := must(uncoded.New(scheme.Spec{K: 16, SymbolSize: 64}))
	c := must(chain.New(chain.Genesis{
		Network:  "example",
		Start:    time.Now(),
		Producer: public,
		Shape:    s.Spec(),
		Timing:   chain.Timing{BlockTime: 2 * time.Second, SampleTimeout: 6 * time.Second, FraudWindow: 4 * time.Second},
		History:  64,
	}, s))

	payload := []byte("hello")
	block := must(s.Build(payload))
	signed := must(c.Sign(private, 1, nil, len(payload), block.Root()))

	h := must(c.ParseHeader(signed.Bytes()))
	fmt.Println(h.Slot(), h.Height(), h.PayloadLength(), h.Parent() == c.ID())
	// Output: 1 1 5 true
}
