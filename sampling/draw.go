package sampling

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Draw returns the distinct positions drawn, ascending. With replacement, repeats
// collapse, so there may be fewer than Count. An invalid plan draws nil.
//
// The result depends only on what src yields: it is the same on every platform
// and with every version of Go.
func (p Plan) Draw(src rand.Source) []int {
	const slotsPerDraw = 2 // for one draw, a sparser table takes longer to make than it saves
	drawn := newDrawer(p, slotsPerDraw).Draw(src)
	const denseShare = 8
	if len(drawn) == 0 || len(drawn) < p.Positions/denseShare {
		slices.Sort(drawn)
		return slices.Compact(drawn)
	}
	// Marking a large part of the positions is far faster than sorting them.
	marked := make([]bool, p.Positions)
	for _, position := range drawn {
		marked[position] = true
	}
	drawn = drawn[:0]
	for position, isDrawn := range marked {
		if isDrawn {
			drawn = append(drawn, position)
		}
	}
	return drawn
}

// Drawer draws one plan over and over without allocating. It is not safe for
// concurrent use.
type Drawer struct {
	plan  Plan
	drawn []int
	// table is an open-addressed set of position+1, empty between draws, and
	// slots says where each draw lies in it. Its size follows Count, not Positions.
	table []int
	slots []int
}

// NewDrawer returns a Drawer for the plan.
func NewDrawer(p Plan) *Drawer {
	const slotsPerDraw = 16 // so sparse that probing is rare
	return newDrawer(p, slotsPerDraw)
}

func newDrawer(p Plan, slotsPerDraw int) *Drawer {
	if p.Validate() != nil {
		return &Drawer{}
	}
	d := &Drawer{plan: p, drawn: make([]int, p.Count)}
	if !p.Replacement {
		size := min(p.Positions, slotsPerDraw*p.Count)
		d.table = make([]int, 1<<bits.Len(uint(size-1)))
		d.slots = make([]int, p.Count)
	}
	return d
}

// Draw returns the same set as [Plan.Draw] does for the same stream, but in any
// order and with any repeats. The next call overwrites the result.
func (d *Drawer) Draw(src rand.Source) []int {
	if src == nil {
		return nil
	}
	if d.plan.Replacement {
		for i := range d.drawn {
			d.drawn[i] = below(src, d.plan.Positions)
		}
		return d.drawn
	}
	// Floyd's algorithm: each step widens the range by one position, and takes
	// that position in place of a repeat.
	first := d.plan.Positions - d.plan.Count
	for i := range d.drawn {
		position := below(src, first+i+1)
		slot := d.find(position)
		if d.table[slot] != 0 {
			position = first + i
			slot = d.find(position)
		}
		d.table[slot], d.slots[i], d.drawn[i] = position+1, slot, position
	}
	for _, slot := range d.slots {
		d.table[slot] = 0
	}
	return d.drawn
}

// find returns the slot that holds position, or the empty one that would.
func (d *Drawer) find(position int) int {
	mask := len(d.table) - 1
	slot := position & mask
	for d.table[slot] != 0 && d.table[slot] != position+1 {
		slot = (slot + 1) & mask
	}
	return slot
}

// below draws from [0, n) without bias, by Lemire's multiply-and-reject method.
// It stands in for rand.IntN, whose results Go does not promise to keep.
func below(src rand.Source, n int) int {
	bound := uint64(n)
	for {
		value, fraction := bits.Mul64(src.Uint64(), bound)
		if fraction >= bound || fraction >= -bound%bound {
			return int(value)
		}
	}
}
