package schemetest

import (
	"bytes"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// lossy serves each symbol except with odds of loss.
func (c *suite) lossy(loss float64) []int {
	return c.where(func(int) bool { return c.random.Float64() >= loss })
}

// lossyLayer hides each symbol of one layer with odds of loss.
func (c *suite) lossyLayer(layer scheme.Layer, loss float64) []bool {
	return c.set(layer.Offset, c.pick(int(loss*float64(layer.N)), layer.N))
}

func (c *suite) erasures() {
	const steps = 20
	for step := range steps + 1 {
		loss := float64(step) / steps
		c.decodeFrom(c.block, c.lossy(loss), nil)
		layers := c.scheme.Layers()
		c.decodeFrom(c.block, c.servable(c.lossyLayer(layers[step%len(layers)], loss)), nil)
	}
}

// resuming decodes one pool again and again as symbols come, also past its end.
func (c *suite) resuming() {
	feed := func(block scheme.Block, fault *scheme.Fault) {
		const parts = 8
		pool, order := c.pool(block), c.random.Perm(c.total)
		for part := range parts + 1 {
			from, to := max(0, part-1)*c.total/parts, part*c.total/parts
			c.send(block, pool, slices.Sorted(slices.Values(order[from:to])))
			c.decode(block, pool, order[:to], fault)
		}
		if c.decode(block, pool, order, fault).State == scheme.Stalled {
			c.Fatalf("a pool with every symbol stalls")
		}
	}
	feed(c.block, nil)
	for _, fault := range c.someFaults(1) {
		feed(c.miscode(fault), &fault)
	}
}

// someFaults picks up to count faults of each kind in each layer.
func (c *suite) someFaults(count int) (faults []scheme.Fault) {
	for i := range c.scheme.Layers() {
		for _, kind := range kinds {
			positions := c.scheme.Variables(i+1, kind)
			for _, n := range c.pick(count, len(positions)) {
				faults = append(faults, scheme.Fault{Layer: i + 1, Position: positions[n]})
			}
		}
	}
	return faults
}

func (c *suite) miscode(fault scheme.Fault) scheme.Block {
	c.Helper()
	block, err := c.scheme.BuildMiscoded(c.payload, fault)
	c.must(err, "BuildMiscoded")
	return block
}

// faults must be proven when everything is served, and when only the bad symbol is not.
func (c *suite) faults() {
	for _, fault := range c.someFaults(2) {
		block, layer := c.miscode(fault), c.scheme.Layers()[fault.Layer-1]
		servings := [][]int{c.all()}
		if fault.Position < layer.N && layer.Threshold > 1 {
			servings = append(servings, c.servable(c.set(layer.Offset, []int{fault.Position})))
		}
		for _, served := range servings {
			if result := c.decodeFrom(block, served, &fault); result.State != scheme.Miscoded {
				c.Fatalf("fault %+v with %d of %d symbols ends in %+v", fault, len(served), c.total, result.Outcome)
			}
		}
	}
}

func (c *suite) faultsUnderErasures() {
	for _, fault := range c.someFaults(2) {
		block, layer := c.miscode(fault), c.scheme.Layers()[fault.Layer-1]
		c.decodeFrom(block, c.servable(c.set(layer.Offset, c.scheme.StoppingSet(fault.Layer))), &fault)
		c.decodeFrom(block, c.servable(c.lossyLayer(layer, c.random.Float64())), &fault)
		c.decodeFrom(block, c.lossy(c.random.Float64()), &fault)
	}
}

// elimination holds the other decoder, if there is one, to the same promises, and to doing no less.
func (c *suite) elimination() {
	stronger, err := scheme.WithDecoder(c.scheme, scheme.Elimination)
	if err != nil {
		return
	}
	other := newSuite(c.reporter, stronger)
	if stronger.Spec() != c.scheme.Spec() || !bytes.Equal(other.block.Root(), c.block.Root()) {
		c.Fatalf("with elimination, the scheme has another spec or root")
	}
	for range 100 {
		served := c.set(0, c.lossy(c.random.Float64()))
		if c.scheme.Peel(served, nil).State == scheme.Decoded && stronger.Peel(served, nil).State != scheme.Decoded {
			c.Fatalf("elimination stalls where peeling decodes")
		}
	}
	other.erasures()
	other.resuming()
	other.faults()
	other.faultsUnderErasures()
}

func (c *suite) alteredProofs() {
	honest := c.block.Root()
	for _, junk := range [][]byte{nil, make([]byte, c.scheme.MaxProofSize()), c.bytes(c.scheme.MaxProofSize()), c.batch(c.block, 0)} {
		if c.scheme.VerifyMiscoding(honest, junk) == nil {
			c.Fatalf("%d bytes of junk convict an honest block", len(junk))
		}
	}
	for _, fault := range c.someFaults(1) {
		block := c.miscode(fault)
		root, proof := block.Root(), c.decodeFrom(block, c.all(), &fault).Proof
		for _, other := range [][]byte{honest, nil, root[1:], slices.Concat(root, []byte{0})} {
			if c.scheme.VerifyMiscoding(other, proof) == nil {
				c.Fatalf("the proof of %+v holds under another root of %d bytes", fault, len(other))
			}
		}
		for _, altered := range c.damaged(proof) {
			if c.scheme.VerifyMiscoding(root, altered) == nil || c.scheme.VerifyMiscoding(honest, altered) == nil {
				c.Fatalf("an altered proof of %+v holds", fault)
			}
		}
	}
}

func (c *suite) impossibleFaults() {
	layers := c.scheme.Layers()
	for _, fault := range []scheme.Fault{
		{Layer: 0}, {Layer: -1}, {Layer: len(layers) + 1},
		{Layer: 1, Position: -1}, {Layer: 1, Position: layers[0].Variables}, {Layer: 1, Position: math.MaxInt},
	} {
		if _, err := c.scheme.BuildMiscoded(c.payload, fault); err == nil {
			c.Fatalf("BuildMiscoded took the fault %+v", fault)
		}
	}
	for _, layer := range []int{-1, 0, len(layers) + 1} {
		if len(c.scheme.StoppingSet(layer)) > 0 || len(c.scheme.Variables(layer, scheme.Data)) > 0 {
			c.Fatalf("layer %d has a stopping set or variables", layer)
		}
	}
}
