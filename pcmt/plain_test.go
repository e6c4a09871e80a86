package pcmt_test

import (
	"bytes"
	"crypto/sha256"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/pcmt/graph"
	"github.com/pcmtnet/pcmtnet/pcmt/polar"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// plainTree is the package's comment written down as simply as possible: whole symbols,
// one core, no peeling order. The fast implementation is checked against it.
type plainTree struct {
	layers []plainLayer // the root is layers[0], with one symbol
}

type plainLayer struct {
	k, n, offset, size int
	graph              *graph.Graph
	values             [][]byte // of all variables
}

// place names a variable.
type place struct{ layer, position int }

// cheat lets a producer change a layer: its data before encoding, and then its
// variables before they are hashed.
type cheat struct {
	data, variables func(layer int, values [][]byte)
}

func plainGraph(p pcmt.Params, k int) *graph.Graph {
	length := int(math.Round(float64(k) / p.Rate))
	switch p.Variant {
	case pcmt.Naive:
		return must(must(polar.Naive(length, k)).Graph())
	case pcmt.Unpruned:
		return must(must(polar.SEF(length, k)).Graph())
	}
	return must(must(polar.SEF(length, k)).Graph()).Prune()
}

func buildPlain(p pcmt.Params, payload []byte, c cheat) *plainTree {
	t := &plainTree{layers: make([]plainLayer, p.Layers+1)}
	padded := append(bytes.Clone(payload), make([]byte, p.K*p.SymbolSize-len(payload))...)
	data, offset := slices.Collect(slices.Chunk(padded, p.SymbolSize)), 0
	for j := p.Layers; j >= 1; j-- {
		g := plainGraph(p, len(data))
		l := plainLayer{k: len(data), n: g.Symbols(), offset: offset, size: len(data[0]), graph: g, values: make([][]byte, g.Variables())}
		if c.data != nil {
			c.data(j, data)
		}
		copy(l.values, data)
		l.peel(l.values, func(int, []byte) bool { return true })
		if c.variables != nil {
			c.variables(j, l.values)
		}
		parents := 1
		if j > 1 {
			parents = int(math.Round(float64(l.k) / p.Rate / float64(p.Q)))
		}
		t.layers[j], data, offset = l, hashInto(parents, l.values), offset+l.n
	}
	t.layers[0] = plainLayer{k: 1, values: data}
	return t
}

func hashInto(parents int, values [][]byte) [][]byte {
	data := make([][]byte, parents)
	for x := 0; x < len(values) || x%parents != 0; x++ {
		var digest [32]byte
		if x < len(values) {
			digest = sha256.Sum256(values[x])
		}
		data[x%parents] = append(data[x%parents], digest[:]...)
	}
	return data
}

// peel sweeps over the checks until nothing changes. It fails if a check does
// not hold, or if accept refuses what one yields.
func (l plainLayer) peel(values [][]byte, accept func(variable int, value []byte) bool) bool {
	for changed := true; changed; {
		changed = false
		for check := range l.graph.Checks() {
			var unknown []int32
			for _, v := range l.graph.Check(check) {
				if values[v] == nil {
					unknown = append(unknown, v)
				}
			}
			if len(unknown) > 1 {
				continue
			}
			sum := l.sum(check, values)
			if len(unknown) == 1 {
				values[unknown[0]], changed = sum, true
				if !accept(int(unknown[0]), sum) {
					return false
				}
			} else if !bytes.Equal(sum, make([]byte, l.size)) {
				return false
			}
		}
	}
	return true
}

func (l plainLayer) sum(check int, values [][]byte) []byte {
	sum := make([]byte, l.size)
	for _, v := range l.graph.Check(check) {
		for i, b := range values[v] {
			sum[i] ^= b
		}
	}
	return sum
}

func (t *plainTree) root() []byte { return t.layers[0].values[0] }

func (t *plainTree) placeOf(symbol int) place {
	j := len(t.layers) - 1
	for symbol >= t.layers[j].offset+t.layers[j].n {
		j--
	}
	return place{j, symbol - t.layers[j].offset}
}

// revealed returns the symbols and all that their proofs carry.
func (t *plainTree) revealed(symbols []int) map[place]bool {
	set := map[place]bool{}
	for _, symbol := range symbols {
		start := t.placeOf(symbol)
		set[start] = true
		for j, onPath := start.layer-1, start.position; j >= 1; j-- {
			l, parents := t.layers[j], t.layers[j-1].k
			onPath %= l.k
			set[place{j, onPath}] = true
			var siblings []int
			for y := l.k; y < l.n; y++ {
				if y%parents == onPath%parents {
					siblings = append(siblings, y)
				}
			}
			if start.layer == len(t.layers)-1 && len(siblings) > 0 {
				set[place{j, siblings[start.position/parents%len(siblings)]}] = true
			}
		}
	}
	return set
}

// open writes a set of variables, and of the sealed one only the hash.
func (t *plainTree) open(set map[place]bool, sealed place) []byte {
	var out []byte
	for j := len(t.layers) - 1; j >= 1; j-- {
		l := t.layers[j]
		for position, value := range l.values {
			switch at := (place{j, position}); {
			case at == sealed:
				out = append(out, t.committed(at)...)
			case set[at] && position < l.k && j < len(t.layers)-1:
				for slot := range len(value) / 32 {
					if !set[place{j + 1, slot*l.k + position}] {
						out = append(out, value[slot*32:][:32]...)
					}
				}
			case set[at]:
				out = append(out, value...)
			}
		}
	}
	return out
}

func (t *plainTree) batch(symbols []int) []byte { return t.open(t.revealed(symbols), place{}) }

// accuse writes a proof of miscoding, whether or not the check fails.
func (t *plainTree) accuse(layer, check, accused int) []byte {
	set := map[place]bool{}
	for _, v := range t.layers[layer].graph.Check(check) {
		for j, position := layer, int(v); j >= 1; j, position = j-1, position%t.layers[j-1].k {
			set[place{j, position}] = true
		}
	}
	claim := []byte{byte(layer), 0, 0, byte(check >> 8), byte(check), 0, 0, byte(accused >> 8), byte(accused)}
	return append(claim, t.open(set, place{layer, accused})...)
}

func (t *plainTree) committed(at place) []byte {
	above := t.layers[at.layer-1]
	return above.values[at.position%above.k][at.position/above.k*32:][:32]
}

// decode says how a decoder ends that was sent these symbols.
func (t *plainTree) decode(symbols []int) scheme.Outcome {
	held := t.revealed(symbols)
	for j := 1; j < len(t.layers); j++ {
		l := t.layers[j]
		values := make([][]byte, len(l.values))
		for position := range l.n {
			if held[place{j, position}] {
				values[position] = l.values[position]
			}
		}
		if !l.peel(values, func(variable int, value []byte) bool {
			return sha256.Sum256(value) == [32]byte(t.committed(place{j, variable}))
		}) {
			return scheme.Outcome{State: scheme.Miscoded, Layer: j}
		}
		stall := scheme.Outcome{State: scheme.Stalled, Layer: j}
		for position, value := range values[:l.n] {
			if value == nil {
				stall.Missing = append(stall.Missing, position)
			}
		}
		if len(stall.Missing) > 0 {
			return stall
		}
	}
	return scheme.Outcome{State: scheme.Decoded}
}

// flipOne is the cheat of BuildMiscoded.
func flipOne(p pcmt.Params, fault scheme.Fault) cheat {
	flip := func(layer int, values [][]byte) {
		if layer == fault.Layer {
			values[fault.Position][0] ^= 1
		}
	}
	if fault.Position < must(pcmt.NewShape(p)).Layers()[fault.Layer-1].K {
		return cheat{data: flip, variables: flip}
	}
	return cheat{variables: flip}
}
