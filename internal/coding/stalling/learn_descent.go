package stalling

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
)

// descent serves one class after another, the most wanted first, for as long as a layer still stalls.
type descent struct {
	*learner
	layer int
	// hidden are the classes that are not served, and needed those of them without which the layer would decode.
	hidden, needed []bool
	// missing is what the decoder then lacks.
	missing []int
	// focus is how much less a draw counts for each further class that it lacks, as a logarithm. noise varies the order.
	focus, noise float64
}

// run returns the symbols to hide, or nil if the layer does not stall from the start. It may stop short once the budget is spent twice.
func (d *descent) run() []int {
	d.needed = make([]bool, len(d.hidden))
	if !d.try(nil) {
		return nil
	}
	for d.within(2) {
		wanted := d.mostWanted()
		if len(wanted) == 0 {
			break
		}
		// The order is worked out anew after each part, since what is served changes which draws are near.
		const parts = 8
		d.serve(wanted[:sets.CeilDiv(len(wanted), parts)])
	}
	return d.missing
}

// serve halves some classes until each part can be served, or is one that is needed.
func (d *descent) serve(some []int) {
	some = slices.DeleteFunc(slices.Clone(some), func(class int) bool { return !d.hidden[class] })
	switch {
	case len(some) == 0 || !d.within(2) || d.try(some):
	case len(some) == 1:
		d.needed[some[0]] = true
	default:
		d.serve(some[:len(some)/2])
		d.serve(some[len(some)/2:])
	}
}

// try serves some classes if the layer then still stalls, and with them all that the decoder recovers anyway.
func (d *descent) try(some []int) bool {
	trial := slices.Clone(d.hidden)
	for _, class := range some {
		trial[class] = false
	}
	missing := d.stall(d.layer, trial)
	if missing == nil {
		return false
	}
	for class, refused := range d.touching(d.refusedBy(missing)) {
		d.hidden[class] = trial[class] && refused
	}
	d.missing = missing
	return true
}

// mostWanted sorts the classes that may yet be served by what they are worth to the draws, for each position that they give the decoder.
func (d *descent) mostWanted() []int {
	worth := d.worth()
	var open []int
	for class, hidden := range d.hidden {
		if hidden && !d.needed[class] {
			open = append(open, class)
			worth[class] *= (1 + d.noise*d.random.Float64()) / float64(d.members[class])
		}
	}
	d.random.Shuffle(len(open), func(i, j int) { open[i], open[j] = open[j], open[i] })
	slices.SortStableFunc(open, func(a, b int) int { return cmp.Compare(worth[b], worth[a]) })
	d.spent += int64(len(open) * bits.Len(uint(len(open))))
	return open
}

// worth sums, for each class, the draws that lack it and can still be served.
func (d *descent) worth() []float64 {
	lacks := make([]int, len(d.draws))
	fewest := math.MaxInt
	for i, draw := range d.draws {
		lacking := 0
		beyondHope := 0
		for _, part := range draw.parts {
			if d.hidden[part.class] {
				lacks[i]++
				lacking += int(part.positions)
			}
			if d.needed[part.class] {
				beyondHope += int(part.positions)
			}
		}
		if lacking <= d.Tolerate || beyondHope > d.Tolerate && d.focus > 0 {
			lacks[i] = 0
		} else {
			fewest = min(fewest, lacks[i])
		}
		d.spent += int64(len(draw.parts) / 2)
	}
	worth := make([]float64, len(d.hidden))
	for i, draw := range d.draws {
		if lacks[i] == 0 {
			continue
		}
		weight := draw.times * math.Exp(-d.focus*float64(lacks[i]-fewest))
		for _, part := range draw.parts {
			worth[part.class] += weight
		}
	}
	return worth
}
