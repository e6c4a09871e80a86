package sweep

import (
	"fmt"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

func TestNotesThatDifferInNumbersDoNotCrowdOutOthers(t *testing.T) {
	var r Result
	add := func(note string) {
		r.Runs = append(r.Runs, Run{Report: &report.Report{Run: report.Run{Notes: []string{note}}}})
	}
	for i := range 30 {
		add(fmt.Sprintf("warning: a link needs %ds for %d KB", i, i))
	}
	add("warning: nodes cannot keep up")
	add("warning: a link needs 1m30s for 1.5 GB")
	add("warning: a link needs 0s for 0 KB")
	want := []string{
		"warning: a link needs 0s for 0 KB",
		"warning: a link needs 1s for 1 KB",
		"warning: a link needs 2s for 2 KB",
		"note: 28 more notes like that, with other numbers; each run's notes in --json have them",
		"warning: nodes cannot keep up",
	}
	if got := r.planNotes(); !slices.Equal(got, want) {
		t.Errorf("the notes are %q, want %q", got, want)
	}
}
