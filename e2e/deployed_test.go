//go:build e2e

package e2e

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

// Processes share nothing, so each verifies and rebuilds for itself.
func TestProcessesPlayTheDeployedSchemes(t *testing.T) {
	square, err := os.ReadFile(filepath.Join(repoRoot, "internal", "run", "engine", "testdata", "square.shares"))
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		route       string
		shares      []byte
		commitments int
	}{
		"peerdas":  {"custody", slices.Concat(bytes.Repeat([]byte("a blob, whose elements start low"), 4096), bytes.Repeat([]byte("0123456789abcdef0123456789ABCDEF1234567890abcdef0123456789ABCDEF"), 2048)), 2},
		"celestia": {"relay", square, 1},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "block.shares")
			if err := os.WriteFile(path, c.shares, 0o600); err != nil {
				t.Fatal(err)
			}
			w := newWorkplace(t, fmt.Sprintf(`
tree: {scheme: %s}
route: %s
payload: {shares: %q}
nodes: {light: 2, full: 1}
sampling: {count: 8}
phases:
  - {name: honest, expect: {accepted: 2, decoded: 1}}
  - {name: rebuilt, attacks: [withhold: {spare: 1}], expect: {accepted: 2, decoded: 1}}
  - {name: withheld, attacks: [withhold: {pattern: all}], expect: {rejected: 2, stalled: 1}}`, name, c.route, path))
			// The network's directory has its own copy.
			if err := os.Remove(path); err != nil {
				t.Fatal(err)
			}
			observer := w.start("pcmtnet", "observe", "--http=127.0.0.1:0")
			reporting := "--observer=" + observer.url()
			producer := "--producer=" + w.start("producer", anyPort, reporting).addr()
			full := "--full=" + w.start("fullnode", anyPort, reporting, producer).addr()
			for range 2 {
				w.start("lightnode", reporting, full)
			}
			result := awaitReport(t, observer.url(), "all verdicts", func(r *report.Report) error {
				blocks, undecided := sumUp(r)
				return unless(blocks == 3 && undecided == 0 && r.Passed, "%d blocks, %d undecided: %+v", blocks, undecided, r.Phases)
			})
			for _, phase := range result.Phases[:2] {
				if !slices.Equal(phase.RecoveredSHA256, []string{fmt.Sprintf("%x", sha256.Sum256(c.shares))}) || len(phase.Commitments) != c.commitments {
					t.Errorf("%s: recovered %v under %v", phase.Name, phase.RecoveredSHA256, phase.Commitments)
				}
			}
		})
	}
}
