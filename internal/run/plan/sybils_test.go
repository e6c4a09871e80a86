package plan

import (
	"math/rand/v2"
	"testing"

	"github.com/pcmtnet/pcmtnet/sampling"
)

func TestAPickFallsOnASybilInProportion(t *testing.T) {
	const picks = 20_000
	random := rand.New(rand.NewPCG(1, 2))
	picked := int64(0)
	for range picks {
		// Two of the 30 are its peers already.
		if _, is := (Sybils{Nodes: 30}).Pick(random, 70, []int{4, 9}); is {
			picked++
		}
	}
	if sampling.BinomialTest(picked, picks, 0.28) < 1e-3 || sampling.BinomialTest(picked, picks, 0.30) > 1e-3 {
		t.Errorf("%d of %d picks fall on a Sybil, want 28%%", picked, picks)
	}
}
