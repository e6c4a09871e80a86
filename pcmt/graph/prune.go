package graph

import "slices"

// Prune returns a graph of the same code without the dropped variables that are
// always zero or that copy another. The symbols keep their numbers, the other
// variables their order, and no check grows.
//
// Peeling recovers from the result whatever it recovers from g. On a polar
// code's graph it recovers exactly that.
func (g *Graph) Prune() *Graph {
	for {
		next := g.pruneOnce()
		if next.Variables() == g.Variables() {
			return next
		}
		g = next
	}
}

func (g *Graph) pruneOnce() *Graph {
	zero := g.Peel(nil)
	// Symbols are sent whatever their value, so they stay.
	clear(zero[:g.symbols])
	number, variables := g.renumber(zero)

	members := newLists()
	var check []int32
	for c := range int32(g.Checks()) {
		check = check[:0]
		for _, v := range g.members.at(c) {
			if !zero[v] {
				check = append(check, number[v])
			}
		}
		if check = cancelPairs(check); len(check) > 0 {
			members.add(check)
		}
	}
	return assemble(g.symbols, variables, members)
}

// renumber gives the variables that are not zero new numbers, the same one to
// those that a check of two declares equal.
func (g *Graph) renumber(zero []bool) (number []int32, variables int) {
	same := newClasses(g.Variables())
	var live []int32
	for c := range int32(g.Checks()) {
		live = live[:0]
		for _, v := range g.members.at(c) {
			if !zero[v] {
				live = append(live, v)
			}
		}
		if len(live) != 2 {
			continue
		}
		a, b := same.find(live[0]), same.find(live[1])
		if int(max(a, b)) >= g.symbols { // two symbols stay apart
			same[max(a, b)] = min(a, b)
		}
	}
	number = make([]int32, len(same))
	for v := range int32(len(same)) {
		if first := same.find(v); first != v {
			number[v] = number[first]
		} else if !zero[v] {
			number[v] = int32(variables)
			variables++
		}
	}
	return number, variables
}

// classes is a union-find forest whose roots are the lowest of their class.
type classes []int32

func newClasses(n int) classes {
	c := make(classes, n)
	for i := range c {
		c[i] = int32(i)
	}
	return c
}

func (c classes) find(v int32) int32 {
	for c[v] != v {
		c[v] = c[c[v]]
		v = c[v]
	}
	return v
}

// cancelPairs sorts a check and removes what XORs with itself.
func cancelPairs(check []int32) []int32 {
	slices.Sort(check)
	kept := check[:0]
	for _, v := range check {
		if n := len(kept); n > 0 && kept[n-1] == v {
			kept = kept[:n-1]
		} else {
			kept = append(kept, v)
		}
	}
	return kept
}
