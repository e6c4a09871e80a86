package dashboard

import (
	"net/http"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
)

func (s *server) blocksCSV() bundle.Table {
	var settled []collector.Block
	for _, p := range s.series.Points() {
		if p.Settled {
			settled = append(settled, p.Block)
		}
	}
	return bundle.Blocks(s.Collector.Report().Oracle, settled)
}

func (s *server) nodesCSV() bundle.Table {
	return bundle.NewTable("nodes.csv", s.Collector.Nodes(), func(n collector.NodeState) bundle.Row {
		sent, received := n.Bytes()
		return bundle.Row{
			bundle.Text("node", n.Name), bundle.Text("role", string(n.Role)), bundle.Bool("up", n.Up),
			bundle.Count("sent_bytes", sent), bundle.Count("received_bytes", received),
		}
	})
}

func download(table func() bundle.Table) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		t := table()
		w.Header().Set("Content-Type", "text/csv; charset=utf-8")
		w.Header().Set("Content-Disposition", "attachment; filename="+t.File)
		_ = t.WriteCSV(w) // its rows are in memory, so only the connection can fail
	}
}
