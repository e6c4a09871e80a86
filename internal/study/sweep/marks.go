package sweep

import (
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

// Mark is a value to compare with, which a built-in sweep draws as a line across a plot.
type Mark struct {
	// Plot is the plot's file, without its number or ending. Phase is empty for all phases.
	Plot  string `json:"plot"`
	Phase string `json:"phase,omitempty"`
	// Key is the varied key that Value is of. It is empty for a value of the plotted figure.
	Key   string  `json:"key,omitempty"`
	Value float64 `json:"value"`
	Label string  `json:"label"`
	// Published says that others found the value, for the sweep's own scenario and no other.
	Published bool `json:"published,omitempty"`
}

// marksFor leaves the published values out if the user changes more than the size of the sweep.
func (b Builtin) marksFor(r Request) []Mark {
	altered := func(m Mark) bool {
		return slices.ContainsFunc(r.pairs(), func(pair string) bool {
			key := keyOf(pair)
			return key != m.Key && key != "seed" && !strings.HasSuffix(key, ".blocks")
		})
	}
	return slices.DeleteFunc(slices.Clone(b.Marks), func(m Mark) bool { return m.Published && altered(m) })
}

// mark adds the sweep's marks to a plot, and the subject's own where the sweep has none on that axis.
func (p *plotter) mark(plot *chart.Plot, s subject, cells []cell) {
	for _, m := range p.Marks {
		switch drawn := (chart.Mark{Value: m.Value, Label: m.Label}); {
		case m.Plot != s.file || m.Phase != "" && m.Phase != cells[0].Phase:
		case m.Key == "":
			plot.Y.Marks = append(plot.Y.Marks, drawn)
		case m.Key == p.Axes[p.x.index].Key && p.x.Names == nil:
			plot.X.Marks = append(plot.X.Marks, drawn)
		}
	}
	if plot.Y.Marks == nil && s.marks != nil {
		plot.Y.Marks = s.marks(cells)
	}
}
