// Package redraw draws a plot of saved results again, in the size and words that a paper wants.
package redraw

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/study/compare"
	"github.com/pcmtnet/pcmtnet/internal/study/sweep"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

// Open reads a directory, which has at least one plot. It changes nothing there. Its errors are the user's to mend.
func Open(dir string) (saved bundle.Saved, err error) {
	const hint = "plot takes the directory that run, sweep or compare wrote with --out"
	switch info, err := os.Stat(dir); {
	case errors.Is(err, fs.ErrNotExist):
		return saved, fmt.Errorf("there is no directory %q; %s", dir, hint)
	case err != nil:
		return saved, err
	case !info.IsDir():
		return saved, fmt.Errorf("%s is a file; %s, such as %s", dir, hint, filepath.Dir(dir))
	}
	switch {
	case sweep.Holds(dir):
		saved, err = sweep.OpenSaved(dir)
	case compare.Holds(dir):
		saved, err = compare.OpenSaved(dir)
	case outdir.Has(dir, bundle.ReportFile):
		saved, err = bundle.OpenRun(dir)
	default:
		err = fmt.Errorf("%s holds no results; %s", dir, hint)
	}
	if err == nil && len(saved.Plots) == 0 {
		err = fmt.Errorf("%s has nothing to plot: no block was judged in it, or it repeats a side chain without --vary", dir)
	}
	return saved, err
}

// Choose returns the first plot that fits, and the others of its figure. An empty figure or phase fits all.
func Choose(saved bundle.Saved, figure, phase string) (chosen bundle.SavedPlot, others []bundle.SavedPlot, err error) {
	plots := where(saved.Plots, func(p bundle.SavedPlot) bool { return figure == "" || p.Figure == figure || p.Name == figure })
	if len(plots) == 0 {
		known := distinct(saved.Plots, func(p bundle.SavedPlot) string { return p.Figure })
		hint := words.Suggest(figure, known, "they have "+words.And(known))
		if figure == bundle.MissFigure {
			hint = "it needs a phase in which light nodes should have rejected every block; " + hint
		}
		if strings.HasPrefix(figure, bundle.CDFFigure) && !slices.Contains(known, bundle.CDFFigure) {
			hint = "it needs the " + bundle.VerdictsFile + " of 'pcmtnet run --out', which the engine model, sweeps and earlier releases do not write; " + hint
		}
		return chosen, nil, fmt.Errorf("--figure: these results have no figure %q; %s", figure, hint)
	}
	phases := distinct(plots, func(p bundle.SavedPlot) string { return p.Phase })
	switch plots = where(plots, func(p bundle.SavedPlot) bool { return phase == "" || p.Phase == phase }); {
	case len(plots) > 0 && plots[0].Phase == "":
		// It covers all phases, so those of single phases add nothing.
		return plots[0], where(plots[1:], func(p bundle.SavedPlot) bool { return p.Figure == plots[0].Figure && p.Phase == "" }), nil
	case len(plots) > 0:
		return plots[0], where(plots[1:], func(p bundle.SavedPlot) bool { return p.Figure == plots[0].Figure }), nil
	case len(phases) == 0:
		return chosen, nil, errors.New("--phase: this figure is not drawn for single phases; leave the flag out")
	}
	for i := range phases {
		phases[i] = strconv.Quote(phases[i])
	}
	return chosen, nil, fmt.Errorf("--phase: there is no such plot of %q; write %s", phase, words.Or(phases))
}

func where(plots []bundle.SavedPlot, keep func(bundle.SavedPlot) bool) []bundle.SavedPlot {
	return slices.DeleteFunc(slices.Clone(plots), func(p bundle.SavedPlot) bool { return !keep(p) })
}

func distinct(plots []bundle.SavedPlot, field func(bundle.SavedPlot) string) (values []string) {
	for _, p := range plots {
		if value := field(p); value != "" && !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values
}
