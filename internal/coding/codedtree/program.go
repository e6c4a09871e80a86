package codedtree

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/pcmt/graph"
)

// program is a straight line of XORs and hashes. It depends on indices alone, so
// it runs unchanged over every strip of the symbols' bytes.
type program struct {
	ops     []op
	sources []int32 // operands of all ops, in order
	slots   int     // strips of scratch that are in use at once
}

// An operand is first a variable. After allocate, one that is not stored whole
// is instead the complement of its scratch slot.
type op struct {
	action   action
	variable int32
	target   int32 // an operand
	end      int32 // of its sources
}

type action uint8

const (
	sumOnly    action = iota // set the target to the XOR of the sources
	sumAndHash               // and hash it
	hashOnly                 // hash the target as it is
	expectZero               // fail unless the sources XOR to zero
)

func (a action) hashes() bool { return a == sumAndHash || a == hashOnly }

// add appends an op. Its own variable is left out of the sources.
func (p *program) add(a action, variable int32, sources []int32) {
	for _, source := range sources {
		if source != variable {
			p.sources = append(p.sources, source)
		}
	}
	p.ops = append(p.ops, op{action: a, variable: variable, target: variable, end: int32(len(p.sources))})
}

func (p *program) sourcesOf(i int) []int32 {
	if i == 0 {
		return p.sources[:p.ops[0].end]
	}
	return p.sources[p.ops[i-1].end:p.ops[i].end]
}

// allocate maps the variables that are not stored to scratch slots, and uses a
// slot again as soon as its value has been read for the last time.
func (p *program) allocate(variables int, stored func(variable int32) bool) {
	readers, slotOf := make([]int32, variables), make([]int32, variables)
	for _, source := range p.sources {
		readers[source]++
	}
	var free []int32
	read := func(sources []int32) {
		for i, source := range sources {
			if stored(source) {
				continue
			}
			sources[i] = ^slotOf[source]
			if readers[source]--; readers[source] == 0 {
				free = append(free, slotOf[source])
			}
		}
	}
	for i := range p.ops {
		o, sources := &p.ops[i], p.sourcesOf(i)
		// The first XOR may overwrite its own inputs, but not those of later ones.
		first := min(len(sources), 2)
		read(sources[:first])
		if o.variable != graph.None && stored(o.variable) {
			read(sources[first:])
			continue
		}
		if len(free) == 0 {
			free = append(free, int32(p.slots))
			p.slots++
		}
		slot := free[len(free)-1]
		free = free[:len(free)-1]
		o.target = ^slot
		read(sources[first:])
		if o.variable == graph.None || readers[o.variable] == 0 {
			free = append(free, slot)
		} else {
			slotOf[o.variable] = slot
		}
	}
}

// encodingProgram computes and hashes every variable from the first k. It stores
// the symbols and the variable keep, which may be graph.None.
func encodingProgram(code Code, k int, keep int32) *program {
	g := code.Graph
	p := &program{ops: make([]op, 0, g.Variables()+len(code.Presolve))}
	held, hashed := make([]bool, g.Variables()), make([]bool, k)
	// A data symbol is hashed when it is first read, so that it is fetched only once.
	hashData := func(sources []int32) {
		for _, v := range sources {
			if int(v) < k && !hashed[v] {
				hashed[v] = true
				p.add(hashOnly, v, nil)
			}
		}
	}
	for position := range k {
		held[position] = true
	}
	variables := g.Variables()
	for _, sum := range code.Presolve {
		hashData(sum.Sources)
		if int(sum.Target) < g.Variables() {
			held[sum.Target] = true
			p.add(sumAndHash, sum.Target, sum.Sources)
		} else {
			variables = max(variables, int(sum.Target)+1)
			p.add(sumOnly, sum.Target, sum.Sources)
		}
	}
	for _, step := range g.Order(held) {
		check := g.Check(int(step.Check))
		hashData(check)
		if step.Variable != graph.None {
			p.add(sumAndHash, step.Variable, check)
		}
	}
	p.allocate(variables, func(v int32) bool { return int(v) < g.Symbols() || v == keep })
	return p
}

// stepsFor keeps the wanted steps and those that recover what they read.
// Variables marked in needed count as read; the slice is overwritten.
func stepsFor(g *graph.Graph, steps []graph.Step, needed []bool, wanted func(graph.Step) bool) []graph.Step {
	var kept []graph.Step
	for _, step := range slices.Backward(steps) {
		if wanted(step) || step.Variable != graph.None && needed[step.Variable] {
			kept = append(kept, step)
			for _, v := range g.Check(int(step.Check)) {
				needed[v] = true
			}
		}
	}
	slices.Reverse(kept)
	return kept
}

// decodingProgram has one op for each step. It hashes or tests only for the checks
// that are not trusted yet, and stores the variables that have room in values.
func decodingProgram(g *graph.Graph, steps []graph.Step, trusted func(check int32) bool, values [][]byte) *program {
	p := &program{ops: make([]op, 0, len(steps)), sources: make([]int32, 0, 2*len(steps))}
	for _, step := range steps {
		a := sumAndHash
		if step.Variable == graph.None {
			a = expectZero
		} else if trusted(step.Check) {
			a = sumOnly
		}
		p.add(a, step.Variable, g.Check(int(step.Check)))
	}
	p.allocate(g.Variables(), func(v int32) bool { return int(v) < len(values) && values[v] != nil })
	return p
}
