package compare

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

// String is the comparison for a terminal.
func (c Comparison) String() string {
	var out strings.Builder
	fmt.Fprintf(&out, "A block of %s, sampled for a failure of %g.\n", units.FormatSize(int64(c.BlockSize)), c.Rows[0].Failure)
	for _, table := range []chart.Table{c.shapes(), c.formulas(), c.withMissing(c.measurements())} {
		if len(table.Rows) > 0 {
			fmt.Fprintf(&out, "\n%s\n%s", table.Caption, table)
		}
	}
	out.WriteString("\n")
	if len(c.Rows) > 1 {
		fmt.Fprintf(&out, "Least of the coded schemes:\n%s\n", c.winners())
	}
	for _, note := range c.notes() {
		fmt.Fprintln(&out, note)
	}
	for _, skipped := range c.Skipped {
		fmt.Fprintln(&out, skipped)
	}
	if slices.ContainsFunc(c.Rows, func(r Row) bool { return !r.Guaranteed }) {
		out.WriteString(design.NoGuarantee + "\n")
	}
	fmt.Fprintf(&out, "Times were taken on %s.\n", c.Machine)
	return out.String()
}

// notes say what it takes to read the tables fairly.
func (c Comparison) notes() []string {
	notes := []string{"Decode is the time to verify all symbols but the missing ones, and to rebuild those with their proofs."}
	for _, r := range c.Rows {
		if r.Fitted {
			// Rounded down, so that only a full block reads as 100%.
			notes = append(notes, fmt.Sprintf("%s has one shape for this block, which fills %d%% of it; the same shape holds up to %s bytes.",
				r.Name, 100*int64(c.BlockSize)/int64(r.Capacity), design.Count(r.Capacity)))
		}
		if r.NeedsNoProof() {
			notes = append(notes, r.Name+" "+design.NoProof)
		}
	}
	return notes
}

func (s Skipped) String() string { return fmt.Sprintf("%s was left out: %s", s.Name, s.Reason) }

func (c Comparison) shapes() chart.Table {
	table := chart.Table{
		Caption: "Shapes really used:",
		Header:  []string{"scheme", "k", "n", "q", "layers", "symbol", "threshold", "floor", "found in"},
	}
	for _, r := range c.Rows {
		base, threshold := r.Layers[len(r.Layers)-1], design.Count(r.Threshold)
		if base.UpperBound {
			threshold = r.AtMost(threshold)
		}
		table.Add(r.Name, design.Count(r.K), design.Count(base.N), design.OrDash(r.Q, design.Count), design.OrDash(r.Shape.Layers, design.Count),
			units.RoundSize(r.SymbolSize), threshold, r.AtMost(design.Count(r.Floor)), duration(r.ThresholdSeconds))
	}
	return table
}

func (c Comparison) formulas() chart.Table {
	table := chart.Table{
		Caption: "By the paper's formulas:",
		Header:  []string{"scheme", "root", "sample", "proof", "samples", "download", "dispersal"},
	}
	for _, r := range c.Rows {
		if r.Paper != nil {
			table.Add(r.Name, rootSize.formulaCell(r), sampleSize.formulaCell(r), proofSize.formulaCell(r),
				r.AtLeast(design.Count(r.Paper.Samples)), download.formulaCell(r), dispersal.formulaCell(r))
		}
	}
	return table
}

func (c Comparison) measurements() chart.Table {
	table := chart.Table{
		Caption: "Measured on the wire (a proof travels with a signed header):",
		Header:  []string{"scheme", "root", "sample", "proof", "header", "samples", "download", "dispersal", "build", "decode"},
	}
	for _, r := range c.Rows {
		table.Add(r.Name, rootSize.measuredCell(r), sampleSize.measuredCell(r), proofSize.measuredCell(r),
			design.OrDash(r.Measured.HeaderBytes, units.RoundSize), r.AtLeast(design.Count(r.Samples)),
			download.measuredCell(r), dispersal.measuredCell(r), buildTime.measuredCell(r), decodeTime.measuredCell(r))
	}
	return table
}

// withMissing adds how many symbols each decoder had to rebuild.
func (c Comparison) withMissing(table chart.Table) chart.Table {
	table.Header = append(table.Header, "missing")
	for i, r := range c.Rows {
		table.Rows[i] = append(table.Rows[i], design.Count(r.Measured.Missing))
	}
	return table
}

func (c Comparison) winners() chart.Table {
	var table chart.Table
	for _, m := range contested {
		if best, ok := m.winner(c.Rows); ok {
			table.Add(m.name, best.Name, m.measuredCell(best))
		}
	}
	return table
}

// row returns a scheme's row, or a zero one.
func (c Comparison) row(name string) Row {
	if i := slices.IndexFunc(c.Rows, func(r Row) bool { return r.Name == name }); i >= 0 {
		return c.Rows[i]
	}
	return Row{}
}
