// Command outside uses the libraries as another module would.
package main

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func main() {
	shape := must(pcmt.NewShape(pcmt.Params{K: 512, Rate: 0.5, Q: 4, Layers: 6, SymbolSize: 64}))
	s := shape.Scheme()
	plan := sampling.Plan{Positions: scheme.Base(s).N, Count: 30}
	fmt.Printf("detection %.3f\n", plan.Detection(len(shape.StoppingSet(6))))

	payload := []byte("a block")
	bad := must(s.BuildMiscoded(payload, scheme.Fault{Layer: 6, Position: 600}))
	all := make([]int, scheme.Base(s).N)
	for i := range all {
		all[i] = i
	}
	decoder := must(shape.NewDecoder(bad.Root()))
	must(0, decoder.AddBatch(pcmt.Batch{Symbols: all, Bytes: must(bad.Batch(all))}))
	_, err := decoder.Decode()
	evidence, _ := errors.AsType[*pcmt.MiscodingError](err)

	public, private, _ := ed25519.GenerateKey(nil)
	c := must(chain.New(chain.Genesis{
		Network: "outside", Start: time.Now(), Producer: public, Shape: s.Spec(), History: 8,
		Timing: chain.Timing{BlockTime: time.Second, SampleTimeout: time.Second},
	}, s))
	header := must(c.Sign(private, 1, nil, len(payload), bad.Root()))
	proof := must(fraudproof.Verify(c, fraudproof.NewIncorrectCoding(header, evidence.Proof).Bytes()))
	fmt.Println(proof.Kind())
}
