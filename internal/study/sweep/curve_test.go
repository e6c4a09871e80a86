package sweep

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
)

// hypergeometric is the odds that distinct samples avoid all hidden positions.
func hypergeometric(positions, hidden int, samples float64) float64 {
	odds := 1.0
	for i := range int(samples) {
		odds *= float64(positions-hidden-i) / float64(positions-i)
	}
	return odds
}

func savedPlot(t *testing.T, dir, name string) bundle.SavedPlot {
	t.Helper()
	plots := must(OpenSaved(dir)).Plots
	i := slices.IndexFunc(plots, func(p bundle.SavedPlot) bool { return p.Name == name })
	if i < 0 {
		t.Fatalf("%s has no plot %s", dir, name)
	}
	return plots[i]
}

func withheld(t *testing.T, sets []string, vary ...string) (dir string) {
	dir = t.TempDir()
	playInto(t, Request{
		Registry: attacks.Registry(), Scenario: "withhold", Engine: "model", Vary: vary,
		Sets: append([]string{"phases=[{name: a, blocks: 2, attacks: [withhold]}]"}, sets...),
	}, dir, -1)
	return dir
}

func TestThePredictedCurveIsExactBetweenThePoints(t *testing.T) {
	dir := withheld(t, nil, "sampling.count=10,700")
	miss, detection := savedPlot(t, dir, "miss").Series[0], savedPlot(t, dir, "detection").Series[0]
	if len(miss.Curve) < 100 {
		t.Fatalf("the curve has %d knots", len(miss.Curve))
	}
	for i, knot := range miss.Curve {
		if want := hypergeometric(890, 32, knot.X); math.Abs(knot.Y/want-1) > 1e-9 || math.Abs(detection.Curve[i].Y-(1-want)) > 1e-12 {
			t.Errorf("at %v samples the curves have %v and %v, want a miss of %v", knot.X, knot.Y, detection.Curve[i].Y, want)
		}
	}
	// One minus the predicted detection is 0 here.
	last, want := miss.Points[1], hypergeometric(890, 32, 700)
	if want > 1e-20 || math.Abs(*last.Theory/want-1) > 1e-9 || last.Y != 0 || math.Abs(last.High-0.0188) > 1e-4 {
		t.Errorf("at 700 samples: %+v with a prediction of %v, want %v", last, *last.Theory, want)
	}
	if first := miss.Points[0]; math.Abs(first.Y+detection.Points[0].Y-1) > 1e-12 || first.Low >= first.Y || first.High <= first.Y {
		t.Errorf("the miss %+v is not one minus the detection %+v", first, detection.Points[0])
	}
}

func TestARelayHasNoOddsOfADraw(t *testing.T) {
	if s := savedPlot(t, withheld(t, []string{"route=relay"}, "sampling.count=600,700"), "miss").Series[0]; s.Curve != nil || s.Points[0].Theory != nil {
		t.Errorf("every node rejects there, yet the plot has %+v", s)
	}
}

func TestAcceptingAGoodBlockIsNoMiss(t *testing.T) {
	plot := savedPlot(t, withheld(t, nil, "phases.a.attacks.withhold.spare=0,1,2"), "miss")
	if len(plot.Series[0].Points) != 1 || len(plot.Notes) != 1 || !strings.HasPrefix(plot.Notes[0], "Left out: 2 points") {
		t.Errorf("%+v, with the notes %q", plot.Series[0].Points, plot.Notes)
	}
}

func TestASweepOfTheReleaseGetsWordsAndACloseCurve(t *testing.T) {
	plot := savedPlot(t, filepath.Join("testdata", "released"), "miss")
	if name, attack := plot.Series[0].Name, plot.Setting[len(plot.Setting)-1].String(); name != "polar tree, k = 1024" || attack != "attack: withhold a stopping set of the base layer" {
		t.Errorf("the legend says %q, and the setting %q", name, attack)
	}
	// A square of side 16 becomes one of 23, and stalls without 8 by 8 cells.
	curve := plot.Series[1].Curve
	for _, knot := range curve {
		if want := hypergeometric(23*23, 8*8, knot.X); math.Abs(knot.Y/want-1) > 0.1 {
			t.Errorf("at %v samples the curve has %v, want %v", knot.X, knot.Y, want)
		}
	}
	if len(curve) < 100 {
		t.Errorf("the curve has %d knots", len(curve))
	}
}

func TestASweepPlotsAlikeWithoutItsEvents(t *testing.T) {
	dir := withheld(t, nil, "sampling.count=10,20", "tree.scheme=prpcmt,rs2d")
	page := contents(dir)["miss.svg"]
	for _, what := range []string{"with", "without"} {
		if got := string(must(savedPlot(t, dir, "miss").SVG())); got != page {
			t.Errorf("%s the events, the plot is not that of the page", what)
		}
		_ = os.Remove(filepath.Join(dir, bundle.EventsFile)) // the second time it is gone
	}
}

func TestASweepThatOnlyRepeatsPlotsItsPhases(t *testing.T) {
	dir := t.TempDir()
	playInto(t, Request{Registry: attacks.Registry(), Scenario: "tour", Engine: "model", Repeats: 2}, dir, -1)
	if got := savedPlot(t, dir, "miss").X.Names; !slices.Equal(got, []string{"withheld", "miscoded"}) || contents(dir)["detection.svg"] == "" {
		t.Errorf("the misses are of %q, or the page has no plot", got)
	}
}

func TestAnUnprovenThresholdIsNamedBesideThePlot(t *testing.T) {
	plot := savedPlot(t, withheld(t, []string{"tree={k: 256}"}, "tree.scheme=prpcmt,lcmt"), "miss")
	if text := fmt.Sprint(plot.Setting); strings.Count(text, "unproven") != 1 || !strings.Contains(text, "LDPC tree: its threshold is unproven") {
		t.Errorf("the setting is %s", text)
	}
}
