package lcmt

import (
	"fmt"
	"math/bits"
	"reflect"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt/graph"
)

func grow(t *testing.T, n, k int) *graph.Graph {
	t.Helper()
	g, err := graph.New(n, n, slices.Values(growEdges(n, n-k)))
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// Random graphs of this size have about 25 cycles of length four, and 167 of length six.
func TestEdgeGrowthGivesDegreeThreeAndNoShortCycles(t *testing.T) {
	g := grow(t, 1024, 512)
	for v := range g.Variables() {
		if len(g.ChecksOf(v)) != variableDegree {
			t.Fatalf("variable %d is in the checks %v", v, g.ChecksOf(v))
		}
		// With no cycle below length eight, the checks two steps away are all distinct.
		seen := map[int32]bool{}
		visit := func(check int32) {
			if seen[check] {
				t.Fatalf("a short cycle goes through variable %d and check %d", v, check)
			}
			seen[check] = true
		}
		for _, check := range g.ChecksOf(v) {
			visit(check)
			for _, u := range g.Check(int(check)) {
				for _, next := range g.ChecksOf(int(u)) {
					if int(u) != v && next != check {
						visit(next)
					}
				}
			}
		}
	}
}

// Equal checks would give one proof of miscoding two encodings.
func TestNoTwoChecksAreEqual(t *testing.T) {
	for n := 2; n <= 40; n++ {
		for k := 1; k < n; k++ {
			seen := map[string]bool{}
			for _, check := range growEdges(n, n-k) {
				if len(check) == 0 || seen[fmt.Sprint(check)] {
					t.Fatalf("the code (%d, %d) has the check %v twice, or empty", n, k, check)
				}
				seen[fmt.Sprint(check)] = true
			}
		}
	}
}

func bruteForce(g *graph.Graph) (found smallest) {
	masks := make([]uint, g.Checks())
	for check := range masks {
		for _, v := range g.Check(check) {
			masks[check] |= 1 << v
		}
	}
	for set := uint(1); set < 1<<g.Variables(); set++ {
		if !slices.ContainsFunc(masks, func(mask uint) bool { return bits.OnesCount(mask&set) == 1 }) {
			var members []int
			for rest := set; rest != 0; rest &= rest - 1 {
				members = append(members, bits.TrailingZeros(rest))
			}
			found.consider(members)
		}
	}
	return found
}

func TestExactSearchFindsWhatBruteForceFinds(t *testing.T) {
	for n := 2; n <= 18; n += 2 {
		for _, k := range []int{1, (n + 3) / 4, n / 2, n - 1} {
			g := grow(t, n, k)
			if got, want := searchExactly(g, exactBudget), bruteForce(g); !reflect.DeepEqual(got, want) {
				t.Errorf("the code (%d, %d) gives %v, want %v", n, k, got, want)
			}
		}
	}
}

func TestASearchOutOfStepsClaimsNothing(t *testing.T) {
	if sets := searchExactly(grow(t, 160, 80), 10_000); len(sets) > 0 {
		t.Errorf("it returns %v", sets)
	}
}

func TestTheHeuristicReachesKnownThresholds(t *testing.T) {
	for _, n := range []int{48, 96, 160} {
		g := grow(t, n, n/2)
		if guess, truth := findSmallSets(g), searchExactly(g, exactBudget); len(guess[0]) != len(truth[0]) {
			t.Errorf("at length %d it finds %d, and the exact search %d", n, len(guess[0]), len(truth[0]))
		}
	}
}
