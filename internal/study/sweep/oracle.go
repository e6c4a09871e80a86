package sweep

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

var commits = ledgerRate("committed", "Commits", "blocks that stay committed", "The trials are blocks. The others were refused or revoked.",
	func(p collector.Pooled) (int64, int64) { return p.Oracle.Committed, int64(p.Blocks) })

var retrieval = ledgerRate("retrievable", "Retrieval", "committed blocks that are rebuilt", "The trials are committed blocks, which full nodes rebuild from oracle nodes alone.",
	func(p collector.Pooled) (int64, int64) { return p.Oracle.Retrievable, p.Oracle.Committed })

var fooling = ledgerRate("fooled", "A fooled ledger", "blocks wrongly committed", "The trials are blocks. These stay committed, though they are fraudulent or not retrievable.",
	func(p collector.Pooled) (int64, int64) { return p.Oracle.Fooled, int64(p.Blocks) })

// ledgerRate is a share of a side chain's blocks.
func ledgerRate(file, title, label, caption string, count func(collector.Pooled) (blocks, of int64)) subject {
	return subject{
		file: file, title: title, y: bundle.RateAxis(label), measured: bundle.WithInterval, caption: caption, matters: varies,
		read: func(p cell) (chart.Point, bool) {
			if p.Oracle == nil {
				return chart.Point{}, false
			}
			blocks, of := count(p.Pooled)
			return blockReading(collector.NewBlockRate(blocks, of, nil)), of > 0
		},
	}
}

var dispersal = subject{
	file: "dispersal", title: "Dispersal", y: bundle.DispersalAxis(), measured: "measured", theory: bundle.Formula,
	caption: bundle.DispersalCaption, matters: exist,
	read: func(p cell) (r chart.Point, ok bool) {
		if p.Oracle == nil {
			return r, false
		}
		return bundle.DispersalPoint(0, p.Oracle, p.FormulaBytes), true
	},
}

// hasOracle reports whether tables need the columns of a side chain.
func (r *Result) hasOracle() bool {
	return slices.ContainsFunc(r.Runs, func(run Run) bool { return run.Report.Oracle != nil })
}
