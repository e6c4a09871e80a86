//go:build e2e

package e2e

import (
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

// TestCustodyTestnet plays the built-in scenario in containers, whose nodes have ids that no seed gives.
func TestCustodyTestnet(t *testing.T) {
	const light = 8
	n := newTestnet(t, "custody")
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
	if wantNoSamplesFromTheProducer(t, result); *result.Overhead.ProducerUpload > 8 || result.Overhead.Duplicates == 0 {
		t.Errorf("the upload is %.1f times the blocks, with %d duplicates", *result.Overhead.ProducerUpload, result.Overhead.Duplicates)
	}
}
