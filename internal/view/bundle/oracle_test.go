package bundle

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

func TestASideChainKeepsItsLedger(t *testing.T) {
	dir := t.TempDir()
	report := keep(t.Context(), dir, engine.Options{}, "seed=1", "nodes={full: 1}", "sampling=null", "oracle={nodes: 10, beta: 0.3, gamma: 0.4}",
		"phases=[{blocks: 2}, {attacks: [withhold]}, {attacks: [miscode]}, {attacks: [corrupt_oracle: {nodes: 7}, withhold]}]")
	honest, formula := report.Phases[0], *report.Oracle.FormulaBytes
	for name, want := range map[string]string{
		"oracle_committed": "[2 0 0 1]", "oracle_refused": "[0 1 0 0]", "oracle_revoked": "[0 0 1 0]", "oracle_undecided": "[0 0 0 0]",
		"oracle_retrievable": "[2 0 0 0]", "oracle_fooled": "[0 0 0 1]", "formula_bytes": fmt.Sprint([]int64{formula, formula, formula, formula}),
		// A 0 among light nodes' columns would pass for the ledger's.
		"fooled": "[   ]",
	} {
		if got := fmt.Sprint(column(dir, phasesFile, name)); got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
	if got := fmt.Sprint(column(dir, blocksFile, "oracle_committed")); got != "[1 1 0 0 1]" {
		t.Errorf("blocks committed: %s", got)
	}
	if got := total(column(dir, blocksFile, "dispersed_bytes")[:2]); got == 0 || (got+1)/2 != honest.Oracle.DispersedBytes {
		t.Errorf("two blocks dispersed %d bytes, at a mean of %d", got, honest.Oracle.DispersedBytes)
	}
	median := outdir.Float(honest.Times.Commit.P50)
	if commits := column(dir, phasesFile, "commit_p50_ms"); commits[0] != median || commits[1] != "" ||
		strings.Count(read(dir, TimesFile), "phase 1,false,commit,2,"+median) != 1 {
		t.Errorf("times to commit are %q, want %s and none, in\n%s", commits, median, read(dir, TimesFile))
	}
	for name, words := range map[string]string{
		ledgerPlot: ">fooled<", dispersalPlot: "formula<", timesPlot: ">to commit<", PageFile: "10 oracle nodes with",
	} {
		if !strings.Contains(read(dir, name), words) {
			t.Errorf("%s lacks %q", name, words)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, detectionPlot)); err == nil {
		t.Error("detection is plotted without light nodes")
	}
}
