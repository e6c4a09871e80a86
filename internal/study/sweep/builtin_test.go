package sweep

import (
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
)

func TestTheUsersEngineAndRepeatsReplaceThoseOfABuiltin(t *testing.T) {
	b := Builtin{Engine: "thin", Repeats: 5}
	if r := b.under(Request{}); r.Engine != "thin" || r.Repeats != 5 {
		t.Errorf("unasked: %+v", r)
	}
	if r := b.under(Request{Engine: "sim", Repeats: 1}); r.Engine != "sim" || r.Repeats != 1 {
		t.Errorf("asked for one run on sim: %+v", r)
	}
}

func TestPublishedValuesAreMarkedOnlyForTheirScenario(t *testing.T) {
	b := Builtin{Marks: []Mark{{Label: "deadline"}, {Key: "nodes.light", Published: true}}}
	for _, c := range []struct {
		Request
		want int
	}{
		{Request{}, 2},
		{Request{Sets: []string{"phases.a.blocks=5", "seed=1"}, Vary: []string{"nodes.light=1,2"}}, 2},
		{Request{Sets: []string{"sampling.count=16"}}, 1},
		{Request{Vary: []string{"tree.k=64,256"}}, 1},
	} {
		if got := b.marksFor(c.Request); !slices.Equal(got, b.Marks[:c.want]) {
			t.Errorf("%v %v: marks %v", c.Sets, c.Vary, got)
		}
	}
}

func TestBuiltinsMarkPlotsThatExist(t *testing.T) {
	for _, b := range Builtins() {
		for _, m := range b.Marks {
			if !slices.Contains(fixedFiles(), m.Plot+".svg") || m.Key != "" && !hasKey(b.Vary, m.Key) {
				t.Errorf("%s: %+v would not be drawn", b.Name, m)
			}
		}
	}
}

func TestBuiltinsShowBothDecodersWhereTheyCan(t *testing.T) {
	for _, c := range []struct {
		Request
		want []string
	}{
		{Request{Scenario: "stalling"}, []string{"peeling", "elimination"}},
		{Request{Scenario: "recovery", Sets: []string{"tree={scheme: lcmt, k: 32}", "sampling.count=5"}}, []string{"peeling", "elimination"}},
		{Request{Scenario: "stalling", Vary: []string{"decoder=elimination"}}, []string{"elimination"}},
		{Request{Scenario: "stalling", Sets: []string{"decoder=elimination"}}, nil},
		{Request{Scenario: "stalling", Vary: []string{"tree.scheme=prpcmt,rs2d"}}, nil},
	} {
		c.Registry = attacks.Registry()
		var got []string
		for _, axis := range must(New(t.Context(), c.Request)).Axes {
			if axis.Key == decoderKey {
				got = axis.Values
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s %v %v varies the decoders %q, want %q", c.Scenario, c.Sets, c.Vary, got, c.want)
		}
	}
}

func TestTheDecoderPlaysNoPartInARunsSeed(t *testing.T) {
	lights := Axis{Key: "nodes.light", Values: []string{"1", "2"}}
	alone := Definition{Seed: 7, Repeats: 1, Axes: []Axis{lights}}
	both := Definition{Seed: 7, Repeats: 1, Axes: []Axis{{Key: decoderKey, Values: []string{"peeling", "elimination"}}, lights}}
	got := []uint64{both.seed(1), both.seed(2), both.seed(3), both.seed(4)}
	if want := []uint64{alone.seed(1), alone.seed(2), alone.seed(1), alone.seed(2)}; !slices.Equal(got, want) || want[0] == want[1] {
		t.Errorf("the seeds are %v, want %v", got, want)
	}
}
