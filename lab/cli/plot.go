package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pcmtnet/pcmtnet/internal/study/redraw"
	"github.com/pcmtnet/pcmtnet/internal/text/columns"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

type plotFlags struct {
	figure, phase, out    string
	title, xLabel, yLabel string
	style                 redraw.Style
	noTitle, list, force  bool
}

func newPlotCommand() *cobra.Command {
	f := plotFlags{style: redraw.Style{Width: redraw.Column, Font: redraw.DefaultFont}}
	cmd := &cobra.Command{
		Use:   "plot DIR",
		Short: "Draw a plot of saved results for a paper, as PDF, SVG or PNG",
		Long: `Draw a plot again from the directory that run, sweep or compare wrote with --out.
Nothing is run. The plotted values go into a CSV file of the same name.

A length is a number with mm, cm, in or pt. The words column and page stand for
84mm and 178mm, the widths in a paper of two columns.

A PDF has its font embedded, and a PNG has 300 dpi. Labels are plain text, without
TeX. The font has Latin, Greek and Cyrillic letters; for other scripts, write SVG.
Colours follow the order of --vary or --schemes, so keep that the same in a paper.
In the CSV file, rates are fractions and sizes are bytes.

Against the number of samples, a predicted line is exact everywhere. Against other
keys, it is exact only at the markers. A cdf takes the first 16 phases, and needs
the run's whole verdicts.csv. A sweep is pooled anew from its events.jsonl.`,
		Example: `  pcmtnet plot results --figure miss --out miss.pdf
  pcmtnet plot results --figure cdf --out cdf.png
  pcmtnet plot results --list
  pcmtnet plot results --no-title --width page --height 8cm --rename 'polar tree=PrPCMT'`,
		Args:              needs(1, 1, "the directory that run, sweep or compare wrote with --out"),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE:              func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&f.list, "list", false, "list the figures in DIR, and draw none")
	command.WordVar(cmd, &f.figure, "figure", "", "`NAME` of the figure, such as detection, miss or cdf (default: the first)")
	flags.StringVar(&f.phase, "phase", "", "`NAME` of the phase, where a sweep has a figure for each (default: the first), or of the only one in a cdf")
	flags.StringVar(&f.out, "out", "", "`FILE` to write: .pdf, .svg or .png, or .csv for the values alone (default: the figure's name, as PDF)")
	flags.BoolVar(&f.force, "force", false, "replace the files if they exist")
	flags.Var(&f.style.Width, "width", "`LENGTH` of the whole picture's width")
	flags.Var(&f.style.Height, "height", "`LENGTH` of its height, with the legend (default: what it needs)")
	flags.Var(&f.style.Font, "font-size", "`LENGTH` of the legend's and the ticks' font")
	flags.StringVar(&f.title, "title", "", "your own `TEXT` for the title")
	flags.BoolVar(&f.noTitle, "no-title", false, "leave the title out")
	flags.BoolVar(&f.style.NoSetting, "no-setting", false, "leave out the lines below the legend, such as the shape and the attack, and print them for your caption")
	flags.StringVar(&f.xLabel, "x-label", "", "your own `TEXT` for the horizontal axis")
	flags.StringVar(&f.yLabel, "y-label", "", "your own `TEXT` for the vertical axis")
	flags.StringArrayVar(&f.style.Renames, "rename", nil, "replace a name in the legend or on an axis, as `OLD=NEW`; may be repeated")
	flags.Var((*units.Fraction)(&f.style.Least), "y-min", "`VALUE` at which a logarithmic vertical axis ends, such as 1e-9")
	cmd.MarkFlagsMutuallyExclusive("title", "no-title")
	cmd.MarkFlagsMutuallyExclusive("list", "out")
	return cmd
}

func (f *plotFlags) run(cmd *cobra.Command, dir string) error {
	saved, err := redraw.Open(dir)
	if err != nil {
		return command.BadInput(err)
	}
	if f.list {
		return listPlots(cmd.OutOrStdout(), saved)
	}
	chosen, others, err := redraw.Choose(saved, f.figure, f.phase)
	if err != nil {
		return command.BadInput(err)
	}
	if cmd.Flags().Changed("y-min") && !(f.style.Least > 0) {
		return command.BadInput(errors.New("--y-min: a logarithmic axis ends above 0; write a value such as 1e-9"))
	}
	unlessGiven(cmd, "out", &f.out, chosen.Name+"."+string(chart.PDF))
	plot, err := chosen.Load()
	if err != nil {
		return command.BadInput(err)
	}
	drawing, err := f.style.Draw(f.relabel(cmd, plot), saved.Partial, f.out)
	if err != nil {
		return command.BadInput(err)
	}
	var paths []string
	for _, file := range drawing.Files {
		if err := file.Check(f.force); err != nil {
			return command.BadInput(err)
		}
		paths = append(paths, file.Path)
	}
	for _, file := range drawing.Files {
		if err := file.Write(); err != nil {
			return err
		}
	}
	printNotes(cmd.ErrOrStderr(), plotNotes(chosen, others, drawing))
	fmt.Fprintf(cmd.OutOrStdout(), "wrote %s: %s\n", strings.Join(paths, " and "), columns.OneLine(chosen.Title))
	for _, line := range drawing.LeftOut {
		fmt.Fprintln(cmd.OutOrStdout(), columns.OneLine(line))
	}
	return nil
}

// relabel tells a label that is given as empty from one that is not given.
func (f *plotFlags) relabel(cmd *cobra.Command, plot chart.Plot) chart.Plot {
	unlessGiven(cmd, "title", &f.title, plot.Title)
	unlessGiven(cmd, "x-label", &f.xLabel, plot.X.Label)
	unlessGiven(cmd, "y-label", &f.yLabel, plot.Y.Label)
	plot.Title, plot.X.Label, plot.Y.Label = f.title, f.xLabel, f.yLabel
	if f.noTitle {
		plot.Title = ""
	}
	return plot
}

func plotNotes(chosen bundle.SavedPlot, others []bundle.SavedPlot, drawing redraw.Drawing) (notes []string) {
	var flags []string
	seen := map[string]bool{chosen.Phase: true}
	for _, other := range others {
		// A second plot of one phase has the curves that did not fit on the first.
		if seen[other.Phase] {
			flags = append(flags, bundle.Command("--figure", other.Name))
		} else {
			flags, seen[other.Phase] = append(flags, bundle.Command("--phase", other.Phase)), true
		}
	}
	if len(flags) > 0 {
		notes = append(notes, columns.OneLine("there is more of this figure: "+strings.Join(flags, ", ")))
	}
	for _, omission := range drawing.Omissions {
		notes = append(notes, columns.OneLine(omission))
	}
	if len(drawing.Lacking) > 0 {
		notes = append(notes, fmt.Sprintf("warning: the font lacks %q, so the picture has question marks there; write SVG, or use other words", string(drawing.Lacking)))
	}
	return notes
}

// listPlots has a line for each figure, with the title of the plot that its name gives.
func listPlots(w io.Writer, saved bundle.Saved) error {
	table := columns.Table{Header: []string{"figure", "shows"}, Words: []int{0, 1}}
	listed := map[string]bool{}
	for _, plot := range saved.Plots {
		if !listed[plot.Figure] {
			table.Add(plot.Figure, plot.Title)
		}
		listed[plot.Figure] = true
	}
	_, err := io.WriteString(w, table.String())
	return err
}
