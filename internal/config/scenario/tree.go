package scenario

import (
	"math"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	leastTopK   = 16   // of a tree whose layers are chosen
	mostChosenQ = 4096 // the limit in the tag of Q
)

// Tree is the scheme and its shape. Zero Q, Layers and SymbolSize are chosen to
// fit. With Auto, K is zero too, and so are K and Rate if the scheme has a format and they are left out.
type Tree struct {
	Auto       bool            `is:"bare" excludes:"k,q,layers,symbol_size" doc:"Search for the shape with the smallest download, or on a route with groups, for the one that moves the fewest bytes."`
	Scheme     registry.Scheme `is:"word" default:"prpcmt" doc:"The coding scheme: a word, or {name: {keys}} for one that has keys."`
	K          int             `default:"512" min:"1" max:"1_048_576" doc:"Data symbols in the base layer. For peerdas and celestia, the whole shape follows from the payload unless it is given."`
	Rate       float64         `default:"0.5" min:"0.01" max:"1" doc:"Data symbols over coded symbols."`
	Q          int             `min:"2" max:"4096" doc:"Coded symbols hashed into one symbol of the layer above. By default, the fewest for which q × rate is whole and at least 2."`
	Layers     int             `min:"1" max:"64" doc:"Coded layers. By default, the most that keep every layer whole and 16 data symbols or more in the top one."`
	SymbolSize int             `unit:"size" min:"1" max:"1GiB" doc:"Bytes in a base symbol. By default, the fewest that hold the payload."`
}

// Check refuses symbols that are larger than the largest block needs.
func (t *Tree) Check(at strictyaml.Scope) {
	// The defaults are for schemes that can take any shape.
	if t.Scheme.Format() != nil {
		if !at.At("k").Written() {
			t.K = 0
		}
		if !at.At("rate").Written() {
			t.Rate = 0
		}
	}
	if t.K > 0 && t.SymbolSize > smallestSymbol(maxBlockBytes, t.K) {
		at.At("symbol_size").Errorf("%d symbols of %s pass the limit of %s for a block; write %d or less",
			t.K, units.FormatSize(int64(t.SymbolSize)), units.FormatSize(maxBlockBytes), smallestSymbol(maxBlockBytes, t.K))
	}
}

// Given is the shape as it is written, with zero for what is left to be chosen.
func (t Tree) Given() scheme.Spec {
	return scheme.Spec{Scheme: t.Scheme.Name(), Keys: t.Scheme.Keys(), K: t.K, Rate: t.Rate, Q: t.Q, Layers: t.Layers, SymbolSize: t.SymbolSize}
}

// Spec chooses what the tree leaves open, for a payload of so many bytes. Whether
// the shape can be built is for the scheme to say. An error blames its key.
func (t Tree) Spec(payloadBytes int) (scheme.Spec, error) {
	switch format := t.Scheme.Format(); {
	case format != nil:
		return format.Fit(t.Given(), payloadBytes)
	case t.Auto:
		return scheme.Spec{}, keyed.Errorf("auto", "the shape has to be searched for")
	case t.K < 1:
		return scheme.Spec{}, keyed.Errorf("k", "must be at least 1, not %d", t.K)
	case !(t.Rate > 0 && t.Rate <= 1):
		return scheme.Spec{}, keyed.Errorf("rate", "must be above 0 and at most 1, not %v", t.Rate)
	}
	spec := t.Given()
	if spec.Q == 0 {
		spec.Q = smallestQ(spec.Rate)
	}
	if spec.Layers == 0 {
		spec.Layers = mostLayers(spec.K, spec.Rate, spec.Q)
	}
	needed := smallestSymbol(payloadBytes, spec.K)
	if spec.SymbolSize == 0 {
		spec.SymbolSize = needed
	}
	if spec.SymbolSize < needed {
		return scheme.Spec{}, keyed.Errorf("symbol_size", "%d symbols of %d bytes cannot hold a payload of %d bytes; write %d or more, or leave it out",
			spec.K, spec.SymbolSize, payloadBytes, needed)
	}
	return spec, nil
}

func smallestSymbol(payloadBytes, k int) int { return max(0, payloadBytes-1)/k + 1 }

// isWhole allows for the rounding of a rate such as 1/3.
func isWhole(x float64) bool { return math.Abs(x-math.Round(x)) <= 1e-12*x }

func smallestQ(rate float64) int {
	for q := 2; q <= mostChosenQ; q++ {
		if shrink := float64(q) * rate; isWhole(shrink) && math.Round(shrink) >= 2 {
			return q
		}
	}
	// No q suits this rate. A scheme that needs one says so, and the others run.
	return int(min(mostChosenQ, math.Ceil(2/rate)))
}

func mostLayers(k int, rate float64, q int) int {
	layers, top := 1, float64(k)
	for {
		above := top / (float64(q) * rate)
		if !isWhole(above) || !isWhole(above/rate) || math.Round(above) < leastTopK || math.Round(above) >= top {
			return layers
		}
		layers, top = layers+1, math.Round(above)
	}
}
