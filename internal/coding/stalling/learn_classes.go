package stalling

import (
	"math/rand/v2"
	"slices"
)

// classes join the positions that are always drawn or served together, so that a search finds a strategy's own groups.
type classes struct {
	// of has each base position's, and members counts each one's positions.
	of      []int32
	members []int
	// draws are the distinct ones.
	draws []classDraw
}

type classDraw struct {
	parts []drawnPart
	// times is how often it was seen.
	times float64
}

// drawnPart is so many positions of a class.
type drawnPart struct{ class, positions int32 }

func newClasses(positions int, o Observed) classes {
	distinct, times := countRepeats(o.Draws)
	// Positions have the same sum just if they are in the same draws, but for odds of 2⁻⁶⁴.
	sums := make([]uint64, positions)
	random := rand.NewPCG(0, 2)
	for _, draw := range distinct {
		mark := random.Uint64()
		for _, position := range draw {
			sums[position] += mark
		}
	}
	c := classes{of: make([]int32, positions)}
	numbers := map[uint64]int32{}
	for position, sum := range sums {
		if o.Groups.Groups > 0 {
			sum = uint64(o.Groups.Group(position))
		}
		if _, known := numbers[sum]; !known {
			numbers[sum] = int32(len(c.members))
			c.members = append(c.members, 0)
		}
		c.of[position] = numbers[sum]
		c.members[numbers[sum]]++
	}
	for i, draw := range distinct {
		c.draws = append(c.draws, classDraw{c.partsOf(draw), times[i]})
	}
	return c
}

func countRepeats(draws [][]int) (distinct [][]int, times []float64) {
	for _, draw := range slices.SortedFunc(slices.Values(draws), slices.Compare) {
		if len(distinct) == 0 || !slices.Equal(draw, distinct[len(distinct)-1]) {
			distinct = append(distinct, draw)
			times = append(times, 0)
		}
		times[len(times)-1]++
	}
	return distinct, times
}

func (c classes) partsOf(draw []int) (parts []drawnPart) {
	drawn := make([]int32, len(draw))
	for i, position := range draw {
		drawn[i] = c.of[position]
	}
	slices.Sort(drawn)
	for _, class := range drawn {
		if len(parts) == 0 || parts[len(parts)-1].class != class {
			parts = append(parts, drawnPart{class: class})
		}
		parts[len(parts)-1].positions++
	}
	return parts
}

// touching marks the classes that have any of some positions.
func (c classes) touching(positions []bool) []bool {
	touched := make([]bool, len(c.members))
	for position, class := range c.of {
		touched[class] = touched[class] || positions[position]
	}
	return touched
}
