package examples

import (
	"math/rand/v2"

	"github.com/pcmtnet/pcmtnet/sampling"
)

// Comb samples at equal distances from a random start, so that no long run of hidden symbols fits between two samples.
type Comb struct{}

// Choose implements sampling.Strategy.
func (Comb) Choose(t sampling.Task) (positions []int) {
	start := rand.New(t.Random).IntN(t.Positions)
	for i := range t.Count {
		positions = append(positions, (start+i*t.Positions/t.Count)%t.Positions)
	}
	return positions
}
