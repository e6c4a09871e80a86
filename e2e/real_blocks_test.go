//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

// bitcoinBlocks are the digests of the blocks 540107 and 574200, in the test data of btcsuite/btcd.
var bitcoinBlocks = []string{
	"f0987cd64c6f49b600859094653a2f59b03ac65be9219a16767ec06c01ecb129",
	"7d8b78c088566ac7e8d7de7529ceade820d83c532f49ecacacfe0a3d26917027",
}

func realBlocks(t *testing.T, names string) string { return realFiles(t, "blocks/"+names) }

func realFiles(t *testing.T, names string) (pattern string) {
	pattern, _ = filepath.Abs(filepath.Join(repoRoot, "..", "shared", names))
	if found, _ := filepath.Glob(pattern); len(found) == 0 {
		t.Skip("the files are not beside this clone, as ", pattern)
	}
	return pattern
}

func TestCelestiasBlocksHaveTheRootsThatTheChainRecorded(t *testing.T) {
	list := realBlocks(t, "celestia/roots.txt")
	text, err := os.ReadFile(list)
	lines := slices.Collect(strings.Lines(string(text)))
	if err != nil || len(lines) < 12 {
		t.Fatalf("%d roots: %v", len(lines), err)
	}
	w := workplace{t: t, dir: t.TempDir()}
	for i, line := range lines {
		root, name := strings.Fields(line)[0], strings.Fields(line)[1]
		w.write("block.yaml", fmt.Appendf(nil, `
tree: {scheme: celestia}
payload: {shares: %q}
route: %s
nodes: {light: 20, full: 2}
sampling: {count: 16}
phases:
  - {expect: {accepted: 20, decoded: 2}}
  - {attacks: [withhold: {spare: 1}], expect: {accepted: 20, decoded: 2}}
  - {attacks: [miscode], expect: {reasons: {incorrect-coding: 20}}}`, filepath.Join(filepath.Dir(list), name), []string{"direct", "relay"}[i%2]))
		out, err := w.command(t.Context(), "pcmtnet", "run", "block.yaml", "--json").Output()
		var result report.Report
		if err != nil || json.Unmarshal(out, &result) != nil {
			t.Fatalf("%s: %v\n%s", name, err, out)
		}
		for i, phase := range result.Phases {
			if len(phase.Commitments) != 1 || (phase.Commitments[0] == root) != (i < 2) {
				t.Errorf("%s, phase %d: %v, and the chain has %s", name, i, phase.Commitments, root)
			}
		}
	}
}

func TestBitcoinBlocksCrossALossyWorld(t *testing.T) {
	pattern := realBlocks(t, "bitcoin-*.blk")
	for route, strategy := range map[string]string{"relay": "uniform", "custody": "custody", "pull": "custody"} {
		t.Run(route, func(t *testing.T) {
			w := workplace{t: t, dir: t.TempDir()}
			w.write("world.yaml", fmt.Appendf(nil, `
seed: 1
payload: {files: %q}
route: %s
nodes: {light: 1000, full: 10}
sampling: {strategy: %s}
network: {regions: world, loss: 1%%}
timing: {sample_timeout: 1m, fraud_window: 1m} # the default of many minutes would go into heartbeats
phases:
  - {blocks: 2, expect: {accepted: 2000, false_alarms: 0, decoded: 20}}
  - {attacks: [withhold], expect: {detection_rate: predicted, stalled: 10}}
  - {attacks: [miscode], expect: {reasons: {incorrect-coding: 1000}}}`, pattern, route, strategy))
			out, err := w.command(t.Context(), "pcmtnet", "run", "world.yaml", "--engine=thin", "--json").Output()
			var result report.Report
			if err != nil || json.Unmarshal(out, &result) != nil {
				t.Fatalf("%v\n%s", err, out)
			}
			got, upload := result.Phases[0], *result.Overhead.ProducerUpload
			t.Logf("the producer sent %.1f times the blocks; samples: %+v", upload, *got.Times.Samples)
			if !slices.Equal(got.RecoveredSHA256, bitcoinBlocks) || upload > 8 || len(got.Regions) != 8 {
				t.Errorf("recovered %v in %d regions", got.RecoveredSHA256, len(got.Regions))
			}
		})
	}
}
