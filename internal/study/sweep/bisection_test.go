package sweep

import (
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
)

func TestBisectionValues(t *testing.T) {
	for text, want := range map[string]string{
		"1..4":              "1 2 3 4",
		"1..10:4":           "1 5 9 10",
		"0.1..0.3:0.1":      "0.1 0.2 0.3",
		"500ms..1s:250ms":   "500ms 750ms 1000ms",
		"0..10%:5%":         "0% 5% 10%",
		"16..256:x4":        "16 64 256",
		"1KB,2KiB,1MB":      "1KB 2KiB 1MB",
		"10Mbit..30Mbit:10": "needs a unit",
		"5..1":              "must rise",
		"3,1":               "must rise",
		"1..1":              "one value is no range",
		"0.1..0.5":          "needs a step",
		"1..9:0":            "step must be above 0",
		"1-9":               "two dots",
		"1...9":             "two dots",
		"a,b":               "no number",
		"1..1e12":           "larger steps",
	} {
		var got []string
		b, err := ParseBisection("key=" + text)
		if err != nil {
			if !strings.Contains(err.Error(), want) {
				t.Errorf("%s: %v", text, err)
			}
			continue
		}
		for i := range b.count {
			got = append(got, b.value(i))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s gives %v", text, got)
		}
	}
}

// smallBisection hides half of an uncoded block, so that n samples miss with odds of 2^-n.
func smallBisection() Request {
	return Request{Registry: attacks.Registry(), Scenario: "withhold", Engine: "model", Seed: new(uint64(1)), Repeats: 2, Bisect: "sampling.count=1..30", Sets: []string{
		"tree={scheme: uncoded, k: 32}", "nodes.light=2", "sampling.replacement=true",
		"phases=[{name: p, attacks: [withhold: {pattern: random, fraction: 50%}], expect: {miss: {max: 0.001}}}]",
	}}
}

func TestABisectionResumesToTheSameBytes(t *testing.T) {
	whole, pieces := t.TempDir(), t.TempDir()
	result, _ := playInto(t, smallBisection(), whole, -1)
	if l := result.Limits[0]; *l.Holds != "10" || *l.Fails != "9" || l.Irregular || !result.Passed || result.Partial {
		t.Fatalf("got %+v", result)
	}
	partial, _ := playInto(t, smallBisection(), pieces, 4)
	if !partial.Partial || partial.Passed || len(partial.Limits) > 0 {
		t.Errorf("after 4 runs: %+v", partial)
	}
	if _, resumed := playInto(t, smallBisection(), pieces, -1); resumed != 4 || !maps.Equal(contents(whole), contents(pieces)) {
		t.Errorf("resumed after %d runs, to other files", resumed)
	}
	if err := os.Remove(filepath.Join(whole, "events.jsonl")); err != nil {
		t.Fatal(err)
	}
	if got := must(OpenSaved(whole)).Plots[0].Series[0].Points; len(got) != 2 || got[1].Y != 10 {
		t.Errorf("sweep.json alone plots %+v", got)
	}
}

func TestAShardedBisectionKeepsVariationsWithTheirPoint(t *testing.T) {
	const fraction = "phases.p.attacks.withhold.fraction"
	base := smallBisection()
	b := &Builtin{
		Name: "limits", Scenario: base.Scenario, Engine: base.Engine, Sets: base.Sets, Bisect: base.Bisect,
		Vary: []string{fraction + "=50%,75%"},
		// This is the third row, so dealing out rows would part it from the second.
		Variations: []Variation{{Label: "stricter", At: []string{fraction + "=75%"}, Sets: []string{"phases.p.expect.miss.max=1e-6"}}},
	}
	play := func(shard Shard, dir string, runs int) *Result {
		request := Request{Registry: base.Registry, Scenario: b.Name, Seed: base.Seed, Repeats: 2, Shard: shard}
		result, _ := playSweepInto(t, must(newSweep(t.Context(), request, b)), dir, runs)
		return result
	}
	whole := t.TempDir()
	play(Whole, whole, -1)

	parts := []string{t.TempDir(), t.TempDir()}
	play(Shard{1, 2}, parts[0], -1)
	play(Shard{2, 2}, parts[1], 4)
	if _, err := Merge(parts, "", false); err == nil || !strings.Contains(err.Error(), "unfinished: 2\n") {
		t.Errorf("with shard 2 interrupted: %v", err)
	}
	if second := play(Shard{2, 2}, parts[1], -1); len(second.Limits) != 2 || !second.Partial || !second.Passed {
		t.Errorf("shard 2 has the limits %+v; partial %v, passed %v", second.Limits, second.Partial, second.Passed)
	}
	merged := t.TempDir()
	must(Merge(parts, merged, false))
	if !maps.Equal(contents(whole), contents(merged)) {
		t.Error("the merged files differ from one machine's")
	}
}

func TestLabelsAndVariationsYieldToTheUser(t *testing.T) {
	const fraction, bound = "phases.p.attacks.withhold.fraction", "phases.p.expect.miss.max"
	base := smallBisection()
	b := &Builtin{
		Name: "limits", Scenario: base.Scenario, Engine: base.Engine, Sets: base.Sets, Bisect: base.Bisect,
		Choices:    []Choices{{"hidden", []Option{{"half", []string{fraction + "=50%"}}, {"most of it", []string{fraction + "=75%"}}}}},
		Variations: []Variation{{Label: "stricter", At: []string{"hidden=half"}, Sets: []string{bound + "=1e-6"}}},
	}
	for _, c := range []struct {
		Request
		want []string
	}{
		{Request{}, []string{"half 10", "most of it 5", "half stricter 20"}},
		{Request{Vary: []string{"hidden=most of it"}}, []string{"most of it 5"}},
		{Request{Sets: []string{bound + "=0.01"}}, []string{"half 7", "most of it 4"}},
		{Request{Sets: []string{fraction + "=75%"}}, []string{"5", "stricter 10"}},
		{Request{Bisect: "sampling.count=6..8"}, []string{"half none", "most of it all", "half stricter none"}},
		{Request{Sets: []string{"sampling.count=10"}}, nil},
	} {
		c.Registry, c.Scenario = base.Registry, b.Name
		result := must(must(newSweep(t.Context(), c.Request, b)).Play(t.Context(), Options{Jobs: 2, Memory: 1 << 40}))
		var got []string
		for _, l := range result.Limits {
			got = append(got, strings.Join(strings.Fields(strings.Join(l.Values, " ")+" "+l.Variation+" "+l.holdsText()), " "))
		}
		if !slices.Equal(got, c.want) || !result.Passed || !strings.HasPrefix(result.command(), "pcmtnet sweep limits ") {
			t.Errorf("%v: got %q from %s", c.arguments(), got, result.command())
		}
	}
}

func TestBuiltinVariationsNamePointsThatExist(t *testing.T) {
	for _, b := range Builtins() {
		s := &Sweep{}
		if len(b.Variations) > 0 && (b.Bisect == "" || s.readAxes(b.under(Request{})) != nil || s.addLabelled(&b, Request{}) != nil) {
			t.Fatalf("%s has variations, but no bisection or no sound grid", b.Name)
		}
		for _, v := range b.Variations {
			s.Variations = nil
			s.addVariations([]Variation{v}, nil)
			unknown := slices.ContainsFunc(v.At, func(pair string) bool {
				return !slices.ContainsFunc(s.Axes, func(a Axis) bool { return a.Key == keyOf(pair) })
			})
			if unknown || len(s.Variations) == 0 {
				t.Errorf("%s: %q is at no point", b.Name, v.Label)
			}
		}
	}
}

func TestACapEndsOnlyTheBuiltinRangeOfItsOwnPoints(t *testing.T) {
	const fraction = "phases.p.attacks.withhold.fraction"
	base := smallBisection()
	b := &Builtin{
		Name: "limits", Scenario: base.Scenario, Engine: base.Engine, Sets: base.Sets, Bisect: "sampling.count=1,2,3,5,8,10,20",
		Choices: []Choices{{"hidden", []Option{{"half", []string{fraction + "=50%"}}, {"most", []string{fraction + "=75%"}}}}},
		Caps:    map[string][]Cap{"hidden": {{"half", "8"}}},
	}
	for bisect, want := range map[string][]string{"": {"none", "5"}, b.Bisect: {"10", "5"}} {
		asked := Request{Registry: base.Registry, Scenario: b.Name, Bisect: bisect}
		result := must(must(newSweep(t.Context(), asked, b)).Play(t.Context(), Options{Jobs: 2, Memory: 1 << 40}))
		got := []string{result.Limits[0].holdsText(), result.Limits[1].holdsText()}
		said := strings.Contains(result.limitsText(), "For half the range ends at 8.")
		if !slices.Equal(got, want) || said != (bisect == "") {
			t.Errorf("with --bisect %q: %s", bisect, result.limitsText())
		}
	}
}

func TestALimitThatHoldsUpToItsCapIsNotDrawnAsEndless(t *testing.T) {
	const fraction = "phases.p.attacks.withhold.fraction"
	base := smallBisection()
	b := &Builtin{
		Name: "limits", Scenario: base.Scenario, Engine: base.Engine, Sets: base.Sets, Bisect: "sampling.count=10,12,20",
		Choices: []Choices{{"hidden", []Option{{"half", []string{fraction + "=50%"}}, {"most", []string{fraction + "=75%"}}}}},
		Caps:    map[string][]Cap{"hidden": {{"half", "12"}}},
	}
	asked := Request{Registry: base.Registry, Scenario: b.Name}
	result := must(must(newSweep(t.Context(), asked, b)).Play(t.Context(), Options{Jobs: 2, Memory: 1 << 40}))
	points := result.limitPlots()[0].Plot.Series[0].Points
	if points[0].Y != 12 || !math.IsInf(points[1].Y, 1) || !strings.Contains(result.limitsText(), "12 or more") {
		t.Errorf("it draws %+v, and prints %s", points, result.limitsText())
	}
}
