package chart

import (
	"io"
	"math"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

// WriteCSV writes a row for each point, and nothing of what is only drawn between them. Partial is for the last column.
func (p Plot) WriteCSV(w io.Writer, partial bool) error {
	table := outdir.NewCSV(w, "series", "x", "y", "low", "high", "predicted", "partial")
	for _, s := range p.Series {
		for _, pt := range s.Points {
			var low, high, theory string
			if pt.hasInterval() {
				low, high = p.Y.cell(pt.Low), p.Y.cell(pt.High)
			}
			if pt.Theory != nil {
				theory = p.Y.cell(*pt.Theory)
			}
			table.Row(s.Name, p.X.cell(pt.X), p.Y.cell(pt.Y), low, high, theory, strconv.FormatBool(partial))
		}
	}
	return table.Flush()
}

// cell names a category, within which series are shifted apart.
func (a Axis) cell(v float64) string {
	switch place := math.Round(v); {
	case place >= 0 && place < float64(len(a.Names)):
		return a.Names[int(place)]
	case math.IsInf(v, 1):
		return "inf"
	}
	return outdir.Float(v)
}
