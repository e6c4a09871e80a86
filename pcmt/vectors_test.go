package pcmt_test

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/scheme"
)

type treeVector struct {
	Scheme     string
	K, Q       int
	Depth      int
	Rate       float64
	SymbolSize int `json:"symbol_size"`
	Layers     []scheme.Layer
	Paper      struct {
		Root   int `json:"root_bytes"`
		Sample int `json:"sample_bytes"`
		Proof  int `json:"coding_proof_bytes"`
	}
}

func TestTreeVectors(t *testing.T) {
	raw, err := os.ReadFile("testdata/trees.json")
	if err != nil {
		t.Fatal(err)
	}
	var vectors []treeVector
	if err := json.Unmarshal(raw, &vectors); err != nil || len(vectors) == 0 {
		t.Fatalf("read %d vectors: %v", len(vectors), err)
	}
	variants := map[string]pcmt.Variant{"prpcmt": pcmt.Pruned, "pcmt": pcmt.Unpruned}
	for _, v := range vectors {
		t.Run(fmt.Sprint(v.Scheme, v.K, v.Rate), func(t *testing.T) {
			shape := newShape(t, pcmt.Params{K: v.K, Rate: v.Rate, Q: v.Q, Layers: v.Depth, SymbolSize: v.SymbolSize, Variant: variants[v.Scheme]})
			for j, got := range shape.Layers() {
				got.CheckDegree, got.Offset = 0, 0
				if got != v.Layers[j] {
					t.Errorf("layer %d is %+v, want %+v", j+1, got, v.Layers[j])
				}
			}
			s := shape.Scheme()
			if s.RootSize() != v.Paper.Root {
				t.Errorf("the root has %d bytes, want %d", s.RootSize(), v.Paper.Root)
			}
			// The paper also sends the hash of each companion below the top layer.
			largest := 0
			for position := range scheme.Base(s).N {
				largest = max(largest, s.BatchSize([]int{position}))
			}
			if want := v.Paper.Sample - 32*(v.Depth-2); largest != want || s.MaxSampleSize() != want {
				t.Errorf("the largest sample has %d bytes and the bound is %d, want %d", largest, s.MaxSampleSize(), want)
			}
			// The paper leaves out what names the check, and the hash of the accused.
			if want := v.Paper.Proof + 9 + 32; s.MaxProofSize() != want {
				t.Errorf("proofs have up to %d bytes, want %d", s.MaxProofSize(), want)
			}
		})
	}
}
