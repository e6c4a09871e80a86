package dashboard

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/discrete"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/view/dashboard/dashboardtest"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

const spreadOverTheWorld = `
seed: 5
tree: {k: 64, layers: 3}
route: custody
custody: {groups: 16, per_node: 4}
nodes: {light: 30, full: 2}
sampling: {strategy: custody}
compute: {build: 300ms}
network:
  regions: world
  up: 10Mbit
  classes: [{name: whales, share: 20%, stake: 32}, {name: idle, share: 20%, stake: 0}]
phases: [{name: calm}, {name: withheld, attacks: [{withhold: {groups: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]}}]}]`

// playSpreading also returns the verdicts on the first block, and the messages about it.
func playSpreading(t *testing.T) (f *fixture, verdicts []collector.NodeVerdict, messages []discrete.Message) {
	s, err := scenario.Parse(attacks.Registry(), "s.yaml", []byte(spreadOverTheWorld), ".", nil)
	if err != nil {
		t.Fatal(err)
	}
	run, err := engine.Prepare(s, engine.Options{
		Engine:    engine.Discrete,
		OnVerdict: func(v collector.NodeVerdict) { verdicts = append(verdicts, v) },
		OnMessage: func(m discrete.Message) { messages = append(messages, m) },
	})
	if err != nil {
		t.Fatal(err)
	}
	f = &fixture{T: t, handler: Handler(Config{Registry: attacks.Registry(), Collector: run.Collector, Layout: run.Plan.Scheme})}
	if _, err := run.Play(t.Context()); err != nil {
		t.Fatal(err)
	}
	return f, slices.DeleteFunc(verdicts, func(v collector.NodeVerdict) bool { return v.Slot != 1 }),
		slices.DeleteFunc(messages, func(m discrete.Message) bool { return m.Slot != 1 })
}

func TestCurvesAreTheSharesOfTheVerdicts(t *testing.T) {
	f, verdicts, _ := playSpreading(t)
	view := getJSON[spreadingView](f, "/view/spreading/1")
	if len(view.Classes.Shown) != 3 || view.Classes.Shown[1].Stake != nil || len(view.Regions.Shown) < 2 || !view.Uneven {
		t.Fatalf("got %+v", view.Spreading)
	}
	for _, curve := range slices.Concat([]collector.Curve{view.All}, view.Regions.Shown, view.Classes.Shown) {
		own := slices.DeleteFunc(slices.Clone(verdicts), func(v collector.NodeVerdict) bool {
			return !slices.Contains([]string{"", v.Class, v.Region}, curve.Name)
		})
		wantSteps(t, curve.Name, curve.Nodes, own, func(collector.NodeVerdict) float64 { return 1 })
		if curve.Stake != nil {
			wantSteps(t, curve.Name, curve.Stake, own, func(v collector.NodeVerdict) float64 { return v.Stake })
		}
	}
}

func wantSteps(t *testing.T, name string, reach *collector.Reach, verdicts []collector.NodeVerdict, weight func(collector.NodeVerdict) float64) {
	t.Helper()
	for _, step := range reach.Steps {
		var came, all float64
		for _, v := range verdicts {
			all += weight(v)
			if *v.ToSamples <= step[0] {
				came += weight(v)
			}
		}
		if step[1] != came/all {
			t.Errorf("%q is at %v, want %v", name, step, came/all)
		}
	}
	if last := reach.Steps[len(reach.Steps)-1]; last[1] != 1 {
		t.Errorf("%q ends at %v", name, last)
	}
}

func TestTheSlowestGroupsAreThoseOfTheTrace(t *testing.T) {
	f, _, messages := playSpreading(t)
	const building = 300 * time.Millisecond
	slotStart := slices.MinFunc(messages, func(a, b discrete.Message) int { return cmp.Compare(a.Sent, b.Sent) }).Sent - building
	// A node can use a group only once it has the header.
	header := map[string]time.Duration{}
	for _, m := range slices.Backward(messages) {
		if m.Kind == "header" {
			header[m.To] = m.Received
		}
	}
	last, keepers := make([]float64, 16), make([]float64, 16)
	for _, m := range messages {
		if m.Kind == "group" && !m.Duplicate && strings.HasPrefix(m.To, "light") {
			keepers[m.Group]++
			last[m.Group] = max(last[m.Group], 1000*(max(m.Received, header[m.To])-slotStart).Seconds())
		}
	}
	slowest := getJSON[spreadingView](f, "/view/spreading/1").Groups.Slowest
	descending := slices.SortedFunc(slices.Values(last), func(a, b float64) int { return cmp.Compare(b, a) })
	for i, g := range slowest {
		if g.Total != keepers[g.Group] || math.Abs(*g.Max-last[g.Group]) > 0.001 || last[g.Group] != descending[i] {
			t.Errorf("group %d has %v keepers and takes %v ms; the trace has %v and %v", g.Group, g.Total, *g.Max, keepers, last)
		}
	}
	if withheld := getJSON[spreadingView](f, "/view/spreading/2").Groups; len(slowest) != 8 || withheld.Unreached != 10 || len(withheld.Slowest) != 6 {
		t.Errorf("%d groups are listed, and of the withheld block %+v", len(slowest), withheld)
	}
}

func TestAnUpdateStaysSmallAtMainnetsSize(t *testing.T) {
	layout := layoutOf(t, registry.Default)
	c := dashboardtest.Mainnet(layout)
	f := &fixture{T: t, handler: Handler(Config{Registry: attacks.Registry(), Collector: c, Layout: layout})}
	open := getJSON[spreadingView](f, "/view/spreading/1")
	if open.Groups.Slowest[0].Group != dashboardtest.SlowGroup || open.Regions.Shown[0].Name != "region 11" || open.Regions.LeftOut != 4 || open.Settled || !open.Changing {
		t.Errorf("the slowest are group %d and %s", open.Groups.Slowest[0].Group, open.Regions.Shown[0].Name)
	}
	// The light nodes up to number 7,500 are in time, and all full nodes.
	inTime := [2]float64{4000, (7501 + 9*3000) / 36_000.0}
	if stake := open.All.Stake; stake.WithinDeadline != inTime[1] || !slices.Contains(stake.Steps, inTime) {
		t.Errorf("got %+v, want the step %v", stake, inTime)
	}

	// A node of an earlier release tells no times.
	c.Enrol(collector.Member{Name: "old", Role: report.LightNode})
	c.Record("old", node.Event{Kind: node.Kept, Slot: 1, At: start, Groups: []int{1}})
	if groups := getJSON[spreadingView](f, "/view/spreading/1").Groups; groups != nil {
		t.Errorf("got %+v", groups)
	}

	c.Seal()
	for route, most := range map[string]int{"state": 60_000, "block/1": 10_000, "groups/1": 60_000, "spreading/1": 120_000} {
		if size := len(f.get("/view/" + route)); size > most {
			t.Errorf("%s has %d bytes", route, size)
		}
	}
	if nodes := getJSON[pageState](f, "/view/state").Nodes; !slices.ContainsFunc(nodes, func(n nodeRow) bool { return n.Name == "light-8999" }) {
		t.Error("the node that is down is not listed")
	}
}
