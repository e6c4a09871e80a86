package dashboard

import (
	"bytes"
	"iter"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/outdir"
)

var figureColumns = []string{
	"accepted", "rejected", "undecided", "fooled", "false_alarms", "decoded", "stalled", "fraud",
	"detection_rate", "detection_low", "detection_high", "detection_predicted", "download_bytes", "verdict_p50_ms", "verdict_p99_ms",
}

// figureCells leaves empty what was not measured.
func figureCells(f *measure.Figures) []string {
	cells := integers(f.Light.Accepted, f.Light.Rejected, f.Light.Undecided, f.Light.Fooled, f.Light.FalseAlarms,
		f.Full.Decoded, f.Full.Stalled, f.Full.Fraud)
	var rate, low, high, predicted, median, tail string
	if d := f.Detection; f.Light.Verdicts() > 0 {
		rate, low, high = outdir.Float(d.Rate), outdir.Float(d.Low), outdir.Float(d.High)
	}
	if p := f.Detection.Predicted; p != nil {
		predicted = outdir.Float(*p)
	}
	if t := f.Times.Verdict; t != nil {
		median, tail = outdir.Float(t.P50), outdir.Float(t.P99)
	}
	return append(cells, rate, low, high, predicted, strconv.FormatInt(f.Light.DownloadBytes, 10), median, tail)
}

func integers(values ...int64) []string {
	cells := make([]string, len(values))
	for i, value := range values {
		cells[i] = strconv.FormatInt(value, 10)
	}
	return cells
}

// groups yields the figures of a phase: those of its spared blocks, if any, apart.
func groups(phase *measure.Phase) iter.Seq2[bool, *measure.Figures] {
	return func(yield func(spared bool, f *measure.Figures) bool) {
		if yield(false, &phase.Figures) && phase.Honest != nil {
			yield(true, phase.Honest)
		}
	}
}

func (s *server) phasesCSV(w http.ResponseWriter, _ *http.Request) {
	var rows [][]string
	for _, phase := range s.Collector.Report().Phases {
		for spared, f := range groups(&phase) {
			rows = append(rows, append([]string{phase.Name, strconv.FormatBool(spared), strconv.Itoa(f.Blocks)}, figureCells(f)...))
		}
	}
	writeCSV(w, "phases.csv", slices.Concat([]string{"phase", "spared", "blocks"}, figureColumns), rows)
}

func (s *server) blocksCSV(w http.ResponseWriter, _ *http.Request) {
	var rows [][]string
	for _, p := range s.series.Points() {
		if p.Settled {
			rows = append(rows, append([]string{
				strconv.FormatUint(p.Slot, 10), p.Announced.UTC().Format(time.RFC3339Nano), p.Phase, strconv.FormatBool(p.Spared),
				strings.Join(p.Attacks, " + "), strconv.Itoa(len(p.Hidden)), strconv.Itoa(len(p.Refused)),
			}, figureCells(&p.Figures)...))
		}
	}
	header := []string{"slot", "announced", "phase", "spared", "attacks", "hidden_symbols", "refused_positions"}
	writeCSV(w, "blocks.csv", slices.Concat(header, figureColumns), rows)
}

func (s *server) nodesCSV(w http.ResponseWriter, _ *http.Request) {
	var rows [][]string
	for _, n := range s.Collector.Nodes() {
		rows = append(rows, append([]string{n.Name, string(n.Role), strconv.FormatBool(n.Up)}, integers(n.Bytes())...))
	}
	writeCSV(w, "nodes.csv", []string{"node", "role", "up", "sent_bytes", "received_bytes"}, rows)
}

func writeCSV(w http.ResponseWriter, name string, header []string, rows [][]string) {
	var body bytes.Buffer
	table := outdir.NewCSV(&body, header...)
	for _, row := range rows {
		table.Row(row...)
	}
	if err := table.Flush(); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", "attachment; filename="+name)
	_, _ = body.WriteTo(w)
}
