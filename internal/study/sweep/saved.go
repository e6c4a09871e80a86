package sweep

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

// Holds reports whether a directory is that of a sweep, finished or not.
func Holds(dir string) bool {
	return outdir.Has(dir, resultFile) || outdir.Has(dir, journalFile)
}

// OpenSaved returns the plots of a stored sweep: those of its page, and then those that the page found dull.
func OpenSaved(dir string) (bundle.Saved, error) {
	r, err := readResult(dir)
	if err != nil {
		return bundle.Saved{}, err
	}
	saved, p := bundle.Saved{Partial: r.Partial}, r.plotter()
	if r.Bisect != nil && len(r.Limits) == 0 && r.Missing == 0 {
		return saved, fmt.Errorf("%s has nothing to plot, since shard %s got no point; plot what 'pcmtnet sweep merge' writes", dir, r.Shard)
	}
	if r.Bisect != nil && len(r.Limits) == 0 {
		return saved, fmt.Errorf("%s has nothing to plot, since no bisection in it has ended; the command that began it resumes it", dir)
	}
	if r.Bisect != nil {
		saved.Plots = r.limitPlots()
		return saved, nil
	}
	if saved.Add(r.byPhaseFigures()...); len(r.Axes) == 0 {
		return saved, nil
	}
	topics := append(r.phaseTopics(), r.runTopics()...)
	all := allSubjects()
	place := func(p bundle.SavedPlot) int {
		return slices.IndexFunc(all, func(s subject) bool { return s.file == p.Figure })
	}
	for _, onPage := range []bool{true, false} {
		var plots []bundle.SavedPlot
		for _, t := range topics {
			for _, s := range t.subjects {
				if p.shows(s, t.cells) == onPage && exist(s.parts(t.cells)[0].readings(t.cells)) {
					plots = append(plots, p.plots(s, t.cells)...)
				}
			}
		}
		slices.SortStableFunc(plots, func(a, b bundle.SavedPlot) int { return place(a) - place(b) })
		saved.Plots = append(saved.Plots, plots...)
	}
	return saved, nil
}

// readResult pools the runs anew where it can, so that results of an earlier version get today's intervals and figures.
// The events may be large, and without them the pooled figures will do.
func readResult(dir string) (*Result, error) {
	for _, name := range []string{journalFile, bundle.EventsFile} {
		file, err := os.Open(filepath.Join(dir, name))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return nil, err
		}
		defer file.Close()
		l, err := readLog(file)
		switch {
		case err != nil:
			return nil, fmt.Errorf("%s %w", file.Name(), err)
		case name == bundle.EventsFile && l.missing() > 0:
			return nil, fmt.Errorf("%s is cut off or damaged, and lacks %d of its runs; copy it again, or remove it to plot from %s", file.Name(), l.missing(), resultFile)
		}
		return l.result(), nil
	}
	return readPooled(filepath.Join(dir, resultFile))
}

func readPooled(path string) (*Result, error) {
	r, err := bundle.ReadJSON[Result](path)
	if err != nil {
		return nil, err
	}
	damaged := fmt.Errorf("%s is damaged, or was not written by 'pcmtnet sweep'", path)
	if r.Definition == nil || r.checkSize() != nil || slices.ContainsFunc(r.Runs, func(run Run) bool { return run.Report == nil }) {
		return nil, damaged
	}
	if err := bundle.CheckFormat(r.Format); err != nil {
		return nil, fmt.Errorf("%s %w", path, err)
	}
	for i := range r.Points {
		point := &r.Points[i]
		run := slices.IndexFunc(r.Runs, func(run Run) bool { return slices.Equal(run.Values, point.Values) })
		if run < 0 || len(point.Values) != len(r.columns()) || !r.onGrid(point.Values[:len(r.Axes)]) {
			return nil, damaged
		}
		point.run = r.Runs[run].Report.Run
	}
	if slices.ContainsFunc(r.Limits, func(l Limit) bool { return !r.onGrid(l.Values) || !l.whole() }) {
		return nil, damaged
	}
	return &r, nil
}

func (d *Definition) onGrid(values []string) bool {
	return slices.EqualFunc(d.Axes, values, func(a Axis, value string) bool { return slices.Contains(a.Values, value) })
}

func (l Limit) whole() bool {
	return len(l.Seeds) > 0 && !slices.ContainsFunc(l.Seeds, func(s SeedLimit) bool { return len(s.Played) == 0 || s.Holds == nil && s.Fails == nil })
}

// recallAttacks completes a record of an earlier release from its blocks.
func (r record) recallAttacks() error {
	if !slices.ContainsFunc(r.Trials, func(t collector.Trials) bool { return t.Attacks == nil }) {
		return nil
	}
	attacks := bundle.Attacks{}
	err := attacks.Read(io.NewSectionReader(r.lines, 0, r.lines.Size()))
	for i, t := range r.Trials {
		r.Trials[i].Attacks = attacks[figures.Group{Phase: t.Phase, Spared: t.Spared}.Name()]
	}
	return err
}
