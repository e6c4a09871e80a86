package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

const overheadCaption = "Each figure covers all phases of a run, and is the mean of a point's runs."

// runSubjects cover whole runs, where subjects cover one phase.
func runSubjects() []subject {
	upload := overheadSubject("upload", "The producer's upload", func(o *collector.PooledOverhead) collector.Range { return o.ProducerUpload })
	upload.y = chart.Axis{Label: "upload / payload", Include: []float64{0}}
	duplicates := overheadSubject("duplicates", "Duplicates", func(o *collector.PooledOverhead) collector.Range { return o.DuplicateShare })
	duplicates.y = shareAxis("duplicates among bytes received")
	return []subject{upload, duplicates}
}

func overheadSubject(file, title string, figure func(*collector.PooledOverhead) collector.Range) subject {
	return subject{
		file: file, title: title, caption: "The mean of the runs, each over all its phases. An error bar spans them.", table: pointOverheadFile, matters: differs,
		read: func(c cell) (reading, bool) { return rangeReading(figure(c.overhead), 1) },
	}
}

// overheads has a cell for each point whose runs moved bytes.
func (r *Result) overheads() (cells []cell) {
	for _, point := range r.Points {
		if point.Overhead != nil {
			cells = append(cells, cell{values: point.Values, run: point.run, overhead: point.Overhead})
		}
	}
	return cells
}

func (r *Result) overheadTable(cells []cell) chart.Table {
	t := chart.Table{Header: append(r.shortKeys(), "upload / payload")}
	repeated := r.Repeats > 1
	if repeated {
		t.Header = append(t.Header, "range")
	}
	t.Header = append(t.Header, "duplicates", "their bytes", "of all received")
	for _, c := range cells {
		o, upload, span := c.overhead, "-", "-"
		if u := o.ProducerUpload; u.Runs > 0 {
			upload, span = table.Multiple(u.Mean), fmt.Sprintf("%s to %s", table.Multiple(u.Min), table.Multiple(u.Max))
		}
		row, duplicates := append(slices.Clone(c.values), upload), fmt.Sprintf("%.0f", o.Duplicates.Mean)
		if repeated {
			row, duplicates = append(row, span), table.Mean(o.Duplicates.Mean)
		}
		t.Add(append(row, duplicates, units.RoundSize(int64(math.Round(o.DuplicateBytes.Mean))), table.Percent(o.DuplicateShare.Mean))...)
	}
	return t
}

func (r *Result) overheadRow(c cell) bundle.Row {
	o := cmp.Or(c.overhead, &collector.PooledOverhead{})
	return slices.Concat(r.keys(c.values), bundle.Row{bundle.Count("runs", o.Duplicates.Runs)}, rangeCells("producer_upload", o.ProducerUpload),
		rangeCells("duplicates", o.Duplicates), rangeCells("duplicate_bytes", o.DuplicateBytes), rangeCells("duplicate_share", o.DuplicateShare))
}

func (r *Result) overheadPart(plots *plotter) bundle.Part {
	part, cells := bundle.Part{Section: chart.Section{Title: "Upload and duplicates"}}, r.overheads()
	if len(cells) == 0 {
		return part
	}
	if figures := plots.figures(runSubjects(), cells); len(figures) > 0 {
		part.Blocks = append(part.Blocks, figures)
	}
	part.Blocks = append(part.Blocks, onPage(r.overheadTable(cells), overheadCaption+" "+bundle.DuplicatesCaption, pointOverheadFile))
	return part
}
