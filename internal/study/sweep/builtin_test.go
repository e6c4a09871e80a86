package sweep

import (
	"slices"
	"testing"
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
