package schemetest

import (
	"bytes"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/rs2d"
)

// flawed is a right scheme with the flaw that one check exists to find.
type flawed struct {
	scheme.Scheme
	check string
}

func (f flawed) Layers() []scheme.Layer {
	layers := slices.Clone(f.Scheme.Layers())
	switch f.check {
	case "layers":
		layers[0].K++
	case "threshold":
		layers[0].Threshold++
	case "floor":
		layers[0].Floor++
	}
	return layers
}

func (f flawed) BatchSize(symbols []int) int {
	if f.check == "sizes" {
		return len(symbols) * f.MaxSampleSize()
	}
	return f.Scheme.BatchSize(symbols)
}

func (f flawed) Unservable(hidden []bool) []bool {
	if f.check == "unservable" {
		return make([]bool, len(hidden))
	}
	return f.Scheme.Unservable(hidden)
}

func (f flawed) Peel(served []bool, fault *scheme.Fault) scheme.Outcome {
	outcome := f.Scheme.Peel(served, fault)
	if f.check == "erasures" && outcome.Missing != nil {
		outcome.Missing = outcome.Missing[1:]
	}
	return outcome
}

func (f flawed) BuildMiscoded(payload []byte, fault scheme.Fault) (scheme.Block, error) {
	if f.check == "faults" || f.check == "impossible faults" {
		return f.Build(payload)
	}
	return f.Scheme.BuildMiscoded(payload, fault)
}

func (f flawed) VerifyMiscoding(root, proof []byte) error {
	if f.check == "altered proofs" && f.Scheme.VerifyMiscoding(root, bytes.TrimSuffix(proof, []byte{0})) == nil {
		return nil
	}
	return f.Scheme.VerifyMiscoding(root, proof)
}

func (f flawed) NewPool(root []byte) (scheme.Pool, error) {
	pool, err := f.Scheme.NewPool(root)
	return flawedPool{pool, f.check}, err
}

type flawedPool struct {
	scheme.Pool
	check string
}

func (p flawedPool) Add(symbols []int, batch []byte) error {
	err := p.Pool.Add(symbols, batch)
	switch {
	case p.check == "binding",
		p.check == "all or nothing" && p.Has(symbols[0]),
		p.check == "hostile input" && !slices.IsSorted(symbols):
		return nil
	}
	return err
}

func TestChecksFindTheFlawsTheyAreFor(t *testing.T) {
	right, err := rs2d.New(scheme.Spec{K: 9, Rate: 0.25, SymbolSize: 64})
	if err != nil {
		t.Fatal(err)
	}
	failing := func(s scheme.Scheme, name string) (failed bool) {
		for _, check := range checks {
			if check.name == name {
				failed = outcome(s, check.run) != nil
			}
		}
		return failed
	}
	for _, name := range []string{
		"layers", "sizes", "binding", "all or nothing", "hostile input", "unservable",
		"threshold", "floor", "erasures", "faults", "altered proofs", "impossible faults",
	} {
		if failing(flawed{right, ""}, name) || !failing(flawed{right, name}, name) {
			t.Errorf("%q does not tell its flaw from a right scheme", name)
		}
	}
}
