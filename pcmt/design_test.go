package pcmt

import (
	"strconv"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/codedtree"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// uncachedFamilies counts the names that BenchmarkDesign has used.
var uncachedFamilies int

// BenchmarkDesign is all that a process does once for a large shape: it designs and
// prunes every layer, and compiles the encoders in a first build of tiny symbols.
func BenchmarkDesign(b *testing.B) {
	family, _ := Pruned.family()
	for b.Loop() {
		uncachedFamilies++
		family.Name = strconv.Itoa(uncachedFamilies)
		shape, err := codedtree.New(scheme.Spec{K: 65_536, Rate: 0.5, Q: 4, Layers: 13, SymbolSize: 1}, family)
		if err != nil {
			b.Fatal(err)
		}
		if _, err := shape.Build(nil); err != nil {
			b.Fatal(err)
		}
	}
}
