package collector

import (
	"math"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// addWithheld adds a block of which half is refused to ten nodes, so that each misses with odds of one in 2^draws.
func addWithheld(c *Collector, draws int) {
	tally := Tally{Light: report.Light{Reasons: report.Reasons{Withheld: 10}}, Full: report.Full{Stalled: 1}}
	draw := sampling.Tolerant{Plan: sampling.Plan{Positions: 4, Count: draws, Replacement: true}}
	tally.Foresee(Prospect{Tolerant: draw}, Verdicts{All: 10, Rejected: 10})
	c.Add(c.Judge(Truth{Phase: "p", Forecast: ByDraw, Refused: []int{0, 1}}, tally, nil))
}

func TestTheStoredMissKeepsItsDigits(t *testing.T) {
	before := fourSymbols(t, false, "")
	addWithheld(before, 100)
	encoded, err := before.Save()
	if err != nil {
		t.Fatal(err)
	}
	after, err := restored(t, encoded)
	if err != nil {
		t.Fatal(err)
	}
	addWithheld(after, 101)
	if got, want := *after.Report().Phases[0].Detection.Miss, 0.75*0x1p-100; math.Abs(got/want-1) > 1e-12 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBlocksOfAnEarlierReleaseLeaveTheMissUnknown(t *testing.T) {
	c := fourSymbols(t, false, "miss: {max: 1}")
	addWithheld(c, 100)
	c.phase("p").Struck.Forecast.Miss = missSum{}
	addWithheld(c, 100)
	p := c.Report().Phases[0]
	if check := p.Expectations[0]; p.Detection.Miss != nil || check.Held || !strings.Contains(check.Wanted, "an earlier release") {
		t.Errorf("got %+v and %+v", p.Detection, check)
	}
}

func TestBoundsAreHeldAgainstTheExactMiss(t *testing.T) {
	// The miss is 7.9e-31.
	for expect, want := range map[string]struct{ passed, noted bool }{
		"miss: {max: 1e-30}":                 {true, false},
		"miss: {max: 1e-31}":                 {false, false},
		"miss: 0":                            {false, false},
		"detection_rate: 1":                  {true, true},
		"detection_rate: {min: 99.9999999%}": {true, false},
		"detection_rate: {max: 0.9}":         {false, true},
		"detection_rate: predicted":          {true, false},
	} {
		c := fourSymbols(t, false, expect)
		addWithheld(c, 100)
		if r := c.Report(); r.Passed != want.passed || (len(r.Notes) == 1) != want.noted {
			t.Errorf("%s: %+v, with the notes %q", expect, r.Phases[0].Expectations, r.Notes)
		}
	}
}
