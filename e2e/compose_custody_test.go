//go:build e2e

package e2e

import (
	"bytes"
	"io/fs"
	"path/filepath"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scenarios"
)

// TestCustodyTestnet plays the built-in scenario in containers, whose nodes have ids that no seed gives.
func TestCustodyTestnet(t *testing.T) {
	result := playGroupsInContainers(t, "custody")
	if *result.Overhead.ProducerUpload > 8 || result.Overhead.Duplicates == 0 {
		t.Errorf("the upload is %.1f times the blocks, with %d duplicates", *result.Overhead.ProducerUpload, result.Overhead.Duplicates)
	}
}

func TestPullTestnet(t *testing.T) {
	source, err := fs.ReadFile(scenarios.Files(), "custody.yaml")
	if err != nil {
		t.Fatal(err)
	}
	w := workplace{t: t, dir: t.TempDir()}
	w.write("pull.yaml", bytes.Replace(source, []byte("route: custody"), []byte("route: pull"), 1))
	result := playGroupsInContainers(t, filepath.Join(w.dir, "pull.yaml"))
	if result.Route != "pull" || result.Overhead.DuplicateShare > 0.4 {
		t.Errorf("on the route %s, %.0f%% of the bytes are duplicates", result.Route, 100*result.Overhead.DuplicateShare)
	}
}

func playGroupsInContainers(t *testing.T, scenario string) *report.Report {
	const light = 8
	n := newTestnet(t, scenario)
	n.compose(t, "up", "-d", "--scale", "lightnode=8")
	n.awaitUp(t, 3, light)
	// Two rounds of the script, so that one has all nodes.
	result := awaitReport(t, n.url, "every phase with every node", func(r *report.Report) error {
		blocks, undecided := sumUp(r)
		return unless(blocks >= 24 && undecided == 0, "%d blocks, %d undecided", blocks, undecided)
	})
	for _, name := range []string{"honest", "one group rebuilt"} {
		if got := phaseNamed(result, name); got.Light.Accepted < 3*light || got.Light.Rejected > 0 || got.Full.Decoded < 9 {
			t.Errorf("%s: %+v", name, got.Figures)
		}
	}
	// The prediction is a count of nodes, and is met exactly.
	if got := phaseNamed(result, "groups withheld"); got.Light.Rejected == 0 || got.Full.Decoded > 0 || got.Detection.Predicted == nil || *got.Detection.Predicted != got.Detection.Rate {
		t.Errorf("withheld: %+v", got.Figures)
	}
	if got := phaseNamed(result, "miscoded").Light; got.Verdicts() < 2*light || got.Reasons.IncorrectCoding != got.Verdicts() {
		t.Errorf("miscoded: %+v", got)
	}
	wantNoSamplesFromTheProducer(t, result)
	return result
}
