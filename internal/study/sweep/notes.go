package sweep

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

// quantities matches numbers with their units, as in 1m30s and 75.1 MB.
var quantities = regexp.MustCompile(`\b\d\S*( [KMGT]?B\b)?`)

// notes are those of all runs, each once.
func (r *Result) notes() []string {
	notes := append(r.planNotes(), r.gateNotes()...)
	if late := r.runsWith(collector.IsLateNote); late > 0 {
		notes = append(notes, table.Note(fmt.Sprintf("in %d of %s, acceptances came long after the fraud window, since nodes waited to hear from a full node",
			late, words.Plural(len(r.Runs), "run"))))
	}
	if racy := r.racyRuns(); racy > 0 {
		notes = append(notes, table.Note(fmt.Sprintf("%d of %s may not repeat, even with the same seed: verdicts fell close to a deadline, "+
			"or hung on another race; each run's notes in --json say which", racy, words.Plural(len(r.Runs), "run"))))
	}
	if len(r.Measured) > 0 {
		notes = append(notes, table.Note("compute was measured once for each shape; the runs' commands hold the times, and a new sweep measures anew"))
	}
	return append(notes, table.Extensions(r.Extensions)...)
}

// planNotes are about the settings. Of those that differ only in their numbers it gives a few, or they would crowd out the rest.
func (r *Result) planNotes() (notes []string) {
	const mostKinds, mostAlike = 20, 3
	var all []string
	for _, run := range r.Runs {
		for _, note := range run.Report.Notes {
			if !collector.IsMeasuredNote(note) && !slices.Contains(all, note) {
				all = append(all, note)
			}
		}
	}
	kinds := groupBy(all, func(note string) string { return quantities.ReplaceAllString(note, "") })
	for _, alike := range kinds[:min(len(kinds), mostKinds)] {
		for _, note := range alike[:min(len(alike), mostAlike)] {
			notes = append(notes, table.Note(note))
		}
		if more := len(alike) - mostAlike; more > 0 {
			notes = append(notes, table.Note(words.Plural(more, "more note")+" like that, with other numbers; each run's notes in --json have them"))
		}
	}
	return notes
}

// gateNotes differ from run to run in their figures, so the first run of a point speaks for it.
func (r *Result) gateNotes() (notes []string) {
	noted := slices.DeleteFunc(slices.Clone(r.Runs), func(run Run) bool { return !slices.ContainsFunc(run.Report.Notes, collector.IsGateNote) })
	noted = slices.CompactFunc(noted, func(a, b Run) bool { return slices.Equal(a.Values, b.Values) })
	for _, run := range noted[:min(len(noted), mostNamed)] {
		point, _ := r.locate(run.Number)
		for _, note := range run.Report.Notes {
			if collector.IsGateNote(note) {
				notes = append(notes, table.Note(fmt.Sprintf("run %d, %s: %s", run.Number, r.describe(point), note)))
			}
		}
	}
	if more := len(noted) - mostNamed; more > 0 {
		notes = append(notes, table.Note("the like holds at "+words.Plural(more, "more point")))
	}
	return notes
}

// racyRuns counts those whose verdicts hung on a race.
func (r *Result) racyRuns() int { return r.runsWith(collector.IsRaceNote) }

// runsWith counts those that have a kind of note.
func (r *Result) runsWith(kind func(note string) bool) (runs int) {
	for _, run := range r.Runs {
		if slices.ContainsFunc(run.Report.Notes, kind) {
			runs++
		}
	}
	return runs
}
