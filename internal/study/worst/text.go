package worst

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

// longestReplay is the longest command that is still printed.
const longestReplay = 600

// WriteText writes the table of attacks, what it means, and how to replay them.
func (r *Result) WriteText(w io.Writer) error {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: seed %d, %s, %s tried\n%s\n", strings.Join(append([]string{r.Scenario}, r.Values...), ", "), r.Seed,
		words.Plural(r.Dishonest, "dishonest node"), words.Plural(r.Tried, "attack"), r.setting)
	if len(r.Attacks) > 0 {
		fmt.Fprintf(&b, "\n%s", r.table())
	}
	fmt.Fprintf(&b, "\n%s\n", strings.Join(r.conclusions(), "\n"))
	for _, note := range r.Notes {
		fmt.Fprintln(&b, table.Note(note))
	}
	if len(r.Attacks) > 0 {
		b.WriteString("\nto replay a run of each:\n")
	}
	for i, a := range r.Attacks {
		if len(a.Replay) > longestReplay {
			a.Replay = "# too long to print; --json has it, and --out DIR writes its scenario"
		}
		fmt.Fprintf(&b, "%s  # attack %d\n", a.Replay, i+1)
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (r *Result) table() chart.Table {
	number := 0
	return table.Of(r.Attacks, func(row *table.Row, a Attack) {
		description := fmt.Sprintf("%d. %s", number, a.Description)
		number++ // the first call is for the headings
		if a.IsDefault {
			description += " (the default)"
		}
		row.Words("attack", description)
		row.Add("fooled", a.marked(a.Fooled))
		row.Add("95% interval", table.OrDash(a.Fooled > 0 || a.FalseAlarms == 0, table.Interval(a.FooledLow, a.FooledHigh)))
		row.AddIf(a.Miss != nil && *a.Miss > 0, "predicted", table.OrDash(a.Miss != nil, odds(*cmp.Or(a.Miss, new(0.0)))))
		alarms := a.FalseAlarms > 0
		row.AddIf(alarms, "false alarms", a.marked(a.FalseAlarms))
		row.AddIf(alarms, "95% interval", table.OrDash(alarms, table.Interval(a.FalseAlarmsLow, a.FalseAlarmsHigh)))
		played := fmt.Sprintf("%d on %s", len(a.Seeds), a.Engine)
		if a.IdealLinks {
			played += ", ideal links"
		}
		row.Words("seeds", played)
	})
}

func (a Attack) marked(share float64) string {
	if !a.Fresh {
		return table.Percent(share) + "*"
	}
	return table.Percent(share)
}

// odds spares the reader a row of zeros.
func odds(share float64) string {
	if share > 0 && share < 1e-5 {
		return words.Fraction(share)
	}
	return table.Percent(share)
}

func (r *Result) conclusions() (lines []string) {
	if len(r.Attacks) == 0 {
		return []string{"no attack was played in time"}
	}
	line := "the worst attack found fools " + table.Percent(r.Attacks[0].Fooled) + " of the light nodes"
	if r.Default != nil {
		line += ", and the default attack " + table.Percent(r.Default.Fooled)
	}
	alarms := "none that was found raises false alarms"
	if !r.Timed {
		alarms = "false alarms were not searched for, since discrete has played no attack"
	}
	if most := r.mostAlarming(); most.FalseAlarms > 0 {
		alarms = "the most false alarms found are " + table.Percent(most.FalseAlarms)
	}
	theory := "theory gives no bound: " + r.NoBound
	if r.Bound != nil {
		theory = "theory bounds a producer that refuses all nodes the same symbols at " + odds(*r.Bound)
	}
	return []string{line, alarms, theory}
}

func (r *Result) mostAlarming() Attack {
	if len(r.Attacks) == 0 {
		return Attack{}
	}
	return slices.MaxFunc(r.Attacks, func(a, b Attack) int { return cmp.Compare(a.FalseAlarms, b.FalseAlarms) })
}

// Summary has a row for each of several searches.
func Summary(results []*Result) chart.Table {
	found := slices.DeleteFunc(slices.Clone(results), func(r *Result) bool { return len(r.Attacks) == 0 })
	withInterval := func(a Attack) string {
		return fmt.Sprintf("%s (%s)", a.marked(a.Fooled), table.Interval(a.FooledLow, a.FooledHigh))
	}
	return table.Of(found, func(row *table.Row, r *Result) {
		r = cmp.Or(r, &Result{Attacks: []Attack{{}}})
		alarming := r.mostAlarming()
		row.Words("point", strings.Join(r.Values, ", "))
		row.Add("bound", table.OrDash(r.Bound != nil, odds(*cmp.Or(r.Bound, new(0.0)))))
		row.Add("the default fools", table.OrDash(r.Default != nil, withInterval(*cmp.Or(r.Default, &Attack{}))))
		row.Add("the worst found", withInterval(r.Attacks[0]))
		row.Add("most false alarms", alarming.marked(alarming.FalseAlarms))
		row.Words("the worst", r.Attacks[0].Description)
	})
}
