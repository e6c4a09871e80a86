package report

import (
	"fmt"
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/measure"
)

// Times is the table of times since a block was announced.
func Times(r *measure.Report) Table {
	t := Table{Header: []string{"phase", "time to", "count", "median", "90%", "99%", "longest"}, Left: []int{0, 1}}
	for _, row := range Rows(r) {
		for _, moment := range []struct {
			name string
			*measure.Percentiles
		}{
			{"commit", row.Times.Commit}, {"header", row.Times.Header}, {"samples", row.Times.Samples}, {"decode", row.Times.Decode},
			{"proof", row.Times.Proof}, {"verdict", row.Times.Verdict},
		} {
			if p := moment.Percentiles; p != nil {
				t.Rows = append(t.Rows, []string{
					row.Name, moment.name, strconv.FormatInt(p.Count, 10), duration(p.P50), duration(p.P90), duration(p.P99), duration(p.Max),
				})
			}
		}
	}
	return t
}

// Traffic is the table of bytes per node over the whole run.
func Traffic(r *measure.Report) Table {
	t := Table{Header: []string{"role", "message", "sent per node", "received per node"}, Left: []int{0, 1}}
	for _, row := range r.Traffic {
		perNode := func(bytes int64) string { return size(bytes / int64(row.Nodes)) }
		t.Rows = append(t.Rows, []string{string(row.Role), row.Message, perNode(row.Sent), perNode(row.Received)})
	}
	return t
}

func duration(milliseconds float64) string {
	if milliseconds < 1000 {
		return fmt.Sprintf("%.0f ms", milliseconds)
	}
	return fmt.Sprintf("%.2f s", milliseconds/1000)
}
