package sampling

import (
	"fmt"
	"math"
	"sort"

	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
)

// maxCount bounds the memory of one draw.
const maxCount = 1 << 26

// tieMargin lets odds that equal a target meet it despite rounding, such as
// 99 of 100 positions for a failure of 1%. It is a difference of logarithms.
const tieMargin = 1e-11

// Plan is how one node samples one block: Count uniform draws out of Positions.
type Plan struct {
	Positions, Count int
	// Replacement lets a draw repeat an earlier one, as in the paper.
	Replacement bool
}

// Validate returns an error if the plan cannot be drawn.
func (p Plan) Validate() error {
	switch {
	case p.Positions < 1:
		return keyed.Errorf("positions", "%d leaves nothing to sample; use 1 or more", p.Positions)
	case p.Count < 1:
		return keyed.Errorf("count", "%d samples would notice nothing; use 1 or more", p.Count)
	case p.Count > p.Positions && !p.Replacement:
		return keyed.Errorf("count", "%d distinct samples do not fit in %d positions; use at most %[2]d, or draw with replacement",
			p.Count, p.Positions)
	case p.Count > maxCount:
		return keyed.Errorf("count", "%d samples are too many; use at most %d", p.Count, maxCount)
	}
	return nil
}

// hasOdds is wider than Validate: no draws, or very many, still have odds.
func (p Plan) hasOdds() bool {
	return p.Positions >= 1 && p.Count >= 0 && (p.Replacement || p.Count <= p.Positions)
}

// Detection returns the odds that a draw meets at least one of so many
// unservable positions.
func (p Plan) Detection(unservable int) float64 {
	if !p.hasOdds() || unservable < 0 || unservable > p.Positions {
		return math.NaN()
	}
	return complement(p.logMiss(unservable))
}

// logMiss is the logarithm of the odds that a draw avoids all of so many positions.
func (p Plan) logMiss(avoided int) float64 {
	switch {
	case avoided == 0 || p.Count == 0:
		return 0
	case p.Replacement:
		return float64(p.Count) * math.Log1p(-float64(avoided)/float64(p.Positions))
	case p.Count > p.Positions-avoided:
		return math.Inf(-1)
	}
	// The two sets are disjoint, which is symmetric: walk the smaller.
	sum, larger := 0.0, float64(max(p.Count, avoided))
	for i := range min(p.Count, avoided) {
		sum += math.Log1p(-larger / float64(p.Positions-i))
	}
	return sum
}

// complement returns 1 - exp(logOdds), and never a negative zero.
func complement(logOdds float64) float64 {
	return max(0, -math.Expm1(logOdds))
}

// SamplesFor returns the fewest samples that miss every unservable position with
// odds of at most failure. Only distinct samples can reach a failure of 0.
func SamplesFor(positions, unservable int, failure float64, replacement bool) (int, error) {
	if err := checkSubset("unservable", unservable, positions); err != nil {
		return 0, err
	}
	certain := positions - unservable + 1
	if failure == 0 && !replacement {
		return certain, nil
	}
	if err := checkFailure(failure); err != nil {
		return 0, err
	}
	target := math.Log(failure) + tieMargin
	one := Plan{Positions: positions, Count: 1, Replacement: true}
	repeated := max(1, math.Ceil(target/one.logMiss(unservable)))
	if replacement {
		if repeated >= math.MaxInt {
			return 0, keyed.Errorf("failure", "%g takes %.3g samples, too many to count; allow more failure", failure, repeated)
		}
		return int(repeated), nil
	}
	// Distinct samples never do worse than repeated ones.
	enough := certain
	if repeated < float64(certain) {
		enough = int(repeated)
	}
	return 1 + sort.Search(enough-1, func(i int) bool {
		return Plan{Positions: positions, Count: i + 1}.logMiss(unservable) <= target
	}), nil
}

func checkSubset(name string, size, positions int) error {
	if positions < 1 {
		return Plan{Positions: positions}.Validate()
	}
	if size < 1 || size > positions {
		return fmt.Errorf("%s: %d is out of range; use 1 to %d, the number of positions", name, size, positions)
	}
	return nil
}

func checkFailure(failure float64) error {
	if failure > 0 && failure < 1 {
		return nil
	}
	return keyed.Errorf("failure", "%g is out of range; use odds above 0 and below 1, such as 0.01", failure)
}
