package collector

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/report"
)

func TestEveryCountAddsUp(t *testing.T) {
	for _, c := range figures.All {
		text := fmt.Sprintf(`{%q: 21}`, c.Name)
		for _, key := range slices.Backward(strings.Split(c.Part.Path, ".")) {
			text = fmt.Sprintf(`{%q: %s}`, key, text)
		}
		f := report.Figures{Oracle: &report.Oracle{}}
		if err := json.Unmarshal([]byte(text), &f); err != nil {
			t.Fatal(err)
		}
		s := sum{verdictSum: verdictSum{Light: f.Light, Full: f.Full}, Oracle: oracleSum{Oracle: *f.Oracle}}
		add(&s, new(s))
		twice := report.Figures{Light: s.Light, Full: s.Full, Oracle: &s.Oracle.Oracle}
		for _, other := range figures.All {
			if got := other.Of(&twice); got != 2*other.Of(&f) || other == c && got != 42 {
				t.Errorf("twice %s gives %s the count %d", text, other.Column, got)
			}
		}
	}
}

func TestWhatIsNoCountHasItsOwnRule(t *testing.T) {
	var total sum
	for _, block := range []sum{
		{Held: heldUp{1, 9}, Recovery: recoverySum{MostFooled: 5, Needed: report.Spread{Blocks: 1, Min: 7, Mean: 7, Max: 7}}},
		{Held: heldUp{2, 4}, Recovery: recoverySum{MostFooled: 3, Disclosing: true, NoBound: "first"}},
		{Recovery: recoverySum{NoBound: "second", Needed: report.Spread{Blocks: 1, Min: 9, Mean: 9, Max: 9}}},
	} {
		add(&total, &block)
	}
	want := recoverySum{MostFooled: 5, Disclosing: true, NoBound: "first", Needed: report.Spread{Blocks: 2, Min: 7, Mean: 16, Max: 9}}
	if total.Recovery != want || total.Held != (heldUp{3, 9}) {
		t.Errorf("got %+v and %+v", total.Recovery, total.Held)
	}
}
