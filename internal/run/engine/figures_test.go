package engine

import (
	"math"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
)

func mustSay(t *testing.T, got string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in:\n%s", want, got)
		}
	}
}

func TestABoundTooFineForItsVerdictsPointsToTheMiss(t *testing.T) {
	r := play(t, corner(t, "bound-too-fine"), onModel)
	mustPass(t, r)
	mustSay(t, text(r), "the prediction of 99.98% (a miss of 0.0002458) lies outside the bound", "expect.miss")

	r = play(t, corner(t, "bound-too-fine", "phases.0.expect={miss: {max: 1e-9}}"), onModel)
	mustSay(t, text(r), "FAILED: phase 1: miss is 0.0002458; expected at most 1e-09")

	r = play(t, corner(t, "bound-too-fine", "phases.0.attacks=[withhold, disclose: {to: 1}]", "phases.0.expect.miss={max: 1}"), onModel)
	mustSay(t, text(r), "miss is unknown; expected at most 1, but there is no prediction: the producer answers", "500 verdicts cannot show such odds")

	r = play(t, corner(t, "bound-too-fine", "sampling.count=700"), onModel)
	mustSay(t, text(r), ">99.9999999999%")
}

func TestTheMissIsTheOddsOfBeingFooled(t *testing.T) {
	// 700 distinct samples avoid 32 of 890 positions.
	avoids := 1.0
	for i := range 32 {
		avoids *= float64(890-700-i) / float64(890-i)
	}
	for _, c := range []struct {
		attacks string
		want    float64
	}{{"[withhold]", avoids}, {"[]", 0}, {"[withhold: {spare: 1}]", 0}, {"[miscode]", 0}} {
		for _, engine := range []string{"model", Discrete} {
			s := corner(t, "bound-too-fine", "nodes.light=3", "sampling.count=700", "phases=[{attacks: "+c.attacks+", expect: {miss: {max: 1e-20}}}]")
			r := play(t, s, Options{Engine: engine})
			if got := *r.Phases[0].Detection.Miss; !r.Passed || math.Abs(got-c.want) > 1e-9*c.want {
				t.Errorf("%s on %s: got %v, want %v", c.attacks, engine, got, c.want)
			}
		}
	}
	// Some of these blocks stall, and only they can fool a node.
	r := play(t, corner(t, "bound-too-fine", "sampling.count=1", "phases=[{blocks: 100, attacks: [withhold: {fraction: 0.2, pattern: random}]}]"), onModel)
	p := r.Phases[0]
	if stalled := float64(p.Full.Stalled) / 300; stalled < 0.3 || stalled > 0.9 || math.Abs(*p.Detection.Miss-0.8*stalled) > 1e-12 {
		t.Errorf("a miss of %v in:\n%s", *p.Detection.Miss, text(r))
	}
}

func TestASideChainHasNoMissToExpect(t *testing.T) {
	_, err := scenario.Parse(attacks.Registry(), "test.yaml", []byte("{oracle: {}, phases: [expect: {miss: 0}]}"), ".", nil)
	if err == nil || !strings.Contains(err.Error(), "in place of light nodes") {
		t.Errorf("got %v", err)
	}
}

func TestARunSaysWhetherItsVerdictsHangOnARace(t *testing.T) {
	t.Parallel()
	r := play(t, corner(t, "seed-does-not-repeat"), onThin)
	mustSay(t, text(r), "note: this run may not repeat")
	mustSay(t, text(r), "--engine discrete")
	mustSay(t, text(play(t, corner(t, "seed-does-not-repeat"), onDiscrete)), "note: verdicts hung on races")

	for attacks, want := range map[string]bool{"[]": false, "[withhold]": false, "[miscode]": false, "[delay: {by: 1s}]": false, "[delay: {by: 3.7s}]": true} {
		r := play(t, parse(t, "{seed: 1, tree: {k: 32}, nodes: {light: 10}, phases: [attacks: "+attacks+"]}"), Options{Engine: "thin"})
		if collector.MayNotRepeat(r.Run) != want || r.Phases[0].Light.FalseAlarms > 0 {
			t.Errorf("%s:\n%s", attacks, text(r))
		}
	}
}
