package codedtree

import (
	"bytes"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/pcmt/graph"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (p *pool) Decode() scheme.Result {
	for p.final.State == "" {
		j := p.decoded
		missing, proof := p.peelLayer(j)
		for len(missing) > 0 && p.eliminate(j) {
			missing, proof = p.peelLayer(j)
		}
		switch {
		case proof != nil:
			p.final = scheme.Result{Outcome: scheme.Outcome{State: scheme.Miscoded, Layer: j + 1}, Proof: proof}
		case len(missing) > 0:
			return scheme.Result{Outcome: scheme.Outcome{State: scheme.Stalled, Layer: j + 1, Missing: missing}}
		case j == p.shape.base():
			data := parallel.Join(p.shape.spec.K, p.shape.spec.SymbolSize, p.Symbol)
			p.final = scheme.Result{Outcome: scheme.Outcome{State: scheme.Decoded}, Data: data}
		default:
			p.decoded++
		}
		p.trusted, p.eliminator = nil, nil
	}
	return p.final
}

// peelLayer peels a layer whose hashes are all known. Every check that peeling
// completes is verified, by the hash of what it recovers or else by its sum, even
// if the layer then stalls. Checks that passed in an earlier call are not repeated.
func (p *pool) peelLayer(j int) (missing []int, proof []byte) {
	l := &p.shape.layers[j]
	if p.trusted == nil {
		p.trusted = make([]bool, l.Graph.Checks())
	}
	values := p.first(j, l.n)
	known := present(values)
	steps := l.Graph.Order(known)
	steps = stepsFor(l.Graph, steps, make([]bool, l.Graph.Variables()), func(step graph.Step) bool { return !p.trusted[step.Check] })

	var recovered []int32
	for _, step := range steps {
		if step.Variable != graph.None && step.Variable < l.n {
			recovered = append(recovered, step.Variable)
		}
	}
	for i, room := range newSymbols(len(recovered), l.symbolSize, nil) {
		values[recovered[i]] = room
	}

	parents := p.parents(j)
	decoder := decodingProgram(l.Graph, steps, func(check int32) bool { return p.trusted[check] }, values)
	failed := decoder.run(values, l.symbolSize, func(variable int32, digest []byte) bool {
		return bytes.Equal(digest, l.slot(parents, variable))
	})
	if failed < len(steps) {
		return nil, p.prove(j, steps[:failed], steps[failed], values)
	}

	for _, step := range steps {
		p.trusted[step.Check] = true
	}
	for _, position := range recovered {
		p.held[l.offset+position], known[position] = values[position], true
	}
	return l.missing(known), nil
}

func present(symbols [][]byte) []bool {
	set := make([]bool, len(symbols))
	for position, symbol := range symbols {
		set[position] = symbol != nil
	}
	return set
}

// prove turns the first failed step into a proof. All that the steps before it
// recovered has matched its hash, so the check's other variables verify.
func (p *pool) prove(j int, before []graph.Step, failed graph.Step, symbols [][]byte) []byte {
	l := &p.shape.layers[j]
	check := l.Graph.Check(int(failed.Check))
	accused := failed.Variable
	if accused == graph.None {
		accused = check[len(check)-1] // all match their hashes, so any one will do
	}

	// Dropped variables existed only in strips, so those of the check are computed again.
	values := slices.Concat(symbols, make([][]byte, l.Graph.Variables()-len(symbols)))
	needed := make([]bool, len(values))
	for _, v := range check {
		if v >= l.n && v != accused {
			values[v], needed[v] = make([]byte, l.symbolSize), true
		}
	}
	steps := stepsFor(l.Graph, before, needed, func(graph.Step) bool { return false })
	decodingProgram(l.Graph, steps, func(int32) bool { return true }, values).run(values, l.symbolSize, nil)

	values[accused] = l.slot(p.parents(j), accused)
	claim := claim{layer: j, check: failed.Check, accused: accused}
	return p.shape.proofOpening(claim).write(claim.encode(), func(layer int, position int32) []byte {
		if layer == j {
			return values[position]
		}
		return p.at(layer, position)
	})
}
