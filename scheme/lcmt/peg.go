package lcmt

import (
	"math"
	"math/rand/v2"
	"slices"
)

const variableDegree = 3

// growEdges builds the checks of an LDPC code by progressive edge growth (Hu,
// Eleftheriou and Arnold): each new edge goes to a check as far as possible from
// its variable, and of those to one with the fewest edges.
func growEdges(variables, checks int) [][]int32 {
	// With three checks or fewer, three edges each would make all checks the same.
	degree := max(1, min(variableDegree, checks-1))
	g := grower{
		members:    make([][]int32, checks),
		neighbours: make([][]uint16, checks),
		distance:   make([]uint16, checks),
		queue:      make([]uint16, checks+1),
		ties:       rand.NewPCG(uint64(variables), uint64(checks)),
	}
	var chosen []uint16
	for v := range int32(variables) {
		for check := range g.distance {
			g.distance[check] = unreached
		}
		chosen = append(chosen[:0], g.farthest())
		for len(chosen) < degree {
			g.spreadFrom(chosen[len(chosen)-1])
			chosen = append(chosen, g.farthest())
		}
		g.connect(v, chosen)
	}
	// A very short code can still get a check twice, and its proofs two encodings.
	slices.SortFunc(g.members, slices.Compare)
	return slices.CompactFunc(g.members, slices.Equal)
}

const unreached = math.MaxUint16

// grower numbers checks in 16 bits, which maxLength allows, to stay in the cache.
type grower struct {
	members    [][]int32
	neighbours [][]uint16 // by check: those that share a variable with it
	distance   []uint16   // by check: from the variable being connected
	queue      []uint16
	ties       *rand.PCG
}

// spreadFrom lowers the distances for a new edge to a check.
func (g *grower) spreadFrom(check uint16) {
	distance, queue := g.distance, g.queue
	distance[check], queue[0] = 0, check
	for head, tail := 0, 1; head < tail; head++ {
		next := distance[queue[head]] + 1
		for _, neighbour := range g.neighbours[queue[head]] {
			// Written without a branch, which could not be predicted.
			old := distance[neighbour]
			distance[neighbour], queue[tail] = min(old, next), neighbour
			tail += int((uint32(next) - uint32(old)) >> 31)
		}
	}
}

// farthest breaks ties by starting its scan at a check drawn from a fixed seed.
func (g *grower) farthest() uint16 {
	best := int(g.ties.Uint64() % uint64(len(g.distance)))
	distance, degree := g.distance[best], len(g.members[best])
	for _, span := range [][2]int{{best, len(g.distance)}, {0, best}} {
		for check := span[0]; check < span[1]; check++ {
			if d := g.distance[check]; d > distance || d == distance && len(g.members[check]) < degree {
				best, distance, degree = check, d, len(g.members[check])
			}
		}
	}
	return uint16(best)
}

func (g *grower) connect(variable int32, checks []uint16) {
	for _, check := range checks {
		g.members[check] = append(g.members[check], variable)
		for _, other := range checks {
			if other != check {
				g.neighbours[check] = append(g.neighbours[check], other)
			}
		}
	}
}
