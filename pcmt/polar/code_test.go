package polar

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt/graph"
)

// must unwraps results whose errors would be a fault in the test itself.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func readVectors[T any](t *testing.T, name string) (vectors []T) {
	t.Helper()
	if err := json.Unmarshal(must(os.ReadFile("testdata/"+name)), &vectors); err != nil || len(vectors) == 0 {
		t.Fatalf("read %d vectors: %v", len(vectors), err)
	}
	return vectors
}

func peelWithout(g *graph.Graph, hidden []int) (known []bool) {
	held := slices.Repeat([]bool{true}, g.Symbols())
	for _, position := range hidden {
		held[position] = false
	}
	return g.Peel(held)
}

func stalls(g *graph.Graph, hidden []int) bool { return slices.Contains(peelWithout(g, hidden), false) }

func TestCodeVectors(t *testing.T) {
	type vector struct {
		Target, K, N, Threshold int
		Rows                    []int `json:"information_rows"`
		Variables               int   `json:"pruned_variables"`
		Checks                  int   `json:"pruned_checks"`
	}
	for _, want := range readVectors[vector](t, "codes.json") {
		code := must(SEF(want.Target, want.K))
		g := must(code.Graph()).Prune()
		if code.Length() != want.N || code.Threshold() != want.Threshold || !slices.Equal(code.InformationRows(), want.Rows) ||
			g.Variables() != want.Variables || g.Checks() != want.Checks {
			t.Errorf("got length %d, threshold %d, rows %v, %d variables and %d checks, want %+v",
				code.Length(), code.Threshold(), code.InformationRows(), g.Variables(), g.Checks(), want)
		}
	}
}

func TestErasureVectors(t *testing.T) {
	type vector struct {
		Target, K int
		Hidden    []int `json:"hidden_positions"`
		Stalls    bool
	}
	for _, v := range readVectors[vector](t, "erasures.json") {
		whole := must(must(SEF(v.Target, v.K)).Graph())
		if stalls(whole, v.Hidden) != v.Stalls || stalls(whole.Prune(), v.Hidden) != v.Stalls {
			t.Errorf("peeling disagrees with %+v", v)
		}
	}
}

func TestImpossibleCodesAreRefused(t *testing.T) {
	for _, size := range [][2]int{{0, 0}, {8, 0}, {8, -1}, {8, 8}, {8, 9}, {MaxLength + 1, 5}} {
		for _, design := range []func(int, int) (*Code, error){SEF, Naive} {
			if _, err := design(size[0], size[1]); err == nil {
				t.Errorf("length %d with k %d was designed", size[0], size[1])
			}
		}
	}
	if code := must(SEF(16, 8)); code.StoppingTree(-1) != nil || code.StoppingTree(13) != nil {
		t.Error("a row that does not exist has a stopping tree")
	}
}

// forCodes visits every code of both designs up to a length.
func forCodes(longest int, visit func(code *Code, k int)) {
	for length := 2; length <= longest; length++ {
		for k := 1; k < length; k++ {
			visit(must(SEF(length, k)), k)
			visit(must(Naive(length, k)), k)
		}
	}
}

func TestPruningChangesNothingThatPeelingFinds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	forCodes(48, func(code *Code, k int) {
		whole := must(code.Graph())
		pruned, n := whole.Prune(), code.Length()
		for check := range pruned.Checks() {
			if len(pruned.Check(check)) > 3 {
				t.Fatalf("(%d, %d) has the check %v", n, k, pruned.Check(check))
			}
		}
		for range 8 {
			hidden := rng.Perm(n)[:rng.IntN(n-k+2)]
			if !slices.Equal(peelWithout(whole, hidden)[:n], peelWithout(pruned, hidden)[:n]) {
				t.Fatalf("(%d, %d) peels differently without %v", n, k, hidden)
			}
		}
	})
}
