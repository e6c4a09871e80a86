package collector

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// sampledAfter has 200 light nodes, of which the last take the given times, and the others a second.
func sampledAfter(t *testing.T, expect string, slowest ...time.Duration) *Collector {
	t.Helper()
	c := fourSymbols(t, false, expect)
	c.Reveal(Truth{Slot: 1, Phase: "p", Announced: epoch})
	names := []string{"a", "b", "c"}
	for len(names) < 200 {
		names = append(names, fmt.Sprint("n", len(names)))
		c.Enrol(Member{Name: names[len(names)-1], Role: report.LightNode, Sampling: oneDraw, FromSlot: 1})
	}
	for i, name := range names {
		took := time.Second
		if i < len(slowest) {
			took = slowest[i]
		}
		if took != never {
			c.Record(name, node.Event{Kind: node.Sampled, Slot: 1, At: epoch.Add(took), Positions: []int{0}})
		}
	}
	return c
}

func TestTimesAreHeldAgainstTheirBoundExactly(t *testing.T) {
	const limit = 4 * time.Second
	const p99 = "time_to_samples: {p99: {max: 4s}}"
	for name, c := range map[string]struct {
		expect      string
		slowest     []time.Duration
		held, never bool
		ms          float64
	}{
		"on the bound":                 {p99, []time.Duration{never, never, limit}, true, false, 4000},
		"a nanosecond beyond":          {p99, []time.Duration{never, never, limit + 1}, false, false, 4000},
		"both in one bucket":           {p99, []time.Duration{limit + 1, limit + 1, limit - 1}, true, false, 4000},
		"two of 200 may never finish":  {p99, []time.Duration{never, never}, true, false, 1000},
		"three may not":                {p99, []time.Duration{never, never, never}, false, true, 0},
		"the missing move the rank up": {p99, []time.Duration{never, never, 9 * time.Second}, false, false, 9000},
		"the slowest is infinite":      {"time_to_samples: {max: 1h}", []time.Duration{never}, false, true, 0},
		"infinite is at least 5s":      {"time_to_samples: {max: {min: 5s}}", []time.Duration{never}, true, true, 0},
		"too early":                    {"time_to_samples: {p50: {min: 1001ms}}", nil, false, false, 1000},
		"a silent full node":           {"time_to_decode: {p50: 1h}", nil, false, true, 0},
		"nobody accepted wrongly":      {"accepted_for: {max: 1s}", nil, true, false, 0},
	} {
		result := sampledAfter(t, c.expect, c.slowest...).Finish(false)
		got := result.Phases[0].Expectations[0]
		if got.Held != c.held || result.Passed != c.held || got.Never != c.never || math.Abs(got.Got-c.ms) > 0.0025*c.ms {
			t.Errorf("%s: got %+v", name, got)
		}
		if c.expect == p99 && !got.Never && (got.Got <= 4000) != got.Held {
			t.Errorf("%s: the figure is on the wrong side: %+v", name, got)
		}
	}
}

func TestAnExpectedTimeSurvivesARestartUnlessItChanged(t *testing.T) {
	const expect = "time_to_samples: {p99: 4s}"
	before := sampledAfter(t, expect, never, 5*time.Second, 5*time.Second)
	want := before.Finish(false).Phases[0].Expectations[0]
	saved, err := before.Save()
	if err != nil {
		t.Fatal(err)
	}
	restored := func(expect string) report.Check {
		c := NewCollector(fourSymbols(t, false, expect).cfg)
		if err := c.Restore(saved); err != nil {
			t.Fatal(err)
		}
		return c.Report().Phases[0].Expectations[0]
	}
	if got := restored(expect); got != want || got.Detail != "of 200, 2 took over 4s and 1 never got there" {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got := restored("time_to_samples: {p99: 6s}"); got.Held || !got.Unknown {
		t.Errorf("with another bound: %+v", got)
	}
}
