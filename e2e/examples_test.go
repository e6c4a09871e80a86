//go:build e2e

package e2e

import (
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

// buildExamples returns the stock programs and those of the examples, in one directory, and the examples' folder.
func buildExamples(t *testing.T) (stock, own workplace, examples string) {
	examples, err := filepath.Abs(filepath.Join(repoRoot, "examples"))
	if err != nil {
		t.Fatal(err)
	}
	stock, own = workplace{t: t, dir: t.TempDir()}, workplace{t: t, bin: t.TempDir()}
	own.dir = stock.dir
	shell(t, examples, `go build -buildvcs=false -o "$BIN/" ./cmd/...`, "BIN="+own.bin)
	return stock, own, examples
}

func TestTheExamplesProgramsMakeATestnet(t *testing.T) {
	stock, own, examples := buildExamples(t)
	own.must("pcmtnet", "init", filepath.Join(examples, "burst.yaml"), "--set=sampling.strategy=comb", "--set=phases.burst.blocks=3",
		"--set=timing={block_time: 500ms, sample_timeout: 3s, fraud_window: 2s}")
	if out, status := stock.run("fullnode", anyPort); status != 2 || !strings.Contains(out, `unknown scheme "ldgm"`) {
		t.Errorf("a node without the extension ends with status %d: %s", status, out)
	}

	n := own.startTrio(nil, nil)
	r := awaitReport(t, n.observer.url(), "the miscoded block", func(r *report.Report) error {
		return unless(phaseNamed(r, "miscoded").Light.Reasons.IncorrectCoding == 1, "%+v", r.Phases)
	})
	if r.Tree.Keys != `{"degree":4}` || len(r.Extensions) != 4 || r.Extensions[0].Module != "example.org/examples" {
		t.Errorf("%+v", r.Run)
	}
	wantAnswer(t, http.StatusOK, `burst {\"length\":20}`, http.MethodPut, n.observer.url()+"/api/attack", "[burst: {length: 20}]")
	wantAnswer(t, http.StatusBadRequest, "burst.length: 999 is more than", http.MethodPut, n.observer.url()+"/api/attack", "[burst: {length: 999}]")
	awaitReport(t, n.observer.url(), "switched blocks", func(r *report.Report) error {
		p := phaseNamed(r, `switched: burst {"length":20}`)
		return unless(p.Blocks > 2 && p.Light.Rejected == int64(p.Blocks) && strings.Contains(p.Detection.NoPrediction, "comb"), "%+v", r.Phases)
	})
}

func TestTheExamplesRouteRunsAsProcesses(t *testing.T) {
	stock, own, _ := buildExamples(t)
	own.must("pcmtnet", "init", "withhold", "--set=route.broadcast.pieces=2", "--set=phases=[{name: honest, blocks: 1000}]",
		"--set=timing={block_time: 500ms, sample_timeout: 3s, fraud_window: 1s}")
	if out, status := stock.run("lightnode", anyPort); status != 2 || !strings.Contains(out, `genesis: route: unknown route "broadcast"`) {
		t.Errorf("a node without the extension ends with status %d: %s", status, out)
	}

	n := own.startTrio(nil, nil)
	r := awaitReport(t, n.observer.url(), "blocks that come by gossip", func(r *report.Report) error {
		gossiped := slices.ContainsFunc(r.Traffic, func(row report.Traffic) bool {
			return row.Role == report.LightNode && row.Message == "piece" && row.Received > 0
		})
		p := phaseNamed(r, "honest")
		return unless(gossiped && p.Light.Accepted > 2 && p.Full.Decoded > 2, "%+v, %+v", r.Phases, r.Traffic)
	})
	if r.Route != `{broadcast: {"pieces":2}}` || !strings.Contains(r.Phases[0].Detection.NoPrediction, "broadcast") || r.Phases[0].PeersDropped > 0 {
		t.Errorf("%+v", r)
	}
	wantAnswer(t, http.StatusOK, "miscode", http.MethodPut, n.observer.url()+"/api/attack", "[miscode]")
	awaitReport(t, n.observer.url(), "a proof of miscoding", func(r *report.Report) error {
		return unless(r.Phases[len(r.Phases)-1].Light.Reasons.IncorrectCoding > 0, "%+v", r.Phases)
	})
}
