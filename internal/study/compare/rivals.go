package compare

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
)

var rivalSchemes = []string{ldpc, square, Deployed}

// rivals says, metric by metric, whom prpcmt loses to as measured.
func (s *Study) rivals() []string {
	var found []string
	for _, m := range contested {
		found = append(found, s.verdict(m, rivalSchemes...))
	}
	return append(found, s.replication())
}

// standing is how prpcmt fares against one rival on one metric.
type standing struct {
	// ratios are prpcmt's cost over the rival's, by shape.
	ratios []float64
	lostAt []string
	// unproven says that the rival's figure may be too good.
	unproven bool
}

func (s *Study) standing(m metric, rival string) standing {
	var st standing
	for i, c := range s.Table {
		ours := c.row(pruned)
		theirs := c.row(rival)
		ratio := m.measured(ours.Measured) / m.measured(theirs.Measured)
		st.ratios = append(st.ratios, ratio)
		st.unproven = st.unproven || m.byThreshold && !theirs.Guaranteed
		if ratio > 1 {
			st.lostAt = append(st.lostAt, shapeName(i))
		}
	}
	return st
}

func (s *Study) verdict(m metric, rivals ...string) string {
	var certain, possible, clauses []string
	for _, rival := range rivals {
		st := s.standing(m, rival)
		if len(st.lostAt) < len(st.ratios) {
			rival += " at " + words.And(st.lostAt) + " only"
		}
		switch {
		case st.lostAt == nil:
		case st.unproven:
			possible = append(possible, rival)
		default:
			certain = append(certain, rival)
		}
	}
	if certain != nil {
		clauses = append(clauses, "loses to "+strings.Join(certain, ", and to "))
	}
	if possible != nil {
		clauses = append(clauses, "may lose to "+strings.Join(possible, ", and to "))
	}
	if clauses == nil {
		clauses = []string{"beats every rival"}
	}
	return fmt.Sprintf("%s%s: %s %s.", strings.ToUpper(m.name[:1]), m.name[1:], pruned, strings.Join(clauses, "; it "))
}

func (s *Study) ratioTable() chart.Table {
	table := chart.Table{Header: []string{""}, Caption: "prpcmt's cost over the rival's, shape by shape. Above 1, the rival wins."}
	for _, rival := range rivalSchemes {
		table.Header = append(table.Header, "against "+rival)
	}
	for _, m := range contested {
		row := []string{m.name}
		for _, rival := range rivalSchemes {
			st := s.standing(m, rival)
			cells := make([]string, len(st.ratios))
			for i, ratio := range st.ratios {
				if cells[i] = twoDigits(ratio); st.unproven {
					cells[i] = "≤ " + cells[i]
				}
			}
			row = append(row, strings.Join(cells, ", "))
		}
		table.Add(row...)
	}
	return table
}

// twoDigits keeps a third near 1, where it tells who wins.
func twoDigits(ratio float64) string {
	decimals := 2
	switch {
	case ratio >= 10:
		decimals = 0
	case ratio >= 1.5:
		decimals = 1
	}
	return strconv.FormatFloat(ratio, 'f', decimals, 64)
}

// replication compares dispersal with sending the whole block to every node.
func (s *Study) replication() string {
	var formula, measured []string
	for _, c := range s.Table {
		row := c.row(pruned)
		whole := float64(row.Dispersal.Nodes * c.BlockSize)
		formula = append(formula, fmt.Sprintf("%.2f", float64(row.Paper.DispersalBytes)/whole))
		measured = append(measured, fmt.Sprintf("%.2f", float64(row.Measured.DispersalBytes)/whole))
	}
	return fmt.Sprintf("Against sending the whole block to every oracle node, prpcmt's dispersal costs %s times as much by the formula, and %s as measured.",
		words.And(formula), words.And(measured))
}
