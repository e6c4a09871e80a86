package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

func TestAFullNodeTakesItsDecoderFromTheFlagOrTheDirectory(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		scenario, flag string
		decodes        bool
	}{
		{"elimination", "", true},
		{"peeling", "elimination", true},
		{"elimination", "peeling", false},
	} {
		t.Run(c.scenario+"/"+c.flag, func(t *testing.T) {
			t.Parallel()
			w := newWorkplace(t, `
seed: 1
decoder: `+c.scenario+`
tree: {k: 256, layers: 1}
payload: {random: 1KB}
sampling: {count: 40}
timing: {block_time: 250ms, sample_timeout: 4s, fraud_window: 4s}
phases:
  - {name: loss, attacks: [withhold: {pattern: random, fraction: 40%}]}
  - {name: stopping set, attacks: [withhold]}`)
			observer := w.start("pcmtnet", "observe", "--http=127.0.0.1:0")
			reporting := "--observer=" + observer.url()
			producer := "--producer=" + w.start("producer", anyPort, reporting).addr()
			full := "--full=" + w.start("fullnode", anyPort, reporting, producer, "--decoder="+c.flag).addr()
			w.start("lightnode", reporting, producer, full)
			r := awaitReport(t, observer.url(), "all verdicts", func(r *report.Report) error {
				blocks, undecided := sumUp(r)
				return unless(blocks == 2 && undecided == 0, "%d blocks, %d undecided", blocks, undecided)
			})
			loss, set := r.Phases[0], r.Phases[1]
			if (loss.Full.Decoded == 1) != c.decodes || (loss.Light.Accepted == 1) != c.decodes || set.Full.Stalled != 1 {
				t.Errorf("the loss gives %+v, and the stopping set %+v", loss.Figures, set.Figures)
			}
			// The producer's forecast is for the scenario's decoder, and holds for the other only where both stall.
			mixed := c.flag != ""
			if noted := strings.Contains(fmt.Sprint(r.Notes), "some full nodes decode by "+c.flag); noted != mixed ||
				(loss.Detection.Predicted == nil) != mixed || set.Detection.Predicted == nil {
				t.Errorf("the notes are %q, and the detection %+v and %+v", r.Notes, loss.Detection, set.Detection)
			}
		})
	}
}
