package dashboard

import (
	"bytes"
	"net/http"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
)

func (s *server) phasesCSV(w http.ResponseWriter, _ *http.Request) {
	writeCSV(w, bundle.Phases(s.Collector.Report()))
}

func (s *server) cohortsCSV(w http.ResponseWriter, _ *http.Request) {
	writeCSV(w, bundle.Cohorts(s.Collector.Report()))
}

func (s *server) blocksCSV(w http.ResponseWriter, _ *http.Request) {
	var settled []collector.Block
	for _, p := range s.series.Points() {
		if p.Settled {
			settled = append(settled, p.Block)
		}
	}
	writeCSV(w, bundle.Blocks(s.Collector.Report().Oracle, settled))
}

func (s *server) nodesCSV(w http.ResponseWriter, _ *http.Request) {
	writeCSV(w, bundle.NewTable("nodes.csv", s.Collector.Nodes(), func(n collector.NodeState) bundle.Row {
		sent, received := n.Bytes()
		return bundle.Row{
			bundle.Text("node", n.Name), bundle.Text("role", string(n.Role)), bundle.Bool("up", n.Up),
			bundle.Count("sent_bytes", sent), bundle.Count("received_bytes", received),
		}
	}))
}

func writeCSV(w http.ResponseWriter, t bundle.Table) {
	var body bytes.Buffer
	if err := t.WriteCSV(&body); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", "attachment; filename="+t.File)
	_, _ = body.WriteTo(w)
}
