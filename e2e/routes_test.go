package e2e

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

func TestProcessesPlayEachRoute(t *testing.T) {
	for _, route := range []string{"relay", "custody", "pull"} {
		t.Run(route, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			var digests []string
			for i, payload := range [][]byte{bytes.Repeat([]byte("a long block "), 5000), []byte("a short one")} {
				if err := os.WriteFile(filepath.Join(dir, fmt.Sprint(i)), payload, 0o600); err != nil {
					t.Fatal(err)
				}
				digests = append(digests, fmt.Sprintf("%x", sha256.Sum256(payload)))
			}
			w := newWorkplace(t, fmt.Sprintf(`
tree: {k: 32, rate: 0.5, q: 4, layers: 3}
route: %s
payload: {files: %q}
custody: {groups: 8, per_node: 2}
sampling: {strategy: custody, tolerate: 1}
timing: {block_time: 250ms, sample_timeout: 4s, fraud_window: 4s}
phases:
  - {name: honest, blocks: 2, expect: {accepted: 6, decoded: 4}}
  - {name: rebuilt, attacks: [withhold: {groups: [1]}], expect: {accepted: 3, decoded: 2}}
  - {name: withheld, attacks: [withhold: {groups: [0, 1, 2, 3]}], expect: {detection_rate: predicted, stalled: 2}}
  - {name: miscoded, attacks: [miscode], expect: {reasons: {incorrect-coding: 3}}}`, route, dir))
			// The network's directory has its own copy.
			if err := os.RemoveAll(dir); err != nil {
				t.Fatal(err)
			}
			observer := w.start("pcmtnet", "observe", "--http=127.0.0.1:0")
			reporting := "--observer=" + observer.url()
			producer := "--producer=" + w.start("producer", anyPort, reporting).addr()
			first := "--full=" + w.start("fullnode", anyPort, reporting, producer).addr()
			second := "--full=" + w.start("fullnode", anyPort, reporting, producer, first).addr()
			light := []string{reporting, producer, first, second}
			for range 3 {
				light = append(light, "--light="+w.start("lightnode", slices.Clone(light)...).addr())
			}
			result := awaitReport(t, observer.url(), "all verdicts", func(r *report.Report) error {
				blocks, undecided := sumUp(r)
				return unless(blocks == 5 && undecided == 0 && r.Passed, "%d blocks, %d undecided: %+v", blocks, undecided, r.Phases)
			})
			if got := result.Phases[0].RecoveredSHA256; !slices.Equal(got, digests) || result.Route != route || strings.Contains(fmt.Sprint(result.Notes), "invalid") {
				t.Errorf("recovered %v on the route %q, with the notes %q", got, result.Route, result.Notes)
			}
			wantNoSamplesFromTheProducer(t, result)
		})
	}
}

func wantNoSamplesFromTheProducer(t *testing.T, r *report.Report) {
	t.Helper()
	sent := map[string]int64{}
	for _, row := range r.Traffic {
		if row.Role == report.Producer {
			sent[row.Message] = row.Sent
		}
	}
	if own := map[string]string{"relay": "slice", "custody": "group", "pull": "group"}[r.Route]; sent["sample"] > 0 || sent[own] == 0 || r.Overhead.ProducerUpload == nil {
		t.Errorf("the producer sent %v, and the overhead is %+v", sent, r.Overhead)
	}
}

func TestProcessesRefuseAttacksThatNeedTheLightNodes(t *testing.T) {
	t.Parallel()
	w := workplace{t: t, dir: t.TempDir()}
	for line, want := range map[string]string{
		"init accomplices":                   "accomplices: on the route relay, a producer that runs as a process does not know the light nodes",
		"init drop-proofs --set=route=relay": "drop_proofs: on the route relay",
		"init targeted":                      "pattern: a producer that runs as a process does not know the light nodes' ids",
	} {
		if out, status := w.run("pcmtnet", strings.Fields(line)...); status != 2 || !strings.Contains(out, want) {
			t.Errorf("%s: status %d, %q", line, status, out)
		}
	}
}
