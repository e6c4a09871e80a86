package table

import (
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/report"
)

func (r *Row) ledger(f *report.Figures) {
	for _, count := range figures.Shown() {
		if count.Part != figures.Oracle || count.Rare {
			continue
		}
		if count.Name == "dispersed_bytes" {
			r.Add("to commit", median(f.Times.Commit))
		}
		r.Add(count.Heading, Value(count.Unit, count.Of(f)))
	}
}

func oracleRemarks(r *report.Report) (remarks []string) {
	for _, row := range figures.Groups(r) {
		if row.Oracle != nil && row.Oracle.Undecided > 0 {
			remarks = append(remarks, fmt.Sprintf("%s: the ledger never judged %d blocks", row.Name(), row.Oracle.Undecided))
		}
	}
	if r.Oracle != nil && r.Oracle.FormulaBytes != nil {
		remarks = append(remarks, fmt.Sprintf("by the paper's formula, a block's dispersal takes %s", units.RoundSize(*r.Oracle.FormulaBytes)))
	}
	return remarks
}
