package schemetest

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/scheme"
)

var kinds = []scheme.Kind{scheme.Data, scheme.Parity, scheme.Dropped, scheme.Frozen}

func (c *suite) layers() {
	spec, base := c.scheme.Spec(), scheme.Base(c.scheme)
	if spec.Scheme == "" || base.K != spec.K || base.Offset != 0 {
		c.Fatalf("the base layer %+v does not fit the spec %+v", base, spec)
	}
	numbered := make([]bool, c.total)
	for _, layer := range c.scheme.Layers() {
		if layer.K < 1 || layer.N < layer.K || layer.Variables < layer.N || layer.Threshold < 1 || layer.Threshold > layer.N-layer.K+1 ||
			layer.Floor < 0 || layer.Floor > base.N || layer.Offset < 0 || layer.Offset+layer.N > c.total {
			c.Fatalf("no code has the layer %+v", layer)
		}
		for position := range layer.N {
			numbered[layer.Offset+position] = true
		}
	}
	if gap := slices.Index(numbered, false); gap >= 0 {
		c.Fatalf("no layer has symbol %d", gap)
	}
}

func (c *suite) variables() {
	for i, layer := range c.scheme.Layers() {
		ranges := [][2]int{{0, layer.K}, {layer.K, layer.N}, {layer.N, layer.Variables}, {layer.N, layer.Variables}}
		for n, kind := range kinds {
			if positions := c.scheme.Variables(i+1, kind); !ascending(positions, ranges[n][0], ranges[n][1]) {
				c.Fatalf("the %s variables of layer %d do not ascend within %v: %v", kind, i+1, ranges[n], positions)
			}
		}
		if c.scheme.MaxProofSize() > 0 && layer.N > layer.K && len(c.scheme.Variables(i+1, scheme.Parity)) == 0 {
			c.Fatalf("layer %d has parity, but none that can be miscoded", i+1)
		}
		// A scheme whose samples prove the coding needs no proof of miscoding, and then must admit none.
		for position := 0; c.scheme.MaxProofSize() == 0 && position < layer.Variables; position++ {
			if _, err := c.scheme.BuildMiscoded(c.payload, scheme.Fault{Layer: i + 1, Position: position}); err == nil {
				c.Fatalf("position %d of layer %d can be miscoded, but MaxProofSize is 0", position, i+1)
			}
		}
	}
}

// unservable compares the claim with what each symbol's batch really reveals.
func (c *suite) unservable() {
	revealing := make([]scheme.Pool, c.total)
	for symbol := range revealing {
		revealing[symbol] = c.pool(c.block, symbol)
	}
	for _, secrets := range [][]int{nil, c.pick(1, c.total), c.pick(3, c.total), c.probes(), {c.total - 1}} {
		hidden := c.set(0, secrets)
		got := c.scheme.Unservable(hidden)
		if len(got) != c.total || !slices.Equal(hidden, c.set(0, secrets)) {
			c.Fatalf("Unservable changed its argument, or covers %d symbols of %d", len(got), c.total)
		}
		for symbol, pool := range revealing {
			if reveals := slices.ContainsFunc(secrets, pool.Has); got[symbol] != reveals {
				c.Fatalf("with %v hidden, symbol %d is unservable: %t, but reveals one: %t", secrets, symbol, got[symbol], reveals)
			}
		}
	}
}

func (c *suite) threshold() {
	for i, layer := range c.scheme.Layers() {
		stalls := func(hidden []int) bool {
			result := c.decodeFrom(c.block, c.servable(c.set(layer.Offset, hidden)), nil)
			return result.State == scheme.Stalled && result.Layer <= i+1
		}
		set := c.scheme.StoppingSet(i + 1)
		if len(set) != layer.Threshold || !ascending(set, 0, layer.N) || !stalls(set) {
			c.Fatalf("%v is no stopping set of layer %d with its threshold of %d", set, i+1, layer.Threshold)
		}
		if layer.UpperBound {
			continue
		}
		for _, fewer := range [][]int{set[1:], set[:len(set)-1], c.pick(len(set)-1, layer.N), c.pick(len(set)-1, layer.N)} {
			if stalls(fewer) {
				c.Fatalf("%v stalls layer %d below its threshold of %d", fewer, i+1, layer.Threshold)
			}
		}
	}
}

// floor serves only base symbols, as light nodes and oracle nodes do.
func (c *suite) floor() {
	base := scheme.Base(c.scheme)
	floor, exact := scheme.Floor(c.scheme)
	for i, layer := range c.scheme.Layers() {
		unservable := c.scheme.Unservable(c.set(layer.Offset, c.scheme.StoppingSet(i+1)))
		lost := c.where(func(symbol int) bool { return symbol < base.N && unservable[symbol] })
		if len(lost) < layer.Floor {
			c.Fatalf("the stopping set of layer %d costs %d base positions, below its floor of %d", i+1, len(lost), layer.Floor)
		}
		if !exact || floor == 0 {
			continue
		}
		for _, fewer := range [][]int{lost[:floor-1], c.pick(floor-1, base.N)} {
			served := c.where(func(symbol int) bool { return symbol < base.N && !slices.Contains(fewer, symbol) })
			if result := c.decodeFrom(c.block, served, nil); result.State != scheme.Decoded {
				c.Fatalf("losing %v stalls layer %d below the floor of %d", fewer, result.Layer, floor)
			}
		}
	}
}
