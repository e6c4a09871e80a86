package dashboard

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/rs2d"
)

func TestRunningRatesKeepPhasesApart(t *testing.T) {
	f := newFixture(t)
	type group struct {
		phase  string
		spared bool
	}
	rejected, verdicts := map[group]int64{}, map[group]int64{}
	var want []report.Detection
	// Enough blocks that the early ones are final and the late ones open.
	for i := range 20 {
		g := []group{{"a", false}, {"b", false}, {"a", true}}[i%3]
		f.play(collector.Truth{Phase: g.phase, Spared: g.spared}, stalled, i%5)
		rejected[g] += int64(i % 5)
		verdicts[g] += lightNodes
		low, high := sampling.Wilson(rejected[g], verdicts[g])
		want = append(want, report.Detection{Rate: float64(rejected[g]) / float64(verdicts[g]), Low: low, High: high})
	}
	f.announce(collector.Truth{Phase: "a"})
	if len(f.final) == 0 || len(f.final) >= len(want) {
		t.Fatalf("%d blocks reached OnBlock", len(f.final))
	}

	blocks := getJSON[pageState](f, "/view/state").Blocks
	if last := blocks[len(want)]; last.Settled || last.Running != nil {
		t.Errorf("a block without verdicts counts: %+v", last)
	}
	for i, detection := range want {
		if got := blocks[i].Running; got == nil || *got != detection {
			t.Errorf("slot %d: running %+v, want %+v", i+1, got, detection)
		}
	}
}

func TestRunningRateEndsAtTheReport(t *testing.T) {
	f := newFixture(t)
	for i := range 12 {
		f.play(collector.Truth{Phase: "a", Forecast: collector.ByDraw, Refused: []int{0, 1, 2, 3}[:1+i%4]}, stalled, i%2)
	}
	state := getJSON[pageState](f, "/view/state")
	want := state.Report.Phases[0].Detection
	want.PValue = nil
	if got := state.Blocks[11].Running; want.Predicted == nil || !reflect.DeepEqual(*got, want) {
		t.Errorf("running %+v, report %+v", got, want)
	}
}

func TestTheLatestBlocksOutliveTheRun(t *testing.T) {
	const played, kept = 200, 192
	f := newFixture(t)
	for range played {
		f.play(collector.Truth{Phase: "a", Hidden: []int{5}}, node.Event{Verdict: node.Stalled, Layer: 3, Missing: []int{5}}, 1)
	}
	before := f.get(fmt.Sprint("/view/block/", played))
	f.Collector.Finish(false)
	if after := f.get(fmt.Sprint("/view/block/", played)); after != before {
		t.Errorf("the last block was\n%s\nand is\n%s", before, after)
	}
	if blocks := getJSON[[]collector.Point](f, "/api/blocks"); len(blocks) != kept || blocks[0].Slot != played-kept+1 {
		t.Errorf("%d blocks are kept", len(blocks))
	}
	for _, slot := range []string{fmt.Sprint(played - kept), "201", "-1", "x"} {
		if w := f.send(http.MethodGet, "/view/block/"+slot, ""); w.Code != http.StatusNotFound {
			t.Errorf("slot %s: %d", slot, w.Code)
		}
	}
}

func TestSymbolsAreMarked(t *testing.T) {
	layout := layoutOf(t, "prpcmt")
	middle, base := layout.Layers()[1], layout.Layers()[2]
	hidden := make([]bool, scheme.Symbols(layout))
	hidden[middle.Offset] = true
	var revealing, everyPosition []int
	for position, unservable := range layout.Unservable(hidden)[:base.N] {
		everyPosition = append(everyPosition, position)
		if unservable {
			revealing = append(revealing, position)
		}
	}
	if len(revealing) == 0 {
		t.Fatal("no proof holds the hidden symbol")
	}
	upper := collector.Truth{Hidden: []int{middle.Offset}, Refused: revealing, RefusedFull: append(slices.Clone(revealing), middle.Offset)}
	miscoded := func(layer, position int) collector.Truth {
		return collector.Truth{Fraud: node.IncorrectCoding, Fault: &scheme.Fault{Layer: layer, Position: position}, Hidden: []int{9, middle.Offset}}
	}
	stall := func(layer int, missing ...int) node.Event {
		return node.Event{Verdict: node.Stalled, Layer: layer, Missing: missing}
	}
	const hid, refused, recovered, sampled = collector.MarkHidden, collector.MarkRefused, collector.MarkRecovered, collector.MarkSampled
	last, fraud := revealing[len(revealing)-1], node.Event{Verdict: node.Fraud}

	type marks map[[2]int]collector.Marks // by layer and position
	for name, c := range map[string]struct {
		truth collector.Truth
		full  node.Event
		want  marks
	}{
		"honest":                {collector.Truth{}, decoded, marks{{3, 3}: sampled, {3, 4}: 0, {2, 3}: 0}},
		"a stall":               {collector.Truth{Hidden: []int{1, 8, 9}}, stall(3, 1, 9), marks{{3, 1}: hid | sampled, {3, 8}: hid | recovered, {3, 9}: hid}},
		"a stall higher up":     {upper, stall(2, 0), marks{{2, 0}: hid, {3, last}: refused}},
		"a stall further down":  {upper, stall(3, last), marks{{2, 0}: hid | recovered, {3, last}: refused}},
		"decoded all the same":  {upper, decoded, marks{{2, 0}: hid | recovered, {3, last}: refused | recovered}},
		"no full verdict":       {upper, node.Event{}, marks{{2, 0}: hid}},
		"junk for light nodes":  {collector.Truth{Refused: everyPosition}, stall(1), marks{{3, 9}: collector.MarkSpoiled, {2, 9}: 0}},
		"miscoded":              {miscoded(3, 9), fraud, marks{{3, 9}: hid | collector.MarkMiscoded, {2, 0}: hid | recovered}},
		"miscoded, never sent":  {miscoded(2, middle.N), fraud, marks{{2, middle.N - 1}: 0, {3, 9}: hid, {2, 0}: hid}},
		"equivocation's proofs": {collector.Truth{Fraud: node.Equivocation, Hidden: []int{9}}, fraud, marks{{3, 9}: hid}},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.play(c.truth, c.full, 1)
			layers := getJSON[blockView](f, "/view/block/1").Layers
			for at, want := range c.want {
				if got := layers[at[0]-1].Marks[at[1]]; got != want {
					t.Errorf("layer %d, position %d: marks %06b, want %06b", at[0], at[1], got, want)
				}
			}
			counts := layers[2].Counts
			if counts.Sampled != lightNodes || counts.Hidden+layers[1].Counts.Hidden != len(c.truth.Hidden) {
				t.Errorf("counts %+v", counts)
			}
		})
	}
}

func TestASquareIsServedApartFromItsBlocks(t *testing.T) {
	layout := layoutOf(t, "rs2d")
	f := newFixture(t, func(c *Config) { c.Layout = layout })
	f.play(collector.Truth{}, decoded, 0)
	square := getJSON[square](f, "/view/square")
	if getJSON[blockView](f, "/view/block/1").Width != square.Width || square.Width*square.Width != scheme.Base(layout).N || len(square.Positions) != scheme.Base(layout).N {
		t.Fatalf("square %+v", square)
	}
	for cell, position := range square.Positions {
		if row, column := rs2d.Cell(layout.Spec(), position); row != cell/square.Width || column != cell%square.Width {
			t.Fatalf("position %d is drawn in cell %d, and lies at %d, %d", position, cell, row, column)
		}
	}
	for name, width := range map[string]int{"uncoded": 0, "peerdas": 0, "celestia": 16} {
		if got := squareOf(layoutOf(t, name)).Width; got != width {
			t.Errorf("%s is drawn as a square of width %d, want %d", name, got, width)
		}
	}
}

func TestABlockHasAllItsCommitments(t *testing.T) {
	f := newFixture(t, func(c *Config) { c.Layout = layoutOf(t, "peerdas") })
	equalBlobs := []string{"c0", "c0", "a1"}
	f.play(collector.Truth{Committed: equalBlobs}, decoded, 0)
	if got := getJSON[blockView](f, "/view/block/1"); !slices.Equal(got.Commitments, equalBlobs) || got.Miscodable {
		t.Errorf("got %+v", got)
	}
}

func TestBytesAreMeansOverARole(t *testing.T) {
	f := newFixture(t)
	f.Collector.SetState(collector.NodeState{Name: "light0", Up: true, Traffic: []node.Traffic{{Message: "header", Sent: 2}, {Message: "sample", Sent: 4, Received: 100}}})
	f.Collector.SetState(collector.NodeState{Name: "light1", Traffic: []node.Traffic{{Message: "sample", Received: 300}}})
	state := getJSON[pageState](f, "/view/state")
	want := collector.Load{Role: report.LightNode, Nodes: 4, Up: 1, Unseen: 2, MeanBytes: collector.MeanBytes{Sent: 1.5, Received: 100}, Messages: []collector.MessageLoad{
		{Message: "sample", MeanBytes: collector.MeanBytes{Sent: 1, Received: 100}}, {Message: "header", MeanBytes: collector.MeanBytes{Sent: 0.5}},
	}}
	if len(state.Loads) != 2 || !reflect.DeepEqual(state.Loads[1], want) {
		t.Errorf("loads %+v", state.Loads)
	}
	if want := (nodeRow{Name: "light0", Role: report.LightNode, Up: true, Sent: 6, Received: 100}); state.Nodes[1] != want {
		t.Errorf("node %+v", state.Nodes[1])
	}
}
