package wire_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/registry/registrytest"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func TestSampleReplySizeIsThatOfTheRealReplyOnEveryScheme(t *testing.T) {
	for _, name := range registrytest.Schemes() {
		s, err := registry.Builtin().NewScheme(scheme.Spec{Scheme: name, K: 128, Rate: 0.5, Q: 4, Layers: 3, SymbolSize: 100})
		if err != nil {
			t.Fatal(err)
		}
		block, err := s.Build([]byte("payload"))
		if err != nil {
			t.Fatal(err)
		}
		for _, count := range []int{1, 20, scheme.Base(s).N} {
			symbols := sampling.Plan{Positions: scheme.Base(s).N, Count: count}.Draw(rand.NewPCG(1, 2))
			batch, err := block.Batch(symbols)
			if err != nil {
				t.Fatal(err)
			}
			var frame bytes.Buffer
			if _, err := wire.Write(&frame, &wire.Batch{Numbers: wire.Pack(symbols), Data: batch}); err != nil {
				t.Fatal(err)
			}
			sent := frame.Len()
			if got := wire.SampleReplySize(s, symbols); got != sent || sent > wire.BatchLimit(s, count) {
				t.Errorf("%s, %d samples: size %d and limit %d, but %d were sent", name, count, got, wire.BatchLimit(s, count), sent)
			}
		}
	}
}
