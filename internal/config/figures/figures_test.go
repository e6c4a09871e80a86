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

// A field of another type, or a time without a role, would be in the JSON and in no view.
func TestEveryFieldIsDeclared(t *testing.T) {
	for _, part := range []*Part{Light, Reasons, Full, Oracle} {
		for field := range part.in(&report.Figures{}).Type().Elem().Fields() {
			listed := slices.ContainsFunc(Counts(part), func(c Count) bool { return c.field == field.Index[0] })
			if !listed && field.Name != "Reasons" && field.Name != "StalledOn" {
				t.Errorf("%s.%s is no int64", part.Path, field.Name)
			}
		}
	}
	for _, time := range Times {
		if !time.ofCohorts() && time.Roles[report.Ledger] == "" {
			t.Errorf("no role is timed to %s", time.Name)
		}
	}
	for _, o := range Overheads {
		if o.Doc == "" && o.Metric != "-" || (o.Plot == "") != (o.Title == "") {
			t.Errorf("%s lacks its doc, or half of its plot", o.Name)
		}
	}
}
