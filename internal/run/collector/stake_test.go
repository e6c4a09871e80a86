package collector

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// staked has the nodes of fourSymbols, with a stake of 1 each, and these besides.
func staked(t *testing.T, more ...Member) *Collector {
	c := fourSymbols(t, false, "")
	for _, m := range more {
		m.Sampling, m.FromSlot = oneDraw, 1
		c.Enrol(m)
	}
	return c
}

func sampledAt(c *Collector, name string, after time.Duration) {
	c.Record(name, node.Event{Kind: node.Sampled, Slot: 1, At: epoch.Add(after), Positions: []int{0}})
}

func TestStakeWeighsLightAndFullNodes(t *testing.T) {
	c := staked(t,
		Member{Name: "G", Role: report.FullNode, Weight: WeightOf(8)},
		Member{Name: "H", Role: report.FullNode, Weight: WeightOf(2)},
		Member{Name: "idle", Role: report.LightNode, Weight: WeightOf(0)},
		Member{Name: "joiner", Role: report.LightNode, Weight: WeightOf(2), Joined: epoch.Add(time.Second)})
	c.Reveal(Truth{Slot: 1, Phase: "p", Announced: epoch, Fraud: node.Equivocation, Building: 700 * time.Millisecond, Working: 300 * time.Millisecond})
	for _, said := range []statement{
		{"F", 4, node.Stalled, ""}, {"G", 3, node.Decoded, ""}, {"H", 2, node.Fraud, node.Equivocation},
		{"a", 6, node.Accepted, ""}, {"b", 4, node.Rejected, node.Withheld}, {"idle", 9, node.Accepted, ""}, {"joiner", 9, node.Accepted, ""},
	} {
		said.recordIn(c)
	}
	sampledAt(c, "a", 3*time.Second+time.Microsecond)
	sampledAt(c, "idle", 8*time.Second)
	sampledAt(c, "joiner", 8*time.Second)

	restored := fourSymbols(t, false, "")
	restored.members, restored.byName = nil, map[string]*member{}
	if state, err := c.Save(); err != nil || restored.Restore(state) != nil {
		t.Fatalf("saving: %v", err)
	}
	want := &report.Stake{
		Total: 16, Uneven: true, Accepted: 11.0 / 16, Rejected: 4.0 / 16, Undecided: 1.0 / 16, Fooled: 11.0 / 16,
		TimeToSamples: &report.StakeTimes{Total: 14, P50: new(4000.0), WithinDeadline: 8.0 / 14, Never: 5.0 / 14},
	}
	for _, c := range []*Collector{c, restored} {
		if got := c.Finish(false).Phases[0].Stake; !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v with %+v", got, got.TimeToSamples)
		}
	}
}

func TestAPercentileOfTheStakeMeetsABoundOnlyIfTheExactTimeDoes(t *testing.T) {
	const bound = 4 * time.Second
	for _, stake := range []float64{0.1, 1, 1e9 / 7} {
		for late, want := range []float64{4000, 4000, 4000.001} {
			var a arrivals
			for i := range 100 {
				after := bound
				if i < late {
					after += time.Microsecond
				}
				a.add(stake, after, bound)
			}
			if got := *a.times().P99; got != want {
				t.Errorf("with %d of 100 stakes of %v late, 99%% take %v ms", late, stake, got)
			}
		}
	}
	for d, want := range map[time.Duration]int{0: 0, 1: 1, 9999*time.Millisecond + 1: 10_000, 12 * time.Second: 12_000, 12*time.Second + 1: 12_010} {
		if got := roundUp(d); got != want {
			t.Errorf("%v is rounded to %d ms", d, got)
		}
	}
}

func TestTheLeastStakeThatNeverHasItsSamplesMakesTheLongestTimeInfinite(t *testing.T) {
	var a arrivals
	a.add(1e9, time.Second, time.Second)
	a.add(0, time.Hour, time.Second)
	if got := a.times().Max; got == nil || *got != 1000 {
		t.Errorf("a node without stake makes it %v", got)
	}
	a.Never = 1e-9
	if got := a.times(); got.Max != nil || got.P99 == nil {
		t.Errorf("got %+v", got)
	}
}

func TestBlocksThatWereNotWeighedLeaveAPhaseWithoutStake(t *testing.T) {
	c := staked(t)
	c.phases[0].Struck.Blocks = 1 // as an earlier release saved it
	c.Reveal(Truth{Slot: 1, Phase: "p", Announced: epoch})
	if got := c.Finish(false).Phases[0]; got.Blocks != 2 || got.Stake != nil {
		t.Errorf("%d blocks have %+v", got.Blocks, got.Stake)
	}
}

func TestStakePoolsOverRuns(t *testing.T) {
	repeat := func(s *report.Stake) Repeat {
		return Repeat{&report.Report{Phases: []report.Phase{{Name: "a", Figures: report.Figures{Blocks: 1, Stake: s}}}}, []Trials{{Phase: "a"}}}
	}
	repeats := []Repeat{
		repeat(&report.Stake{Total: 4, Accepted: 1, TimeToSamples: &report.StakeTimes{Total: 4, P50: new(10.0), P90: new(20.0), WithinDeadline: 1}}),
		repeat(&report.Stake{Total: 12, Accepted: 0.5, Rejected: 0.5, Fooled: 0.5, TimeToSamples: &report.StakeTimes{Total: 12, P50: new(30.0), WithinDeadline: 0.5}}),
	}
	got := Pool(repeats)[0].Stake
	if want := (report.Stake{Total: 16, Accepted: 0.625, Rejected: 0.375, Fooled: 0.375}); got.Stake != want {
		t.Errorf("got %+v", got.Stake)
	}
	if times := fmt.Sprint(*got.Times); !strings.HasPrefix(times, "{0.625 {0.5 0.75 1 2} [{p50 0 {10 20 30 2}} {p90 1 {0 0 0 0}} {p99 2 ") {
		t.Errorf("got %s", times)
	}
	if got := Pool(append(repeats, repeat(nil)))[0].Stake; got != nil {
		t.Errorf("with a run of an earlier release, got %+v", got)
	}
}
