package graph

import (
	"fmt"
	"iter"
	"math"
	"slices"
)

// Graph is a factor graph. It is immutable and safe for concurrent use.
type Graph struct {
	symbols int
	members lists // the variables of each check
	uses    lists // the checks of each variable
}

// lists packs many short lists into two slices.
type lists struct {
	start []int32 // list i is items[start[i]:start[i+1]]
	items []int32
}

func newLists() lists { return lists{start: []int32{0}} }

func (l *lists) len() int { return max(len(l.start)-1, 0) }

func (l *lists) at(i int32) []int32 { return l.items[l.start[i]:l.start[i+1]:l.start[i+1]] }

func (l *lists) atOrNil(i int) []int32 {
	if i < 0 || i >= l.len() {
		return nil
	}
	return l.at(int32(i))
}

func (l *lists) add(list []int32) {
	l.items = append(l.items, list...)
	l.start = append(l.start, int32(len(l.items)))
}

// transpose lists, for each of n items, the lists that hold it.
func (l *lists) transpose(n int) lists {
	start := make([]int32, n+2)
	for _, item := range l.items {
		start[item+2]++
	}
	for i := 2; i < len(start); i++ {
		start[i] += start[i-1]
	}
	items := make([]int32, len(l.items))
	for i := range int32(l.len()) {
		for _, item := range l.at(i) {
			items[start[item+1]] = i
			start[item+1]++
		}
	}
	return lists{start: start[:n+1], items: items}
}

// New returns the graph with the given checks, numbered in the order given.
// The first symbols of its variables are sent. It copies each check.
func New(symbols, variables int, checks iter.Seq[[]int32]) (*Graph, error) {
	if symbols < 0 || symbols > variables || variables > math.MaxInt32-2 {
		return nil, fmt.Errorf("graph: cannot have %d symbols among %d variables", symbols, variables)
	}
	members := newLists()
	if checks == nil {
		return assemble(symbols, variables, members), nil
	}
	for check := range checks {
		index := int32(members.len())
		if len(check) == 0 || len(check) > math.MaxInt32-len(members.items) {
			return nil, fmt.Errorf("graph: check %d cannot have %d variables", index, len(check))
		}
		members.add(check)
		sorted := members.at(index)
		slices.Sort(sorted)
		for i, v := range sorted {
			if v < 0 || int(v) >= variables || i > 0 && v == sorted[i-1] {
				return nil, fmt.Errorf("graph: check %d needs distinct variables from 0 to %d, not %v", index, variables-1, sorted)
			}
		}
	}
	return assemble(symbols, variables, members), nil
}

func assemble(symbols, variables int, members lists) *Graph {
	return &Graph{symbols: symbols, members: members, uses: members.transpose(variables)}
}

// Symbols counts the variables that are sent.
func (g *Graph) Symbols() int { return g.symbols }

// Variables counts all variables: the symbols, then the dropped ones.
func (g *Graph) Variables() int { return g.uses.len() }

// Checks counts the checks.
func (g *Graph) Checks() int { return g.members.len() }

// Check returns the variables of a check, ascending, or nil if there is no such
// check. The caller must not change them.
func (g *Graph) Check(check int) []int32 { return g.members.atOrNil(check) }

// ChecksOf returns the checks that a variable is in, ascending. The caller must
// not change them.
func (g *Graph) ChecksOf(variable int) []int32 { return g.uses.atOrNil(variable) }
