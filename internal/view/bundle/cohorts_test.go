package bundle

import (
	"fmt"
	"html"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/report"
)

func TestCohortsAndOverheadAreKept(t *testing.T) {
	dir := t.TempDir()
	r := keep(t.Context(), dir, engine.Options{}, "seed=1", "route=relay", "compute={build: 2s}", "phases=[{name: calm}, {name: hidden, attacks: [withhold]}]",
		`network.classes=[{name: "=<i>", count: 2, latency: 200ms}]`)
	slow := r.Phases[0].Classes[0].Times.Samples
	for name, want := range map[string]string{
		"by": "[class class class class]", "name": "['=<i> (no class) '=<i> (no class)]", "verdicts": "[2 4 2 4]",
		"detection_rate": "[0 0 1 1]", "full_stalled": "[0 0 0 1]", "samples_count": "[2 4  ]", "decode_count": "[ 1  ]",
	} {
		if got := fmt.Sprint(column(dir, CohortsFile, name)); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
	if got := column(dir, CohortsFile, "samples_p99_ms")[0]; got != outdir.Float(slow.P99) || slow.P99 < 2200 {
		t.Errorf("the slow class has its samples after %s ms, and in the report %v", got, slow.P99)
	}

	o := r.Overhead
	want := fmt.Sprintf("producer_upload,duplicates,duplicate_bytes,duplicate_share,light_received,partial\n%v,%d,%d,%v,%v,false\n",
		*o.ProducerUpload, o.Duplicates, o.DuplicateBytes, o.DuplicateShare, *o.LightReceived)
	if got := read(dir, OverheadFile); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := total(column(dir, TrafficFile, "duplicate_bytes")); got != o.DuplicateBytes || got == 0 {
		t.Errorf("the traffic has %d bytes of duplicates, and the overhead %d", got, o.DuplicateBytes)
	}

	page := read(dir, PageFile)
	for _, want := range []string{"route relay", "<td>=&lt;i&gt;</td>", html.EscapeString(table.Overhead(o)), "From the start of building a block"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if plot := read(dir, cohortPlot(figures.ByClass)); strings.Contains(page+plot, "<i>") || !strings.Contains(plot, "=&lt;i&gt;") {
		t.Error("a name does not stay text")
	}
}

func TestDuplicatesThatNobodyCountedAreNotZero(t *testing.T) {
	var got strings.Builder
	released := &report.Report{Traffic: []report.Traffic{{Role: report.FullNode, Nodes: 1, Message: "header", Sent: 2, Received: 3}}}
	const want = "role,nodes,message,sent_bytes,received_bytes,duplicates,duplicate_bytes\nfull,1,header,2,3,,\n"
	if err := NewTable(TrafficFile, Traffic(released), TrafficRow).WriteCSV(&got); err != nil || got.String() != want {
		t.Errorf("%v, got:\n%s", err, got.String())
	}
}
