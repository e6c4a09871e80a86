package sampling

import (
	"math"
	"sort"

	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
)

// Tolerant is a node that draws a Plan, and rejects a block only if more than Tolerate of its positions are missing.
type Tolerant struct {
	Plan
	Tolerate int
}

// Validate returns an error if the plan cannot be drawn, or the node would accept every block.
func (t Tolerant) Validate() error {
	switch err := t.Plan.Validate(); {
	case err != nil:
		return err
	case t.Tolerate < 0:
		return keyed.Errorf("tolerate", "%d is negative; use 0 or more", t.Tolerate)
	case t.Tolerate >= min(t.Count, t.Positions):
		return keyed.Errorf("tolerate", "a node that may miss %d of its %d samples accepts every block; tolerate fewer, or draw more",
			t.Tolerate, min(t.Count, t.Positions))
	}
	return nil
}

// Detection returns the odds that a draw meets more than Tolerate of so many unservable positions.
func (t Tolerant) Detection(unservable int) float64 {
	switch odds := t.Plan.Detection(unservable); {
	case t.Tolerate == 0 || math.IsNaN(odds):
		return odds
	case t.Tolerate < 0:
		return math.NaN()
	}
	return max(0, 1-t.pass(unservable))
}

// Miss is one minus Detection, and keeps its digits where that rounds to 1.
func (t Tolerant) Miss(unservable int) float64 {
	switch odds := t.Detection(unservable); {
	case math.IsNaN(odds):
		return odds
	case t.Tolerate == 0:
		return math.Exp(t.logMiss(unservable))
	}
	return t.pass(unservable)
}

// pass is the odds that a draw meets at most Tolerate of the positions.
func (t Tolerant) pass(unservable int) float64 {
	switch {
	case t.Tolerate >= min(unservable, t.Count):
		return 1
	case t.Replacement:
		_, odds := t.repeat(unservable, 0)
		return odds
	}
	// The terms of the hypergeometric distribution, each from the last.
	n, u, count := float64(t.Positions), float64(unservable), float64(t.Count)
	fewest := max(0, t.Count-(t.Positions-unservable))
	logTerm := t.logMiss(unservable)
	if fewest > 0 {
		// The positions that are left out must then all be unservable.
		logTerm = Plan{Positions: t.Positions, Count: t.Positions - t.Count}.logMiss(t.Positions - unservable)
	}
	odds := 0.0
	for met := float64(fewest); met <= float64(t.Tolerate); met++ {
		odds += math.Exp(logTerm)
		logTerm += math.Log((u - met) / (met + 1) * (count - met) / (n - u - count + met + 1))
	}
	return min(1, odds)
}

// repeat draws with replacement, Count times or until the odds of passing are down to a target. A position met twice is missing once.
func (t Tolerant) repeat(unservable int, target float64) (draws int, pass float64) {
	const negligible = 1e-300
	met := make([]float64, t.Tolerate+1) // the odds of having met so many
	met[0], pass = 1, 1
	for ; draws < t.Count && pass > max(target, negligible); draws++ {
		var moved float64
		pass = 0
		for i := range met[:min(len(met), draws+2)] {
			moving := met[i] * float64(unservable-i) / float64(t.Positions)
			if met[i], moved = met[i]-moving+moved, moving; met[i] < negligible {
				met[i] = 0
			}
			pass += met[i]
		}
	}
	return draws, min(1, pass)
}

// SamplesTolerating is [SamplesFor] for a node that lets so many of its samples be missing.
func SamplesTolerating(positions, unservable, tolerate int, failure float64, replacement bool) (int, error) {
	fewest, err := SamplesFor(positions, unservable, failure, replacement)
	switch {
	case err != nil || tolerate == 0:
		return fewest, err
	case tolerate < 0 || tolerate >= unservable:
		return 0, keyed.Errorf("tolerate", "%d is out of range; an attack needs to refuse only %d positions, so use 0 to %d", tolerate, unservable, unservable-1)
	}
	target := failure * math.Exp(tieMargin)
	if replacement {
		count, odds := Tolerant{Plan{positions, maxCount, true}, tolerate}.repeat(unservable, target)
		if odds > target {
			return 0, keyed.Errorf("tolerate", "%d takes more than %d samples; tolerate fewer, or allow more failure", tolerate, maxCount)
		}
		return count, nil
	}
	certain := positions - unservable + tolerate + 1
	if failure == 0 {
		return certain, nil
	}
	return fewest + sort.Search(certain-fewest, func(i int) bool {
		return Tolerant{Plan{Positions: positions, Count: fewest + i}, tolerate}.pass(unservable) <= target
	}), nil
}
