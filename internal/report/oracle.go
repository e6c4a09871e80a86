package report

import (
	"fmt"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/chart"
	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/units"
)

// Setting says in a few words who checks the blocks.
func Setting(r measure.Run) string {
	if c := r.Oracle; c != nil {
		return fmt.Sprintf("%d oracle nodes with %d symbols each, quorum %d", c.Nodes, c.Symbols, c.Quorum)
	}
	return fmt.Sprintf("%d samples", r.Samples)
}

func oracleResults(r *measure.Report) chart.Table {
	t := chart.Table{
		Header: []string{"phase", "blocks", "committed", "refused", "revoked", "retrievable", "fooled", "to commit", "dispersed", "full nodes"},
		Words:  []int{0, 9},
	}
	for _, row := range Rows(r) {
		cells := []string{row.Name, strconv.Itoa(row.Blocks)}
		o := row.Oracle
		for _, count := range []int64{o.Committed, o.Refused, o.Revoked, o.Retrievable, o.Fooled} {
			cells = append(cells, strconv.FormatInt(count, 10))
		}
		toCommit := "-"
		if row.Times.Commit != nil {
			toCommit = duration(row.Times.Commit.P50)
		}
		t.Rows = append(t.Rows, append(cells, toCommit, units.RoundSize(o.DispersedBytes), fullNodes(row.Full)))
	}
	return t
}

func oracleRemarks(r *measure.Report) (remarks []string) {
	for _, row := range Rows(r) {
		if row.Oracle != nil && row.Oracle.Undecided > 0 {
			remarks = append(remarks, fmt.Sprintf("%s: the ledger never judged %d blocks", row.Name, row.Oracle.Undecided))
		}
	}
	if r.Oracle != nil && r.Oracle.FormulaBytes != nil {
		remarks = append(remarks, fmt.Sprintf("by the paper's formula, a block's dispersal takes %s", units.RoundSize(*r.Oracle.FormulaBytes)))
	}
	return remarks
}
