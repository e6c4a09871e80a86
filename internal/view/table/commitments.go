package table

import (
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

// Commitments is the table of each phase's first commitments. It has no rows for a scheme without any.
func Commitments(r *report.Report) chart.Table {
	const mostShown = 4
	t := chart.Table{Header: []string{"phase", "distinct commitments"}, Words: []int{0, 1}}
	for _, row := range figures.Groups(r) {
		name := row.Name()
		for _, line := range FirstOf(row.Commitments, mostShown, "--json") {
			t.Add(name, line)
			name = ""
		}
	}
	return t
}

// FirstOf shortens a list to so many lines. Each commitment stays whole, so that it can be looked up elsewhere.
func FirstOf(commitments []string, lines int, whereAllAre string) []string {
	if len(commitments) <= lines {
		return commitments
	}
	shown := commitments[: lines-1 : lines-1]
	return append(shown, fmt.Sprintf("and %d more, in %s", len(commitments)-len(shown), whereAllAre))
}
