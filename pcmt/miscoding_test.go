package pcmt_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func TestEveryMiscodedVariableYieldsAProof(t *testing.T) {
	forShapes(t, smallShapes, func(t *testing.T, f fixture) {
		for _, fault := range f.faults() {
			block, layer := must(f.BuildMiscoded(f.payload, fault)), f.Layers()[fault.Layer-1]
			want := scheme.Outcome{State: scheme.Miscoded, Layer: fault.Layer}
			f.expect(t, block.Root(), f.decode(t, block, f.randomSet(1)), want)
			if fault.Position < layer.N {
				f.expect(t, block.Root(), f.decode(t, block, f.serve(f.hide(fault.Layer, fault.Position))), want)
			}
			f.expect(t, block.Root(), f.decode(t, block, f.serve(f.hide(fault.Layer, f.rng.Perm(layer.N)[:layer.Threshold-1]...))), want)
			for range 3 {
				served := f.serve(f.hide(fault.Layer, f.rng.Perm(layer.N)[:f.rng.IntN(layer.N)]...))
				f.expect(t, block.Root(), f.decode(t, block, served), f.Peel(served, &fault))
			}
		}
	})
}

func TestAFaultIsFoundInALayerThatStalls(t *testing.T) {
	f := newFixture(t, withSymbolSize(t1, 8))
	served := f.serve(f.hide(6, f.StoppingSet(6)...))
	block := must(f.BuildMiscoded(f.payload, scheme.Fault{Layer: 6, Position: 889}))
	f.expect(t, block.Root(), f.decode(t, block, served), scheme.Outcome{State: scheme.Miscoded, Layer: 6})
}

func TestAFrozenSymbolIsProvedByItsPathAlone(t *testing.T) {
	f := newFixture(t, pcmt.Params{K: 12, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 5000, Variant: pcmt.Unpruned})
	frozen, base := f.Variables(2, scheme.Frozen), scheme.Base(f)
	if len(frozen) != base.N-base.K {
		t.Fatalf("the frozen variables are %v, want %d", frozen, base.N-base.K)
	}
	parentSize := (base.Variables + 5) / 6 * 32
	for _, position := range frozen {
		block := must(f.BuildMiscoded(f.payload, scheme.Fault{Layer: 2, Position: position}))
		got := f.decode(t, block, f.randomSet(1))
		f.expect(t, block.Root(), got, scheme.Outcome{State: scheme.Miscoded, Layer: 2})
		if len(got.Proof) != 9+parentSize {
			t.Errorf("the proof for %d has %d bytes, want %d", position, len(got.Proof), 9+parentSize)
		}
	}
}

// MaxProofSize bounds the proof for every check; other tests hold proofs against it.
func TestProofsAtT1AreWithinFivePercentOfThePaper(t *testing.T) {
	f := newFixture(t, t1)
	if f.MaxProofSize() > 46_144*105/100 {
		t.Errorf("proofs have up to %d bytes", f.MaxProofSize())
	}
	block := must(f.BuildMiscoded(f.payload, scheme.Fault{Layer: 6, Position: 3000}))
	f.expect(t, block.Root(), f.decode(t, block, f.randomSet(1)), scheme.Outcome{State: scheme.Miscoded, Layer: 6})
}

// The strongest forgery has true symbols and true paths. It must pass exactly where the check fails.
func TestAnAccusationHoldsOnlyIfItsCheckFails(t *testing.T) {
	forShapes(t, smallShapes, func(t *testing.T, f fixture) {
		faults := f.faults()
		fault := faults[f.rng.IntN(len(faults))]
		honest, bad := buildPlain(f.params, f.payload, cheat{}), buildPlain(f.params, f.payload, flipOne(f.params, fault))
		for layer := 1; layer <= f.params.Layers; layer++ {
			g := honest.layers[layer].graph
			for check := range g.Checks() {
				fails := layer == fault.Layer && slices.Contains(g.Check(check), int32(fault.Position))
				for _, accused := range g.Check(check) {
					if f.VerifyMiscoding(honest.root(), honest.accuse(layer, check, int(accused))) == nil {
						t.Fatalf("check %d of layer %d convicts an honest tree", check, layer)
					}
					proof := bad.accuse(layer, check, int(accused))
					if err := f.VerifyMiscoding(bad.root(), proof); (err == nil) != fails || len(proof) > f.MaxProofSize() {
						t.Fatalf("with %+v, check %d of layer %d gives %v in %d bytes", fault, check, layer, err, len(proof))
					}
				}
			}
		}
	})
}

func TestNoAlteredProofVerifies(t *testing.T) {
	f := newFixture(t, smallShapes[0])
	honest := must(f.Build(f.payload)).Root()
	for _, fault := range f.faults() {
		block := must(f.BuildMiscoded(f.payload, fault))
		proof := f.decode(t, block, f.randomSet(1)).Proof
		if f.VerifyMiscoding(honest, proof) == nil {
			t.Fatalf("the proof for %+v convicts the honest tree", fault)
		}
		altered := [][]byte{append(bytes.Clone(proof), 0)}
		for i := range proof {
			changed := bytes.Clone(proof)
			changed[i] ^= 1 << f.rng.IntN(8)
			altered = append(altered, changed, proof[:i])
		}
		for _, forged := range altered {
			if f.VerifyMiscoding(honest, forged) == nil || f.VerifyMiscoding(block.Root(), forged) == nil {
				t.Fatalf("an altered proof for %+v verifies: %x", fault, forged)
			}
		}
	}
}

// A producer is not limited to flipping one bit. It cannot serve what is garbled, or below it.
func TestGarbageEndsInAProofOrAStall(t *testing.T) {
	garblers := []func(value []byte) []byte{
		func(value []byte) []byte { return value[:len(value)/2] },
		func(value []byte) []byte { return append(bytes.Clone(value), 0) },
		func(value []byte) []byte { return randomBytes(3, len(value)) },
	}
	forShapes(t, smallShapes, func(t *testing.T, f fixture) {
		for round := range 60 {
			layer := 1 + f.rng.IntN(f.params.Layers)
			info, hidden := f.Layers()[layer-1], f.randomSet(0.02)
			plain := buildPlain(f.params, f.payload, cheat{variables: func(j int, values [][]byte) {
				for _, position := range f.rng.Perm(info.Variables)[:1+f.rng.IntN(min(info.Variables, 1+round))] {
					if j == layer {
						values[position] = garblers[f.rng.IntN(len(garblers))](values[position])
						if position < info.N {
							hidden[info.Offset+position] = true
						}
					}
				}
			}})
			symbols := members(f.serve(hidden))
			want := plain.decode(symbols)
			if want.State == scheme.Decoded {
				t.Fatal("the plain decoder saw nothing wrong")
			}
			f.expect(t, plain.root(), f.receive(t, plain.root(), symbols, plain.batch(symbols)).Decode(), want)
		}
	})
}

// Hashes of nothing, in a layer that is itself coded properly.
func TestGarbageHashesConvictTheLayerBelow(t *testing.T) {
	f := newFixture(t, smallShapes[1])
	base := scheme.Base(f)
	for position := range base.Variables {
		plain := buildPlain(f.params, f.payload, cheat{data: func(layer int, data [][]byte) {
			if layer == 2 {
				copy(data[position%len(data)][position/len(data)*32:], randomBytes(4, 32))
			}
		}})
		symbols := slices.DeleteFunc(members(f.randomSet(1)), func(symbol int) bool { return symbol == position && position < base.N })
		got := f.receive(t, plain.root(), symbols, plain.batch(symbols)).Decode()
		f.expect(t, plain.root(), got, scheme.Outcome{State: scheme.Miscoded, Layer: 3})
	}
}

func TestUnusedHashSlotsAreNeverRead(t *testing.T) {
	f := newFixture(t, smallShapes[1]) // 145 hashes in 16 parents of 10 slots
	plain := buildPlain(f.params, f.payload, cheat{data: func(layer int, data [][]byte) {
		if layer == 2 {
			copy(data[15][9*32:], randomBytes(4, 32))
		}
	}})
	symbols := members(f.serve(f.hide(2, 15)))
	pool := f.receive(t, plain.root(), symbols, plain.batch(symbols))
	f.expect(t, plain.root(), pool.Decode(), decoded)
	if !bytes.Equal(must(pool.Batch([]int{15})), plain.batch([]int{15})) {
		t.Error("the pool does not pass the slot on as committed")
	}
}
