//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

// bitcoinBlocks are the digests of the blocks 540107 and 574200, in the test data of btcsuite/btcd.
var bitcoinBlocks = []string{
	"f0987cd64c6f49b600859094653a2f59b03ac65be9219a16767ec06c01ecb129",
	"7d8b78c088566ac7e8d7de7529ceade820d83c532f49ecacacfe0a3d26917027",
}

func TestBitcoinBlocksCrossALossyWorld(t *testing.T) {
	pattern, _ := filepath.Abs(filepath.Join(repoRoot, "..", "shared", "blocks", "bitcoin-*.blk"))
	if found, _ := filepath.Glob(pattern); len(found) == 0 {
		t.Skip("the blocks are not beside this clone, as ", pattern)
	}
	for route, strategy := range map[string]string{"relay": "uniform", "custody": "custody"} {
		t.Run(route, func(t *testing.T) {
			w := workplace{t: t, dir: t.TempDir()}
			w.write("world.yaml", fmt.Appendf(nil, `
seed: 1
payload: {files: %q}
route: %s
nodes: {light: 1000, full: 10}
sampling: {strategy: %s}
network: {regions: world, loss: 1%%}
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
