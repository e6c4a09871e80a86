package sweep

import (
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/results"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// PooledPhase is the figures of one phase over the repeats of a point.
type PooledPhase struct {
	measure.Pooled
	// Oracle and FormulaBytes are a side chain's.
	Oracle       *measure.Oracle `json:"oracle,omitempty"`
	FormulaBytes *int64          `json:"formula_bytes,omitempty"`
}

func pool(repeats []measure.Repeat) (phases []PooledPhase) {
	for _, pooled := range measure.Pool(repeats) {
		p := PooledPhase{Pooled: pooled}
		if committee := repeats[0].Report.Oracle; committee != nil {
			p.FormulaBytes = committee.FormulaBytes
			p.poolOracle(repeats)
		}
		phases = append(phases, p)
	}
	return phases
}

func (p *PooledPhase) poolOracle(repeats []measure.Repeat) {
	var o measure.Oracle
	for _, repeat := range repeats {
		for _, g := range repeat.Report.Groups() {
			if g.Phase != p.Phase || g.Spared != p.Spared {
				continue
			}
			o.Committed += g.Oracle.Committed
			o.Refused += g.Oracle.Refused
			o.Revoked += g.Oracle.Revoked
			o.Undecided += g.Oracle.Undecided
			o.Retrievable += g.Oracle.Retrievable
			o.Fooled += g.Oracle.Fooled
			o.DispersedBytes += g.Oracle.DispersedBytes * int64(g.Blocks)
		}
	}
	o.DispersedBytes = int64(math.Round(float64(o.DispersedBytes) / float64(p.Blocks)))
	p.Oracle = &o
}

func commits() subject {
	return ledgerRate("committed", "Commits", "blocks that stay committed", "The trials are blocks. The others were refused or revoked.",
		func(p PooledPhase) (int64, int64) { return p.Oracle.Committed, int64(p.Blocks) })
}

func retrieval() subject {
	return ledgerRate("retrievable", "Retrieval", "committed blocks that are rebuilt", "The trials are committed blocks, which full nodes rebuild from oracle nodes alone.",
		func(p PooledPhase) (int64, int64) { return p.Oracle.Retrievable, p.Oracle.Committed })
}

func fooling() subject {
	return ledgerRate("fooled", "A fooled ledger", "blocks wrongly committed", "The trials are blocks. These stay committed, though they are fraudulent or not retrievable.",
		func(p PooledPhase) (int64, int64) { return p.Oracle.Fooled, int64(p.Blocks) })
}

// ledgerRate is a share of a side chain's blocks.
func ledgerRate(file, title, label, caption string, count func(PooledPhase) (blocks, of int64)) subject {
	return subject{
		file: file, title: title, y: results.RateAxis(label), measured: withInterval, caption: caption, matters: varies,
		read: func(p PooledPhase) (reading, bool) {
			if p.Oracle == nil {
				return reading{}, false
			}
			blocks, of := count(p)
			low, high := sampling.Wilson(blocks, of)
			return reading{value: float64(blocks) / float64(of), low: low, high: high}, of > 0
		},
	}
}

func dispersal() subject {
	return subject{
		file: "dispersal", title: "Dispersal", y: results.DispersalAxis(), measured: "measured", theory: "the paper's formula",
		caption: results.DispersalCaption, matters: exist,
		read: func(p PooledPhase) (r reading, ok bool) {
			if p.Oracle == nil {
				return r, false
			}
			if r.value = float64(p.Oracle.DispersedBytes); p.FormulaBytes != nil {
				r.theory = new(float64(*p.FormulaBytes))
			}
			return r, true
		},
	}
}

// hasOracle reports whether tables need the columns of a side chain.
func (r *Result) hasOracle() bool {
	return slices.ContainsFunc(r.Runs, func(run Run) bool { return run.Report.Oracle != nil })
}
