package collector

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/uncoded"
)

var (
	epoch   = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	oneDraw = sampling.Plan{Positions: 4, Count: 1}
)

// fourSymbols watches full node F and light nodes a, b and c, on a block of four symbols without a code.
func fourSymbols(t *testing.T, realClock bool, expect string) *Collector {
	t.Helper()
	layout, err := uncoded.New(scheme.Spec{Scheme: "uncoded", K: 4, SymbolSize: 1})
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse(registry.Builtin(), "test", []byte("phases: [{name: p, expect: {"+expect+"}}]"), ".", nil)
	if err != nil {
		t.Fatal(err)
	}
	c := NewCollector(Config{
		Layout: layout, Sampling: oneDraw, History: 4, RealClock: realClock,
		Timing: chain.Timing{BlockTime: time.Second, SampleTimeout: 4 * time.Second, FraudWindow: 6 * time.Second},
		Phases: s.Phases,
	})
	c.Enrol(Member{Name: "F", Role: report.FullNode, FromSlot: 1})
	for _, name := range []string{"a", "b", "c"} {
		c.Enrol(Member{Name: name, Role: report.LightNode, Sampling: oneDraw, FromSlot: 1})
	}
	return c
}

type statement struct {
	name    string
	second  int
	verdict node.Verdict
	reason  node.Reason
}

func (s statement) recordIn(c *Collector) {
	c.Record(s.name, node.Event{
		Kind: node.Judged, Slot: 1, At: epoch.Add(time.Duration(s.second) * time.Second), Verdict: s.verdict, Reason: s.reason, Missing: []int{2},
	})
}

func TestVerdictsAreHeldAgainstTheTruth(t *testing.T) {
	acceptA, withheldB := statement{"a", 6, node.Accepted, ""}, statement{"b", 4, node.Rejected, node.Withheld}
	withheld := report.Reasons{Withheld: 1}
	for name, c := range map[string]struct {
		truth     Truth
		realClock bool
		said      []statement
		want      report.Light
	}{
		"a node that never answers is neither detection nor pass": {
			said: []statement{{"F", 1, node.Decoded, ""}, acceptA},
			want: report.Light{Accepted: 1, Undecided: 2},
		},
		"rejecting after a full node decoded is a false alarm": {
			said: []statement{{"F", 3, node.Decoded, ""}, acceptA, withheldB},
			want: report.Light{Accepted: 1, Rejected: 1, Undecided: 1, FalseAlarms: 1, Reasons: withheld},
		},
		"a block that decodes after the deadline fools nobody and alarms nobody falsely": {
			said: []statement{{"F", 4, node.Stalled, ""}, {"F", 5, node.Decoded, ""}, acceptA, withheldB},
			want: report.Light{Accepted: 1, Rejected: 1, Undecided: 1, Reasons: withheld},
		},
		"accepting what nobody decodes is being fooled": {
			said: []statement{{"F", 4, node.Stalled, ""}, acceptA, withheldB},
			want: report.Light{Accepted: 1, Rejected: 1, Undecided: 1, Fooled: 1, Reasons: withheld},
		},
		"so is accepting fraud that was decoded": {
			truth: Truth{Fraud: node.InvalidTransaction},
			said:  []statement{{"F", 1, node.Decoded, ""}, acceptA, withheldB},
			want:  report.Light{Accepted: 1, Rejected: 1, Undecided: 1, Fooled: 1, Reasons: withheld},
		},
		"the final verdict counts, under its strongest reason": {
			truth: Truth{Fraud: node.IncorrectCoding},
			said: []statement{
				acceptA, {"a", 7, node.Rejected, node.Equivocation}, {"a", 8, node.Rejected, node.IncorrectCoding},
				withheldB, {"b", 9, node.Rejected, node.Equivocation},
			},
			want: report.Light{Rejected: 2, Undecided: 1, AcceptedFirst: 1, Reasons: report.Reasons{IncorrectCoding: 1, Equivocation: 1}},
		},
		"on a real clock, missing a symbol that was served is lateness": {
			truth: Truth{Punctual: true, Forecast: ByDraw, Refused: []int{3}, RefusedFull: []int{3}}, realClock: true,
			said: []statement{{"F", 4, node.Stalled, ""}, acceptA, withheldB, {"c", 6, node.Accepted, ""}},
			want: report.Light{Accepted: 2, Fooled: 2, Undecided: 1, Late: 1},
		},
		"and missing one that was refused is detection": {
			truth: Truth{Punctual: true, Forecast: ByDraw, Refused: []int{2}, RefusedFull: []int{2}}, realClock: true,
			said: []statement{{"F", 4, node.Stalled, ""}, acceptA, withheldB, {"c", 6, node.Accepted, ""}},
			want: report.Light{Accepted: 2, Fooled: 2, Rejected: 1, Reasons: withheld},
		},
	} {
		c.truth.Slot, c.truth.Phase, c.truth.Announced = 1, "p", epoch
		// Events come in any order, and any number of times.
		for seed := range uint64(5) {
			collector := fourSymbols(t, c.realClock, "")
			for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(2 * len(c.said)) {
				c.said[i/2].recordIn(collector)
			}
			collector.Reveal(c.truth)
			result := collector.Finish(false)
			if got := result.Phases[0].Light; got != c.want || result.Passed != (c.want.Late == 0) {
				t.Errorf("%s:\n got %+v, passed %t\nwant %+v", name, got, result.Passed, c.want)
			}
		}
	}
}

func addDraws(c *Collector, forecast Forecast, nodes, rejected int64) {
	addTally(c, Truth{Phase: "p", Forecast: forecast, Refused: []int{0}}, Tally{
		Light:     report.Light{Accepted: nodes - rejected, Reasons: report.Reasons{Withheld: rejected}},
		Prospects: map[Prospect]Verdicts{{Tolerant: sampling.Tolerant{Plan: oneDraw}}: {nodes, rejected}},
	})
}

func TestThePredictedExpectationTellsAWrongRate(t *testing.T) {
	const predicted = "detection_rate: predicted"
	// At odds of 1/4 the spread of 10,000 is 43.3, and p is 0.0001 at 3.89 of those.
	for rejected, want := range map[int64]bool{2500: true, 2660: true, 2340: true, 2680: false, 2320: false} {
		c := fourSymbols(t, false, predicted)
		addDraws(c, ByDraw, 10_000, rejected)
		if result := c.Finish(false); result.Passed != want || math.Abs(*result.Phases[0].Detection.Predicted-0.25) > 1e-12 {
			t.Errorf("%d of 10,000: %+v", rejected, result.Phases[0].Expectations)
		}
	}
	for name, forecast := range map[string]Forecast{"one impossible verdict": AllAccept, "no closed form": ""} {
		c := fourSymbols(t, false, predicted)
		addDraws(c, ByDraw, 10_000, 2500)
		addDraws(c, forecast, 100, 1)
		if c.Finish(false).Passed {
			t.Errorf("it held despite %s", name)
		}
	}
}

func TestDetectionIsOverAllVerdictsWithItsWilsonInterval(t *testing.T) {
	c := fourSymbols(t, false, "undecided: {max: 49}")
	addTally(c, Truth{Phase: "p"}, Tally{Light: report.Light{Accepted: 600, Undecided: 50, Reasons: report.Reasons{Withheld: 1350}}})
	result := c.Finish(false)
	d := result.Phases[0].Detection
	if d.Rate != 0.675 || math.Abs(d.Low-0.6542) > 1e-4 || math.Abs(d.High-0.6952) > 1e-4 || d.Predicted != nil {
		t.Errorf("%+v", d)
	}
	if want := []report.Check{{Key: "undecided", Wanted: "at most 49", Got: 50}}; result.Passed || !reflect.DeepEqual(result.Phases[0].Expectations, want) {
		t.Errorf("%+v", result.Phases[0].Expectations)
	}
}

func TestRecoveryTakesTheNodesUpToTheLastNeededSymbol(t *testing.T) {
	c := fourSymbols(t, false, "")
	truth := Truth{Phase: "p", Recoverable: true, RefusedFull: []int{0, 1, 2}}
	addTally(c, truth, Tally{Draws: Draws{0, 6, 2, 30}, Full: report.Full{Decoded: 1}})
	addTally(c, truth, Tally{Draws: Draws{9, 1, 0, Undrawn}, Full: report.Full{Decoded: 1}})
	addTally(c, truth, Tally{Draws: Draws{0, Undrawn, 1, 2}, Light: report.Light{Accepted: 3}})
	// 21 is the first n with 4(3/4)^n - 6(1/2)^n + 4(1/4)^n below 0.01.
	want := &report.Recovery{Recovered: 2, MostFooled: 3, Needed: &report.Spread{Blocks: 2, Min: 7, Mean: 8.5, Max: 10}, Bound: new(21)}
	if got := c.Finish(false).Phases[0].Recovery; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, needed %+v, bound %d", got, got.Needed, *got.Bound)
	}
}

func TestOldBlocksAreFoldedAwayAndStillCounted(t *testing.T) {
	c := fourSymbols(t, false, "")
	for slot := uint64(1); slot <= 500; slot++ {
		now := epoch.Add(time.Duration(slot) * time.Second)
		c.Reveal(Truth{Slot: slot, Phase: "p", Announced: now})
		c.Record("a", node.Event{Kind: node.Judged, Slot: slot, At: now, Verdict: node.Accepted})
		c.Advance(now)
	}
	if open := len(c.Blocks()); open < 4 || open > 30 {
		t.Errorf("%d blocks are open", open)
	}
	// Those of the last ten seconds may still get verdicts.
	if phase := c.Report().Phases[0]; phase.Blocks != 489 || phase.Light.Accepted != 489 || phase.Light.Undecided != 2*489 {
		t.Errorf("%d blocks, %+v", phase.Blocks, phase.Light)
	}
}

func TestPercentilesAreWithinAQuarterPercent(t *testing.T) {
	var low, high timings
	for ms := 1; ms <= 500; ms++ {
		low.add(toHeader, time.Duration(ms)*time.Millisecond)
		high.add(toHeader, time.Duration(500+ms)*time.Millisecond)
	}
	low.merge(high)
	p := low.times().Header
	for want, got := range map[float64]float64{500: p.P50, 900: p.P90, 990: p.P99} {
		if math.Abs(got/want-1) > 0.0025 || p.Max != 1000 || p.Count != 1000 {
			t.Errorf("want %v in %+v", want, p)
		}
	}
}

func addTally(c *Collector, truth Truth, tally Tally) { c.Add(c.Judge(truth, tally, nil)) }
