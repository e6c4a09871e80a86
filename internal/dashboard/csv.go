package dashboard

import (
	"bytes"
	"net/http"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/results"
)

func (s *server) phasesCSV(w http.ResponseWriter, _ *http.Request) {
	report := s.Collector.Report()
	writeCSV(w, "phases.csv", report.Groups(), func(g measure.Group) results.Row {
		return append(results.PhaseRow(g), results.OracleCells(report.Oracle, g.Figures)...)
	})
}

func (s *server) blocksCSV(w http.ResponseWriter, _ *http.Request) {
	settled := slices.DeleteFunc(s.series.Points(), func(p measure.Point) bool { return !p.Settled })
	committee := s.Collector.Report().Oracle
	writeCSV(w, "blocks.csv", settled, func(p measure.Point) results.Row {
		return slices.Concat(results.Row{
			results.Count("slot", p.Slot), results.Text("phase", p.Phase), results.Bool("spared", p.Spared),
			results.Text("attacks", strings.Join(p.Attacks, " + ")), results.Text("fraud", string(p.Fraud)),
			results.Count("hidden_symbols", len(p.Hidden)), results.Count("refused_positions", len(p.Refused)),
		}, results.Verdicts(p.Light, p.Full, p.Detection), results.OracleCells(committee, p.Figures))
	})
}

func (s *server) nodesCSV(w http.ResponseWriter, _ *http.Request) {
	writeCSV(w, "nodes.csv", s.Collector.Nodes(), func(n measure.NodeState) results.Row {
		sent, received := n.Bytes()
		return results.Row{
			results.Text("node", n.Name), results.Text("role", string(n.Role)), results.Bool("up", n.Up),
			results.Count("sent_bytes", sent), results.Count("received_bytes", received),
		}
	})
}

func writeCSV[T any](w http.ResponseWriter, name string, items []T, row func(T) results.Row) {
	var body bytes.Buffer
	if err := results.NewTable(name, items, row).WriteCSV(&body); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", "attachment; filename="+name)
	_, _ = body.WriteTo(w)
}
