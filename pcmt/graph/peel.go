package graph

import "github.com/pcmtnet/pcmtnet/internal/coding/sets"

// None is the Variable of a step that recovers nothing.
const None = -1

// Step is one use of a check by the peeling decoder.
type Step struct {
	Check int32
	// Variable is the XOR of the check's other variables. It is None if all of
	// them were known already, so that the check remains to be tested.
	Variable int32
}

// Peel reports which variables are known once peeling from the held ones stops.
// Variables past the end of held count as not held.
func (g *Graph) Peel(held []bool) []bool { return g.NewPeeler(held).Known() }

// Peeler peels on as more variables come, without starting over. It is not safe for concurrent use.
type Peeler struct{ p *peeler }

// NewPeeler peels from the held variables, as [Graph.Peel] does.
func (g *Graph) NewPeeler(held []bool) *Peeler {
	p := g.newPeeler(held)
	p.run()
	return &Peeler{p}
}

// Add holds one more variable, and peels on. It ignores a number that names none.
func (p *Peeler) Add(variable int) {
	if variable >= 0 && variable < len(p.p.known) && !p.p.known[variable] {
		p.p.learn(int32(variable))
		p.p.useReady()
	}
}

// Known reports which variables are known. Add changes the result, and the caller must not.
func (p *Peeler) Known() []bool { return p.p.known }

// KnownSymbols counts the known variables that are symbols.
func (p *Peeler) KnownSymbols() int { return p.p.knownSymbols }

// Order returns the steps that peeling takes from the held variables. Every
// check whose variables all become known is in exactly one step, and the checks
// of a single variable come first.
func (g *Graph) Order(held []bool) []Step {
	p := g.newPeeler(held)
	p.steps = make([]Step, 0, g.Checks())
	p.run()
	return p.steps
}

type peeler struct {
	*Graph
	known        []bool
	knownSymbols int
	unknown      []tally // by check
	ready        []int32 // checks with at most one unknown variable, not used yet
	steps        []Step  // nil if nobody wants them
}

// tally sums up a check's unknown variables. When one is left, xor names it.
type tally struct{ count, xor int32 }

func (g *Graph) newPeeler(held []bool) *peeler {
	p := &peeler{Graph: g, known: make([]bool, g.Variables()), unknown: make([]tally, g.Checks())}
	copy(p.known, held)
	p.knownSymbols = sets.Count(p.known[:g.symbols])
	for check := range p.unknown {
		var t tally
		for _, v := range g.members.at(int32(check)) {
			if !p.known[v] {
				t.count++
				t.xor ^= v
			}
		}
		p.unknown[check] = t
	}
	return p
}

func (p *peeler) run() {
	var frozen []int32
	for check := int32(len(p.unknown)) - 1; check >= 0; check-- {
		switch {
		case p.unknown[check].count > 1:
		case len(p.members.at(check)) == 1:
			frozen = append(frozen, check)
		default:
			p.ready = append(p.ready, check)
		}
	}
	for _, check := range frozen {
		p.use(check)
	}
	p.useReady()
}

func (p *peeler) useReady() {
	// Last in, first out: a value is used while it is still in the processor's cache.
	for len(p.ready) > 0 {
		last := len(p.ready) - 1
		check := p.ready[last]
		p.ready = p.ready[:last]
		p.use(check)
	}
}

func (p *peeler) use(check int32) {
	recovered := int32(None)
	if t := p.unknown[check]; t.count == 1 {
		recovered = t.xor
		p.learn(recovered)
	}
	if p.steps != nil {
		p.steps = append(p.steps, Step{Check: check, Variable: recovered})
	}
}

func (p *peeler) learn(variable int32) {
	if p.known[variable] = true; int(variable) < p.symbols {
		p.knownSymbols++
	}
	for _, check := range p.uses.at(variable) {
		t := &p.unknown[check]
		t.count--
		t.xor ^= variable
		if t.count == 1 {
			p.ready = append(p.ready, check)
		}
	}
}
