package table

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/report"
)

func oracleResults(r *report.Report) chart.Table {
	counts := slices.DeleteFunc(figures.Shown(), func(c figures.Count) bool { return c.Part != figures.Oracle || c.Rare || c.Bytes })
	t := chart.Table{Header: []string{"phase", "blocks"}}
	for _, count := range counts {
		t.Header = append(t.Header, count.Heading)
	}
	t.Header = append(t.Header, "to commit", "dispersed", "full nodes")
	t.Words = []int{0, len(t.Header) - 1}
	for _, row := range figures.Groups(r) {
		cells := []string{row.Name(), strconv.Itoa(row.Blocks)}
		for _, count := range counts {
			cells = append(cells, strconv.FormatInt(count.Of(&row.Figures), 10))
		}
		toCommit := "-"
		if row.Times.Commit != nil {
			toCommit = duration(row.Times.Commit.P50)
		}
		t.Add(append(cells, toCommit, units.RoundSize(row.Oracle.DispersedBytes), fullNodes(row.Full))...)
	}
	return t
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
