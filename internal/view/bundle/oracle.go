package bundle

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

const (
	ledgerPlot    = "ledger.svg"
	dispersalPlot = "dispersal.svg"
)

// OracleCaption explains a table of a side chain's blocks.
const OracleCaption = "Blocks by the ledger's final verdict. Retrievable: committed, and rebuilt byte for byte by a full node. " +
	"Fooled: committed, though fraudulent or not retrievable. Dispersed: the mean bytes of all shares of a block."

// DispersalAxis is that of the bytes which a producer sends to the oracle.
func DispersalAxis() chart.Axis {
	return chart.Axis{Label: "bytes dispersed per block", Unit: chart.Bytes, Include: []float64{0}}
}

// fates are the ends that a block can meet; each block meets one.
var fates = []struct {
	name   string
	blocks func(*report.Oracle) int64
}{
	{"committed and sound", func(o *report.Oracle) int64 { return o.Committed - o.Fooled }},
	{"fooled", func(o *report.Oracle) int64 { return o.Fooled }},
	{"refused", func(o *report.Oracle) int64 { return o.Refused }},
	{"revoked", func(o *report.Oracle) int64 { return o.Revoked }},
	{"undecided", func(o *report.Oracle) int64 { return o.Undecided }},
}

func (r *savedRun) ledgerFigure() chart.Figure {
	plot := chart.Plot{Title: "What became of the blocks", X: phaseAxis(r.groups()), Y: RateAxis("share of the phase's blocks"), Setting: r.setting()}
	var met []int // the fates that some block met
	rows := r.groups()
	for i, fate := range fates {
		if slices.ContainsFunc(rows, func(row figures.Group) bool { return fate.blocks(row.Oracle) > 0 }) {
			met = append(met, i)
		}
	}
	for place, i := range met {
		series := chart.Series{Name: fates[i].name, Look: chart.Markers, Pen: i + 1}
		for x, row := range rows {
			if blocks, of := fates[i].blocks(row.Oracle), int64(row.Blocks); blocks > 0 {
				low, high := sampling.Wilson(blocks, of)
				series.Points = append(series.Points, chart.Point{X: float64(x) + Dodge(place, len(met)), Y: float64(blocks) / float64(of), Low: low, High: high})
			}
		}
		plot.Series = append(plot.Series, series)
	}
	if slices.ContainsFunc(plot.Series, func(s chart.Series) bool { return len(s.Points) < len(rows) }) {
		plot.LeaveOut("shares of 0%%, where no block of a phase ended that way")
	}
	return chart.Figure{Plot: plot, Caption: "With Wilson's 95% interval, which more blocks narrow.", Files: chart.Files{ledgerPlot, phasesFile}}
}

func (r *savedRun) dispersalFigure() chart.Figure {
	measured := chart.Series{Name: "measured", Look: chart.Markers, Width: 0.8}
	for x, row := range r.groups() {
		measured.Points = append(measured.Points, DispersalPoint(float64(x), row.Oracle, r.Oracle.FormulaBytes))
	}
	plot := chart.Plot{
		Title: "Dispersal by phase", X: phaseAxis(r.groups()), Y: DispersalAxis(), Series: []chart.Series{measured}, Theory: Formula, Setting: r.setting(),
	}
	return chart.Figure{Plot: plot, Caption: DispersalCaption, Files: chart.Files{dispersalPlot, phasesFile}}
}

// DispersalCaption says why measured bytes lie below the formula's.
const DispersalCaption = "The formula gives each symbol its whole path. A real share carries what paths have in common once, and an attacker may leave shares out."

// Formula names the paper's cost of a dispersal in a legend.
const Formula = "the paper's formula"

// DispersalPoint has the formula's bytes as its prediction, unless those are nil.
func DispersalPoint(x float64, o *report.Oracle, formula *int64) chart.Point {
	p := chart.Point{X: x, Y: float64(o.DispersedBytes)}
	if formula != nil {
		p.Theory = new(float64(*formula))
	}
	return p
}
