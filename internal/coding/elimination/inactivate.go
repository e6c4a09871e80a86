package elimination

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/pcmt/graph"
)

// order is peeling with inactivation.
type order struct {
	// peeled is what peeling recovers alone, and steps what it recovers once variables are inactive.
	peeled, steps []graph.Step
	inactive      []int32
	// leftovers are the checks that hold an inactive or a later variable, and recover nothing.
	leftovers []int32
}

// largeComponent is the size from which all count as equally good.
const largeComponent = 255

// inactivator finds an order. Unknown variables that checks of two unknowns join form
// a component, all of which follows from any one. It inactivates the largest first.
type inactivator struct {
	order
	g       *graph.Graph
	known   []bool
	unknown []int32 // by check
	ready   []int32 // checks that have one unknown variable, or had
	parent  []int32 // by variable; a root has minus the size of its component
	// bySize lists the roots of components, some outdated, and none of a size above largest.
	bySize  [largeComponent + 1][]int32
	largest int32
	lowest  int32 // no variable below it is unknown
}

func newOrder(g *graph.Graph, held []bool) order {
	x := &inactivator{g: g, known: make([]bool, g.Variables()), unknown: make([]int32, g.Checks()), parent: slices.Repeat([]int32{-1}, g.Variables())}
	copy(x.known, held)
	x.peeled = slices.DeleteFunc(g.Order(held), func(step graph.Step) bool { return step.Variable == graph.None })
	for _, step := range x.peeled {
		x.known[step.Variable] = true
	}
	x.steps = make([]graph.Step, 0, g.Variables()-sets.Count(x.known))
	for check := range int32(g.Checks()) {
		for _, v := range g.Check(int(check)) {
			if !x.known[v] {
				x.unknown[check]++
			}
		}
		if x.unknown[check] == 2 {
			x.join(check)
		}
	}
	for v := x.choose(); v != graph.None; v = x.choose() {
		x.inactive = append(x.inactive, v)
		x.learn(v)
		x.peel()
	}
	return x.order
}

// choose returns the next variable to inactivate, or graph.None.
func (x *inactivator) choose() int32 {
	// Symbols have the lowest numbers and give all else, so no graph needs more than twice their count.
	for ; x.largest > 0 && len(x.inactive) < x.g.Symbols(); x.largest-- {
		for roots := &x.bySize[x.largest]; len(*roots) > 0; *roots = (*roots)[1:] {
			if root := (*roots)[0]; !x.known[root] {
				return root
			}
		}
	}
	for ; int(x.lowest) < len(x.known); x.lowest++ {
		if !x.known[x.lowest] {
			return x.lowest
		}
	}
	return graph.None
}

func (x *inactivator) learn(v int32) {
	x.known[v] = true
	for _, check := range x.g.ChecksOf(int(v)) {
		switch x.unknown[check]--; x.unknown[check] {
		case 2:
			x.join(check)
		case 1:
			x.ready = append(x.ready, check)
		}
	}
}

func (x *inactivator) peel() {
	for len(x.ready) > 0 {
		check := x.ready[len(x.ready)-1]
		if x.ready = x.ready[:len(x.ready)-1]; x.unknown[check] == 0 {
			x.leftovers = append(x.leftovers, check)
			continue
		}
		v, _ := x.unknowns(check)
		x.steps = append(x.steps, graph.Step{Check: check, Variable: v})
		x.learn(v)
	}
}

// unknowns returns the last two of a check.
func (x *inactivator) unknowns(check int32) (a, b int32) {
	for _, v := range x.g.Check(int(check)) {
		if !x.known[v] {
			a, b = v, a
		}
	}
	return a, b
}

// join merges the components of a check's two unknowns.
func (x *inactivator) join(check int32) {
	a, b := x.unknowns(check)
	if a, b = x.root(a), x.root(b); a == b {
		return
	}
	if x.parent[a] > x.parent[b] {
		a, b = b, a
	}
	x.parent[a], x.parent[b] = x.parent[a]+x.parent[b], a
	size := min(-x.parent[a], largeComponent)
	x.bySize[size], x.largest = append(x.bySize[size], a), max(x.largest, size)
}

func (x *inactivator) root(v int32) int32 {
	for x.parent[v] >= 0 {
		v = x.parent[v]
	}
	return v
}
