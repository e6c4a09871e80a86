package sweep

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

const costCaption = "Per light node and block, over all phases. Bytes count all messages, also those that a node only passes on, and copies."

// Cost is what one block costs one light node, over all phases of a point's runs.
type Cost struct {
	Samples collector.Range `json:"samples,omitzero"`
	// Received and Sent count all messages. They have no runs where no bytes were moved.
	Received collector.Range `json:"received_bytes,omitzero"`
	Sent     collector.Range `json:"sent_bytes,omitzero"`
}

func poolCost(runs []collector.Repeat) (c Cost) {
	for _, run := range runs {
		if run.Report.Oracle != nil {
			continue
		}
		c.Samples.Add(float64(run.Report.Samples))
		if bytes, moved := lightTraffic(run.Report); moved {
			c.Received.Add(bytes.Received)
			c.Sent.Add(bytes.Sent)
		}
	}
	return c
}

// lightTraffic is per node and block. It divides by the verdicts due, so that nodes which join late do not dilute it.
func lightTraffic(r *report.Report) (bytes collector.MeanBytes, moved bool) {
	var due, received, sent int64
	for _, g := range figures.Groups(r) {
		due += g.Light.Verdicts()
	}
	for _, t := range r.Traffic {
		if t.Role == report.LightNode {
			received, sent = received+t.Received, sent+t.Sent
		}
	}
	return collector.MeanBytes{Received: float64(received) / float64(due), Sent: float64(sent) / float64(due)}, due > 0 && received+sent > 0
}

// costSubjects cover whole runs.
func costSubjects() []subject {
	return []subject{{
		file: "samples", title: "Samples", y: chart.Axis{Label: "samples per node and block", Include: []float64{0}},
		table: pointCostFile, matters: differs, trivialAgainst: "sampling.count",
		read: func(c cell) (chart.Point, bool) { return rangeReading(c.Cost.Samples, 1) },
	}, {
		file: "light-traffic", title: "A light node's traffic", y: fromZero("traffic per node and block", figures.Bytes),
		caption: "All messages count, not only samples. " + meanOfRuns, table: pointCostFile, matters: differs,
		part: "down", read: func(c cell) (chart.Point, bool) { return rangeReading(c.Cost.Received, 1) },
		beside: []part{{"up", func(c cell) (chart.Point, bool) { return rangeReading(c.Cost.Sent, 1) }}},
	}}
}

func (r *Result) costCells() []cell {
	return r.wholeRuns(func(c cell) bool { return c.Cost.Samples.Runs > 0 })
}

// costSheets is empty if there is nothing to say beyond the sweep's summary.
func (r *Result) costSheets(cells []cell) []sheet {
	moved := func(c cell) bool { return c.Cost.Received.Runs > 0 }
	if !slices.ContainsFunc(cells, moved) &&
		(!costSubjects()[0].mattersIn(cells) || slices.ContainsFunc(r.Axes, func(a Axis) bool { return a.Key == "sampling.count" })) {
		return nil
	}
	t := table.Of(cells, func(row *table.Row, c cell) {
		r.addKeys(row, c)
		row.Add("samples", fmt.Sprintf("%.0f", c.Cost.Samples.Mean))
		row.AddIf(moved(c), "down", table.OrDash(moved(c), table.Value(figures.Bytes, c.Cost.Received.Mean)))
		row.AddIf(moved(c), "up", table.OrDash(moved(c), table.Value(figures.Bytes, c.Cost.Sent.Mean)))
	})
	return []sheet{{t, "cost per light node and block, over all phases", "", costCaption, pointCostFile}}
}

func (r *Result) costRow(c cell) bundle.Row {
	return slices.Concat(r.keys(c.Values), bundle.Row{bundle.Count("runs", c.Cost.Samples.Runs), bundle.Number("samples", c.Cost.Samples.Mean)},
		rangeCells("received_bytes_%s", c.Cost.Received), rangeCells("sent_bytes_%s", c.Cost.Sent))
}
