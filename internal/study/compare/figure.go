package compare

import (
	"io"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

// figure is one plot with the data behind it.
type figure struct {
	file    string // without its extension
	caption string
	column  string // of the values, in the CSV
	plot    chart.Plot
	data    []datum
}

// datum is one point of a figure.
type datum struct {
	series string
	shape  design.Shape
	x, y   float64
	// bound says that y rests on a threshold that may be lower, so y may be higher.
	bound bool
}

// add draws data as one series.
func (f *figure) add(series chart.Series, data []datum) {
	for _, d := range data {
		d.series = series.Name
		f.data = append(f.data, d)
		series.Points = append(series.Points, chart.Point{X: d.x, Y: d.y})
	}
	if len(data) > 0 && data[len(data)-1].bound {
		series.Name += ", at best"
	}
	f.plot.Series = append(f.plot.Series, series)
}

func (f figure) files() chart.Files { return chart.Files{f.file + ".svg", f.file + ".csv"} }

func (f figure) write(dir *outdir.Dir) error {
	svg, err := f.plot.SVG()
	if err != nil {
		return err
	}
	if err := dir.WriteBytes(f.file+".svg", svg); err != nil {
		return err
	}
	return dir.Write(f.file+".csv", f.writeCSV)
}

func (f figure) writeCSV(w io.Writer) error {
	cell := func(n int) string {
		if n == 0 {
			return ""
		}
		return strconv.Itoa(n)
	}
	table := outdir.NewCSV(w, "series", "scheme", "k", "rate", "q", "layers", "symbol_size", "block_bytes", f.column, "guaranteed")
	for _, d := range f.data {
		s := d.shape
		table.Row(d.series, s.Scheme, cell(s.K), outdir.Float(s.Rate), cell(s.Q), cell(s.Layers), cell(s.SymbolSize), cell(s.K*s.SymbolSize),
			outdir.Float(d.y), strconv.FormatBool(!d.bound))
	}
	return table.Flush()
}
