package figures

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

// A count whose tags clash with another's would silently take its place in some view.
func TestEveryCountHasNamesOfItsOwn(t *testing.T) {
	seen := map[string]bool{}
	for _, c := range All {
		names := []string{"column " + c.Column}
		if c.Expected {
			names = append(names, "key "+c.Key())
		}
		if !c.Verdict {
			names = append(names, "metric "+c.Metric)
		}
		for _, name := range names {
			if seen[name] || c.Doc == "" {
				t.Errorf("%s.%s has no doc, or shares the %s", c.Part.Path, c.Name, name)
			}
			seen[name] = true
		}
	}
}

func TestEveryCountIsReadWhereJSONHasIt(t *testing.T) {
	for _, c := range All {
		text := fmt.Sprintf(`{%q: 42}`, c.Name)
		for _, key := range slices.Backward(strings.Split(c.Part.Path, ".")) {
			text = fmt.Sprintf(`{%q: %s}`, key, text)
		}
		f := report.Figures{Oracle: &report.Oracle{}}
		if err := json.Unmarshal([]byte(text), &f); err != nil {
			t.Fatal(err)
		}
		for _, other := range All {
			if got := other.Of(&f); (got == 42) != (other == c) || got != 42 && got != 0 {
				t.Errorf("%s gives %s the count %d", text, other.Column, got)
			}
		}
	}
}
