package redraw

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

// Style is how the user wants a plot drawn.
type Style struct {
	Width, Height, Font Length
	NoSetting           bool
	// Renames are each OLD=NEW.
	Renames []string
	// Least is where a logarithmic axis ends, unless it is 0.
	Least float64
}

// Drawing is a plot that is ready to be written.
type Drawing struct {
	// Files has the picture, if one is wanted, and then the plotted values.
	Files []outdir.Loose
	// Lacking is as in chart.Picture.
	Lacking []rune
	// LeftOut is the lines below the legend, if the picture does not have them.
	LeftOut []string
	// Omissions are those of the plot, unless LeftOut has them.
	Omissions []string
}

const valuesEnding = "csv"

// Draw makes the files for a path, whose ending names the format. Its errors are the user's to mend.
func (s Style) Draw(plot chart.Plot, partial bool, path string) (d Drawing, err error) {
	ending := filepath.Ext(path)
	format := chart.Format(strings.ToLower(strings.TrimPrefix(ending, ".")))
	if !slices.Contains([]chart.Format{chart.PDF, chart.SVG, chart.PNG, valuesEnding}, format) {
		return d, fmt.Errorf("--out: %q must be a file that ends in .pdf, .svg, .png or .csv", path)
	}
	if plot, err = s.apply(plot); err != nil {
		return d, err
	}
	if partial {
		plot.Warning = "Partial results: the work was interrupted, or this is one shard of it"
	}
	if plot.NoCaption = s.NoSetting; s.NoSetting {
		d.LeftOut = plot.Caption()
	} else {
		d.Omissions = plot.Omissions()
	}
	if format != valuesEnding {
		picture, err := plot.Draw(format, chart.Size{Width: vg.Length(s.Width), Height: vg.Length(s.Height), Font: vg.Length(s.Font)})
		if err != nil {
			return d, fmt.Errorf("%w\n--no-setting and --no-title leave more room; a length without a unit counts as points", err)
		}
		d.Files, d.Lacking = []outdir.Loose{{Path: path, Content: picture.Content}}, picture.Lacking
		path = strings.TrimSuffix(path, ending) + "." + valuesEnding
	}
	var values bytes.Buffer
	err = plot.WriteCSV(&values, partial)
	d.Files = append(d.Files, outdir.Loose{Path: path, Content: values.Bytes()})
	return d, err
}

func (s Style) apply(plot chart.Plot) (chart.Plot, error) {
	const leastFont, mostFont = 4, 48
	if s.Font < leastFont || s.Font > mostFont {
		return plot, fmt.Errorf("--font-size: %s is out of range; use %dpt to %dpt", &s.Font, leastFont, mostFont)
	}
	if s.Least > 0 {
		if !plot.Y.Log {
			return plot, errors.New("--y-min: this figure's axis is not logarithmic; leave the flag out, or draw --figure miss")
		}
		if plot.Y.Unit == chart.Odds && s.Least > 0.1 {
			return plot, errors.New("--y-min: an axis of odds spans a decade or more; use at most 0.1")
		}
		plot.Y.Least, plot.Y.Include = s.Least, []float64{s.Least}
	}
	return s.rename(plot)
}

// rename finds where OLD ends by the plot's names, since both sides may hold an equals sign.
func (s Style) rename(plot chart.Plot) (chart.Plot, error) {
	names, to := plot.Names(), map[string]string{}
	for _, pair := range s.Renames {
		// A scheme may go by its name in a scenario.
		if name, rest, found := strings.Cut(pair, "="); found && !slices.Contains(names, name) {
			pair = registry.Title(name) + "=" + rest
		}
		var old string
		for _, name := range names {
			if strings.HasPrefix(pair, name+"=") && len(name) > len(old) {
				old = name
			}
		}
		if old == "" {
			for i := range names {
				names[i] = strconv.Quote(names[i])
			}
			return plot, fmt.Errorf("--rename %q: write OLD=NEW, where OLD is %s", pair, cmp.Or(words.Or(names), "a name in the plot; this one has none"))
		}
		to[old] = pair[len(old)+1:]
	}
	return plot.Rename(func(name string) string {
		if renamed, ok := to[name]; ok {
			return renamed
		}
		return name
	}), nil
}
