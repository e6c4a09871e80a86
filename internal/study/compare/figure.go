package compare

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/view/caption"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// figure is one of the paper's plots. Its series follow from its data, which is all that is stored of it.
type figure struct {
	file    string // without its extension
	caption string
	column  string     // of the values, in the CSV
	plot    chart.Plot // without series
	x       func(design.Shape) float64
	// ofCodes says that it shows bare codes, whose curves go by rate. Those of trees go by scheme.
	ofCodes bool
	// byThreshold says that its values rest on thresholds, so that it has no LDPC code beyond mostSolvedK.
	byThreshold bool
	data        []datum
}

// datum is one point of a figure.
type datum struct {
	series string
	shape  design.Shape
	y      float64
	// bound says that y rests on a threshold that may be lower, so y may be higher.
	bound bool
}

// add takes the next point of a series.
func (f *figure) add(series string, d datum) {
	d.series = series
	f.data = append(f.data, d)
}

func (f figure) files() chart.Files { return chart.Files{f.file + ".svg", f.file + ".csv"} }

func (f figure) drawn() chart.Figure {
	plot, dashes := f.plot, map[int]int{}
	var shapes []scheme.Spec
	for i, d := range f.data {
		if i == 0 || d.series != f.data[i-1].series {
			name, pen := f.legend(d)
			dashes[pen]++
			plot.Series = append(plot.Series, chart.Series{Name: name, Look: chart.MarkedLine, Pen: pen, Dash: dashes[pen]})
		}
		series := &plot.Series[len(plot.Series)-1]
		series.Points, shapes = append(series.Points, chart.Point{X: f.x(d.shape), Y: d.y}), append(shapes, scheme.Spec(d.shape))
		if d.bound && !strings.HasSuffix(series.Name, atBest) {
			series.Name += atBest
		}
	}
	hasLDPC := slices.ContainsFunc(f.data, func(d datum) bool { return d.shape.Scheme == ldpc })
	goesFurther := slices.ContainsFunc(f.data, func(d datum) bool { return d.shape.K > mostSolvedK })
	if f.byThreshold && hasLDPC && goesFurther {
		plot.LeaveOut("%s beyond k = %d, for which the paper solves no threshold", caption.Scheme(ldpc), mostSolvedK)
	}
	if !f.ofCodes {
		plot.Setting = append(caption.Shapes(shapes...), plot.Setting...)
	}
	return chart.Figure{Plot: plot, Caption: f.caption, Files: f.files()}
}

// legend spells out the name that a series has in the CSV.
func (f figure) legend(d datum) (name string, pen int) {
	if f.ofCodes {
		// The pens of rates are not those of schemes.
		return d.series, 4 + slices.IndexFunc(families, func(f family) bool { return f.rate == d.shape.Rate })
	}
	return caption.Scheme(d.shape.Scheme) + strings.Replace(strings.TrimPrefix(d.series, d.shape.Scheme), ", K ", ", k = ", 1), pens[d.shape.Scheme]
}

func (f figure) header() []string {
	return []string{"series", "scheme", "k", "rate", "q", "layers", "symbol_size", "block_bytes", f.column, "guaranteed"}
}

// cell is empty for the zero that stands for none.
func cell[N int | float64](v N) string {
	if v == 0 {
		return ""
	}
	return outdir.Float(float64(v))
}

func (f figure) writeCSV(w io.Writer) error {
	table := outdir.NewCSV(w, f.header()...)
	for _, d := range f.data {
		s := d.shape
		table.Row(d.series, s.Scheme, cell(s.K), outdir.Float(s.Rate), cell(s.Q), cell(s.Layers), cell(s.SymbolSize), cell(s.K*s.SymbolSize),
			outdir.Float(d.y), strconv.FormatBool(!d.bound))
	}
	return table.Flush()
}

func (f *figure) readCSV(content []byte) error {
	rows, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	if err != nil {
		return err
	}
	if len(rows) == 0 || !slices.Equal(rows[0], f.header()) {
		return errors.New("its columns are not " + strings.Join(f.header(), ","))
	}
	number := func(cell string) float64 {
		v, bad := strconv.ParseFloat(cmp.Or(cell, "0"), 64)
		err = cmp.Or(err, bad)
		return v
	}
	for _, row := range rows[1:] {
		shape := design.Shape{Scheme: row[1], K: int(number(row[2])), Rate: number(row[3]), Q: int(number(row[4])), Layers: int(number(row[5])), SymbolSize: int(number(row[6]))}
		f.data = append(f.data, datum{series: row[0], shape: shape, y: number(row[8]), bound: !strings.EqualFold(row[9], "true")})
	}
	return err
}
