package cmt_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/pcmt/graph"
	"github.com/pcmtnet/pcmtnet/pcmt/polar"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/cmt"
	"github.com/pcmtnet/pcmtnet/scheme/schemetest"
)

var shape = scheme.Spec{K: 16, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 8}

// paired repeats each symbol right beside itself, so that its first k symbols are not all free.
func paired(_, k int) (code cmt.Code, err error) {
	var checks [][]int32
	for i := range k {
		checks = append(checks, []int32{int32(2 * i), int32(2*i + 1)})
		code.StoppingSets = append(code.StoppingSets, []int{2*i + 1, 2 * i})
	}
	code.Graph, err = graph.New(2*k, 2*k, slices.Values(checks))
	code.Exact = true
	return code, err
}

func prunedPolar(length, k int) (cmt.Code, error) {
	code, err := polar.SEF(length, k)
	if err != nil {
		return cmt.Code{}, err
	}
	g, err := code.Graph()
	own := cmt.Code{Graph: g.Prune(), Exact: true}
	for set := range code.SmallestStoppingTrees() {
		own.StoppingSets = append(own.StoppingSets, slices.Clone(set))
	}
	return own, err
}

func TestTreesOfOwnCodesConform(t *testing.T) {
	for name, design := range map[string]func(int, int) (cmt.Code, error){"systematic": repetition, "renumbered": paired, "with dropped variables": prunedPolar} {
		t.Run(name, func(t *testing.T) {
			tree, err := cmt.New(shape, design)
			if err != nil {
				t.Fatal(err)
			}
			schemetest.Run(t, tree)
		})
	}
}

func TestThePapersCodeGivesThePapersTree(t *testing.T) {
	named := shape
	named.Scheme = "prpcmt"
	// Under the same name, another code must not come out of a cache, or get into it.
	if other, err := cmt.New(named, repetition); err != nil || scheme.Base(other).Threshold != 2 {
		t.Fatalf("%v, %v", other, err)
	}
	own, err := cmt.New(named, prunedPolar)
	if err != nil {
		t.Fatal(err)
	}
	builtin, err := pcmt.NewShape(pcmt.Params{K: 16, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 8})
	if err != nil {
		t.Fatal(err)
	}
	ours, errOurs := own.Build([]byte("payload"))
	theirs, errTheirs := builtin.Build([]byte("payload"))
	if errOurs != nil || errTheirs != nil || !bytes.Equal(ours.Root(), theirs.Root()) || !slices.Equal(own.Layers(), builtin.Layers()) {
		t.Errorf("the trees differ: %v, %v\n%+v\n%+v", errOurs, errTheirs, own.Layers(), builtin.Layers())
	}
}

func changed(change func(c *cmt.Code, k int)) func(int, int) (cmt.Code, error) {
	return func(length, k int) (cmt.Code, error) {
		code, err := repetition(length, k)
		change(&code, k)
		return code, err
	}
}

func TestAThresholdIsNoGuaranteeUnlessClaimed(t *testing.T) {
	tree, err := cmt.New(shape, changed(func(c *cmt.Code, _ int) { c.Exact = false }))
	if err != nil {
		t.Fatal(err)
	}
	if _, exact := scheme.Floor(tree); exact {
		t.Error("the floor counts as exact")
	}
}

func TestAFalseClaimDoesNotChangeHowDecodingEnds(t *testing.T) {
	tree, err := cmt.New(shape, changed(func(c *cmt.Code, k int) { c.StoppingSets = [][]int{{0, 1, k, k + 1}} }))
	if err != nil {
		t.Fatal(err)
	}
	served := slices.Repeat([]bool{true}, scheme.Symbols(tree))
	served[3], served[16+3] = false, false
	if got := tree.Peel(served, nil); got.State != scheme.Stalled {
		t.Errorf("got %+v", got)
	}
}

func TestWrongCodesAreRefused(t *testing.T) {
	regraph := func(symbols, variables func(k int) int, more ...[]int32) func(*cmt.Code, int) {
		return func(c *cmt.Code, k int) {
			checks := slices.Clone(more)
			for check := range c.Graph.Checks() {
				checks = append(checks, c.Graph.Check(check))
			}
			c.Graph, _ = graph.New(symbols(k), variables(k), slices.Values(checks))
		}
	}
	twice, more := func(k int) int { return 2 * k }, func(k int) int { return 2*k + 1 }
	for want, change := range map[string]func(*cmt.Code, int){
		"it has no graph":                  func(c *cmt.Code, _ int) { c.Graph = nil },
		"it has no stopping set":           func(c *cmt.Code, _ int) { c.StoppingSets = nil },
		"peeling recovers it":              func(c *cmt.Code, _ int) { c.StoppingSets = [][]int{{0, 1}} },
		"[] is no stopping set":            func(c *cmt.Code, _ int) { c.StoppingSets = [][]int{{}} },
		"recovers a part of it":            func(c *cmt.Code, k int) { c.StoppingSets = [][]int{{0, 1, k}} },
		"needs distinct positions":         func(c *cmt.Code, k int) { c.StoppingSets = [][]int{{0, 2 * k}} },
		"but any 9 stall it":               func(c *cmt.Code, k int) { c.StoppingSets = [][]int{make([]int, 2*k)} },
		"has 17 symbols; it needs 9 to 16": regraph(more, more),
		"variable 16 is in no check":       regraph(twice, more),
		"leave only 7 symbols free":        regraph(twice, twice, []int32{2, 3, 4}),
		"panic at":                         func(c *cmt.Code, _ int) { c.StoppingSets[99] = nil },
	} {
		one := scheme.Spec{Scheme: "mine", K: 8, Rate: 0.5, Layers: 1, SymbolSize: 1}
		_, err := cmt.New(one, func(length, k int) (cmt.Code, error) {
			return changed(func(c *cmt.Code, k int) { c.StoppingSets = c.StoppingSets[:1]; change(c, k) })(length, k)
		})
		if got := fmt.Sprint(err); !strings.Contains(got, want) || !strings.Contains(got, "the mine code of length 16") {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
