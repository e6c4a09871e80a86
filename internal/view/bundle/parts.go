package bundle

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

const (
	phasesFile    = "phases.csv"
	blocksFile    = "blocks.csv"
	detectionPlot = "detection.svg"
	blocksPlot    = "blocks.svg"
	timesPlot     = "times.svg"

	// mostBlocks is how many intervals fit side by side.
	mostBlocks = 60
)

// RateAxis spans 0 to 100%.
func RateAxis(label string) chart.Axis {
	return chart.Axis{Label: label, Unit: chart.Percent, Include: []float64{0, 1}}
}

// DetectionLabel names the detection rate on an axis.
const DetectionLabel = "light verdicts that reject"

func pageTable(t chart.Table, caption string) chart.Table {
	t.Caption = caption
	return t
}

// VerdictsCaption explains a table of light nodes' verdicts.
const VerdictsCaption = "One verdict per honest node and block. " +
	"Fooled: accepted a block that is fraudulent, or that was attacked and no honest full node could decode."

func verdictsPart(r *playedRun) (Part, error) {
	block := func(b blockLine) Row { return b.row(r.Oracle, storedBlocks) }
	part := Part{Section: chart.Section{Title: "Verdicts"}, Tables: []Table{
		Phases(r.Report),
		{File: blocksFile, Blank: block(blockLine{}), Fill: func(add func(Row)) error {
			return r.eachBlock(func(b blockLine) { add(block(b)) })
		}},
	}}
	part.Blocks = []chart.Block{chart.List(slices.Concat(table.Verdict(r.Report), table.Remarks(r.Report), r.Notes, []string{table.Deadlines(r.Timing)}))}
	if r.blocks == 0 {
		return part, nil
	}
	if r.Oracle != nil {
		part.Blocks = append(part.Blocks, pageTable(table.Results(r.Report), OracleCaption), chart.Figures{r.ledgerFigure(), r.dispersalFigure()})
		return part, nil
	}
	byBlock, err := r.blockFigure()
	part.Blocks = append(part.Blocks,
		pageTable(table.Results(r.Report), VerdictsCaption),
		chart.Figures{r.phaseFigure(), byBlock})
	return part, err
}

func (r *playedRun) phaseAxis() chart.Axis {
	axis := chart.Axis{Label: "phase"}
	for _, row := range figures.Groups(r.Report) {
		axis.Names = append(axis.Names, row.Name())
	}
	return axis
}

// comparison gathers measured rates, and predicted ones as level lines.
type comparison struct {
	measured  []chart.Point
	predicted [][]chart.Point
}

func (c *comparison) add(x, halfWidth float64, f report.Figures) {
	if f.Light.Verdicts() == 0 {
		return
	}
	d := f.Detection
	c.measured = append(c.measured, chart.Point{X: x, Y: d.Rate, Low: d.Low, High: d.High})
	if d.Predicted != nil {
		c.predicted = append(c.predicted, []chart.Point{{X: x - halfWidth, Y: *d.Predicted}, {X: x + halfWidth, Y: *d.Predicted}})
	}
}

func (c *comparison) series() []chart.Series {
	series := []chart.Series{{Name: "measured, with 95% interval", Points: c.measured, Look: chart.Markers, Pen: 1}}
	name := "predicted"
	for _, level := range c.predicted {
		series, name = append(series, chart.Series{Name: name, Points: level, Pen: 2, Dash: 1}), ""
	}
	return series
}

func (r *playedRun) phaseFigure() chart.Figure {
	var c comparison
	for i, row := range figures.Groups(r.Report) {
		c.add(float64(i), 0.3, row.Figures)
	}
	return chart.Figure{
		Plot: chart.Plot{Title: "Detection by phase", X: r.phaseAxis(), Y: RateAxis(DetectionLabel), Series: c.series()},
		Caption: "Rejections over all verdicts of a phase, with an interval that counts blocks where their verdicts move together. " +
			"The prediction is left out where none holds.",
		Files: chart.Files{detectionPlot, phasesFile},
	}
}

func (r *playedRun) blockFigure() (chart.Figure, error) {
	var c comparison
	stride, seen := (r.blocks+mostBlocks-1)/mostBlocks, 0
	err := r.eachBlock(func(b blockLine) {
		if seen%stride == 0 {
			c.add(float64(b.Slot), float64(stride)/2, b.Figures)
		}
		seen++
	})
	caption := "Each block alone."
	if stride > 1 {
		caption = fmt.Sprintf("One block in every %d; the table has them all.", stride)
	}
	// Five slots or more keep the ticks whole.
	slots := chart.Axis{Label: "slot", Include: []float64{0, 5}}
	return chart.Figure{
		Plot:    chart.Plot{Title: "Detection by block", X: slots, Y: RateAxis(DetectionLabel), Series: c.series()},
		Caption: caption + " About one interval in twenty misses its prediction by chance.",
		Files:   chart.Files{blocksPlot, blocksFile},
	}, err
}

func timesPart(r *playedRun) (Part, error) {
	times := Times(r.Report)
	part := Part{Section: chart.Section{Title: "Times"}, Tables: []Table{NewTable(TimesFile, times, TimeRow)}}
	if len(times) == 0 {
		return part, nil
	}
	clock := "in virtual time: links and timeouts take time, and computing takes none"
	if r.plan.Setting.RealClock {
		clock = "on the real clock of one machine that ran all nodes"
	} else if r.Compute != nil {
		clock = "in virtual time: links and timeouts take time, and computing takes what is charged for it"
	}
	caption := fmt.Sprintf("From %s, %s.", table.Origin(r.Run), clock)
	part.Blocks = []chart.Block{chart.Figures{r.timesFigure()}, pageTable(table.Times(r.Report), caption)}
	return part, nil
}

const percentileCaption = "The median, with a bar up to the 99th percentile."

// timesFigure has a series for each moment, since there may be more phases than pens.
func (r *playedRun) timesFigure() chart.Figure {
	plot := chart.Plot{Title: "Time from " + table.Origin(r.Run), X: r.phaseAxis(), Y: chart.Axis{Label: "milliseconds", Log: true}}
	names := []string{"header", "samples", "decode", "proof", "verdict"}
	if r.Oracle != nil {
		// No deadline is among these, so they lie close together.
		names, plot.Y.Log, plot.Y.Include = []string{Commit, "decode", "proof"}, false, []float64{0}
	}
	for place, name := range names {
		series := chart.Series{Name: "to " + name, Look: chart.Markers, Pen: place + 1}
		for x, row := range figures.Groups(r.Report) {
			for _, m := range figures.Moments(row.Times) {
				if m.Name == name {
					series.Points = append(series.Points, chart.Point{X: float64(x) + Dodge(place, len(names)), Y: m.P50, Low: m.P50, High: m.P99})
				}
			}
		}
		if len(series.Points) > 0 {
			plot.Series = append(plot.Series, series)
		}
	}
	return chart.Figure{Plot: plot, Caption: percentileCaption, Files: chart.Files{timesPlot, TimesFile}}
}

// Dodge shifts one of several series within a category, so that none hides another.
func Dodge(series, of int) float64 { return 0.6 * ((float64(series)+0.5)/float64(of) - 0.5) }

// DuplicatesCaption defines a duplicate.
const DuplicatesCaption = "A duplicate is a gossiped message that reached a node which had it already. Its bytes are part of those received."

func trafficPart(r *playedRun) (Part, error) {
	part := Part{Section: chart.Section{Title: "Traffic"}, Tables: []Table{
		NewTable(TrafficFile, Traffic(r.Report), TrafficRow), NewTable(OverheadFile, Overheads(r.Report), OverheadRow),
	}}
	if r.Overhead != nil {
		part.Blocks = append(part.Blocks, chart.Text("Over the whole run, "+table.Overhead(r.Overhead)+"."))
	}
	if len(r.Traffic) > 0 {
		part.Blocks = append(part.Blocks, pageTable(table.Traffic(r.Report), "Over the whole run, without libp2p's own overhead. "+DuplicatesCaption))
	}
	return part, nil
}

func repeatPart(r *playedRun) (Part, error) {
	scenario, err := r.scenario()
	return Part{Section: chart.Section{Title: "Repeat it", Blocks: []chart.Block{
		chart.Text("Save this as " + ScenarioFile + ". The same version gives the same verdicts wherever timing plays no part."),
		chart.Pre(scenario),
	}}}, err
}
