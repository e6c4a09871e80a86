package engine

import (
	"flag"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

var (
	randomScenarios = flag.Int("scenarios", 96, "how many generated scenarios to check")
	onLibp2p        = flag.Int("libp2p", 3, "how many of them, from the first, sim and thin play too")
	firstScenario   = flag.Int("first", 0, "the number of the first generated scenario")
)

// census counts what the generated scenarios were held to, so that no check passes for want of cases.
type census struct {
	sync.Mutex
	valid, proven, withheld, compared, limited, cut, matched int
	trials, rejected                                         int64
	expected                                                 float64
}

func (c *census) count(counter *int) {
	c.Lock()
	defer c.Unlock()
	*counter++
}

// generated is one scenario, played on one engine.
type generated struct {
	*testing.T
	*census
	run    *Run
	report *report.Report
	blocks []collector.Block
	// verdicts has those of light and full nodes, by slot.
	verdicts map[uint64]map[string]collector.NodeVerdict
	// trace is the digest of the messages on discrete.
	trace uint64
}

func TestThreePromisesHoldInRandomScenarios(t *testing.T) {
	// The engines make the same draws, so each has its own count of them.
	var ofDiscrete, ofSim, ofThin census
	t.Run("scenario", func(t *testing.T) {
		for i := range *randomScenarios {
			number := *firstScenario + i
			t.Run(fmt.Sprint(number), func(t *testing.T) {
				t.Parallel()
				source := generate(uint64(number))
				plays := map[string]*generated{Discrete: {T: t, census: &ofDiscrete}}
				if i < *onLibp2p {
					plays["sim"], plays["thin"] = &generated{T: t, census: &ofSim}, &generated{T: t, census: &ofThin}
				}
				defer logIfFailed(t, number, source, plays)
				first := plays[Discrete]
				if first.check(source, Discrete); first.report == nil {
					return
				}
				// Each of these plays the scenario once more, so they take turns.
				if number%2 == 0 {
					first.checkWithoutLaterPhases()
				} else {
					first.mustRepeat(source)
				}
				for _, engine := range inMemory {
					if g := plays[engine]; g != nil {
						if g.check(source, engine); g.report != nil {
							g.mustMatch(first.report, "on discrete", &g.matched)
						}
					}
				}
			})
		}
	})
	ofDiscrete.review(t, Discrete, *randomScenarios, ofDiscrete.cut, "played without the later ones")
	ofSim.review(t, "sim", min(*onLibp2p, *randomScenarios), ofSim.matched, "compared with discrete")
	ofThin.review(t, "thin", min(*onLibp2p, *randomScenarios), ofThin.matched, "compared with discrete")
}

// mustRepeat holds a second play to the first one's bytes.
func (g *generated) mustRepeat(source string) {
	again := &generated{T: g.T, census: &census{}}
	again.playOn(source, Discrete)
	if again.trace != g.trace || !reflect.DeepEqual(again.report, g.report) {
		g.Errorf("a second play gives another trace or report:\n%s", text(again.report))
	}
}

func (c *census) review(t *testing.T, engine string, scenarios, phases int, how string) {
	t.Logf("%s: %d valid, %d proven and %d withheld blocks, with %d of %d rejections where %.0f are predicted; "+
		"%d scenarios compared with the model, %d held to their bandwidths, %d phases %s",
		engine, c.valid, c.proven, c.withheld, c.rejected, c.trials, c.expected, c.compared, c.limited, phases, how)
	if least := scenarios / 8; min(c.valid, c.proven, c.withheld, c.compared, c.limited, phases) < least {
		t.Errorf("%s: some check had fewer than %d cases", engine, least)
	}
	if p := sampling.BinomialTest(c.rejected, c.trials, c.expected/float64(max(c.trials, 1))); p < 0.001 {
		t.Errorf("%s: withheld blocks are not rejected as often as predicted (p = %.2g)", engine, p)
	}
}

func logIfFailed(t *testing.T, number int, source string, plays map[string]*generated) {
	if !t.Failed() {
		return
	}
	for _, engine := range slices.Sorted(maps.Keys(plays)) {
		if r := plays[engine].report; r != nil {
			source += text(r)
		}
	}
	t.Logf("\n%s\nThis replays it: go test ./internal/run/engine -run ThreePromises -first %d -scenarios 1 -libp2p %d", source, number, min(len(plays)-1, 1))
}

// playOn leaves the report nil if the scenario is refused.
func (g *generated) playOn(source, engine string) {
	s := parse(g, source)
	options := Options{Engine: engine, OnBlock: func(b collector.Block) { g.blocks = append(g.blocks, b) }}
	g.verdicts = map[uint64]map[string]collector.NodeVerdict{}
	options.OnVerdict = func(v collector.NodeVerdict) {
		if g.verdicts[v.Slot] == nil {
			g.verdicts[v.Slot] = map[string]collector.NodeVerdict{}
		}
		g.verdicts[v.Slot][v.Node] = v
	}
	// Even a phase that no second play repeats must be final before the next one begins.
	options.OnTruth = func(truth collector.Truth) {
		if g.run.Plan.Block(truth.Slot-1).Index == 0 && len(g.blocks) != int(truth.Slot-1) {
			g.Errorf("%s begins with slot %d, while only %d blocks are final", truth.Phase, truth.Slot, len(g.blocks))
		}
	}
	if s.Sampling.Unlinkable {
		options.Engine = "model"
	}
	var traced *traceCheck
	if options.Engine == Discrete {
		traced = newTraceCheck(g)
		options.OnMessage = traced.add
	}
	var err error
	if g.run, err = Prepare(s, options); err != nil {
		g.Logf("refused: %v", err)
		return
	}
	var links *metered
	if _, hosts := g.run.engine.(hosting); hosts {
		links = meter(g.run)
	}
	if g.report, err = g.run.Play(g.Context()); err != nil {
		g.Fatal(err)
	}
	if traced != nil {
		g.trace = traced.digest.Sum64()
		traced.mustMatch(g.report)
	}
	if links != nil && links.mustKeepWithinLinks(g, g.run) > 0 || traced != nil && traced.mustKeepWithinLinks(g.run.Plan) > 0 {
		g.count(&g.limited)
	}
}

func (g *generated) check(source, engine string) {
	if g.playOn(source, engine); g.report == nil {
		return
	}
	for _, b := range g.blocks {
		if broken := g.brokenPromise(b); broken != "" {
			g.Errorf("%s: slot %d breaks %q: %+v %+v", engine, b.Slot, broken, b.Light, b.Full)
		}
	}
	g.checkChain()
	g.checkPhases()
	g.checkModel()
}

// conditions says which of the limits that the docs state a block is within.
type conditions struct {
	// timely: the links have room for every message, and nodes keep blocks until all are back.
	timely bool
	// reachable: no light node is cut off from the producer. served: nor from full nodes, and those from nothing.
	reachable, served bool
}

func (g *generated) conditionsOf(b collector.Block) conditions {
	p := g.run.Plan
	phase := p.Block(b.Slot - 1).Phase
	away := len(phase.Events) > 0 || phase.Join.Light > 0 || p.Unlinked()
	c := conditions{timely: p.Roomy() && !p.Lossy() && g.run.reached && (!away || p.History >= keptFor(p, phase)+2), reachable: true, served: !p.Unlinked()}
	// Sybils may leave a node no honest peer.
	c.timely = c.timely && b.Truth.Sybils == nil
	for _, e := range phase.Events {
		c.reachable = c.reachable && e.Partition == nil
		c.served = c.served && e.Partition == nil && e.Eclipse == nil && (e.Churn != nil || len(e.Group().Full) == 0)
	}
	// Without hubs, any node that is away may be the only way to a group.
	c.served = c.served && (!p.Flat() || len(phase.Events) == 0)
	if p.Unsampled() != nil {
		c.reachable = c.served
	}
	return c
}

// keptFor is how many blocks nodes must keep for those that are away. The plan's own choice must always do.
func keptFor(p *plan.Plan, phase *scenario.Phase) int {
	if p.Scenario.Timing.History == 0 && !p.Unlinked() {
		return 0
	}
	return phase.Blocks
}

func (g *generated) brokenPromise(b collector.Block) string {
	c, light, full := g.conditionsOf(b), b.Light, b.Full
	refusedNothing := len(b.Refused) == 0 && b.Forecast == collector.AllAccept
	switch {
	case b.Fraud == "" && (full.Fraud > 0 || light.Rejected > light.Reasons.Withheld+light.Reasons.Ancestor):
		return "no proof holds against a valid block"
	case (b.Fraud == node.InvalidTransaction || b.Fraud == node.IncorrectCoding) && full.Decoded > 0:
		return "a forged block is never a clean decode"
	case len(b.Attacks) == 0 && light.FalseAlarms != light.Rejected:
		return "every rejection of an honest block is a false alarm"
	case !c.timely:
		return ""
	case light.Undecided+full.Undecided > 0:
		return "every node judges every block"
	case b.Oracle != nil:
		if full.Fraud > 0 && b.Oracle.Committed > 0 {
			return "a proven block is revoked"
		}
	case len(b.RefusedFull) == 0 && b.Forecast != "" && (full.Stalled > 0 || full.Unchecked > 0 && b.Branch == 0):
		return "full nodes decode what they are not refused"
	case full.Fraud > 0 && !b.Unlinked:
		if g.count(&g.proven); light.Accepted > 0 || c.served && b.Forecast == collector.AllReject && light.AcceptedFirst > 0 {
			return "a proven block is rejected"
		}
	case light.Reasons.Ancestor > 0 || b.Branch > 0 && b.Branch < b.Slot && g.run.Plan.Follow() != nil:
		// checkChain holds these against their parents.
	case b.Forecast == collector.AllAccept && (c.served || c.reachable && refusedNothing):
		if g.count(&g.valid); light.Rejected > 0 {
			return "an available valid block is accepted"
		}
	case b.Forecast == collector.ByDraw && c.reachable && !b.Relents:
		if g.count(&g.withheld); b.Detection.Predicted == nil {
			return "a withheld block is rejected by the nodes that draw a refused position"
		}
		g.Lock()
		defer g.Unlock()
		g.trials, g.rejected = g.trials+light.Verdicts(), g.rejected+light.Rejected
		g.expected += *b.Detection.Predicted * float64(light.Verdicts())
	}
	return ""
}

// checkChain holds each node's verdict on a block against its own on the parent.
func (g *generated) checkChain() {
	p := g.run.Plan
	tip := uint64(0)
	follows := func(v collector.NodeVerdict) bool {
		return v.Reason == "" && slices.Contains([]node.Verdict{node.Accepted, node.Decoded, node.Unchecked}, v.Verdict)
	}
	for _, b := range g.blocks {
		parent := tip
		if b.Branch > 0 && b.Branch < b.Slot {
			parent = b.Slot - 1
		} else if !must(attacks.Apply(p, b.Slot, p.Block(b.Slot-1).Attacks())).DeadEnd() {
			tip = b.Slot
		}
		for _, name := range slices.Sorted(maps.Keys(g.verdicts[b.Slot])) {
			child := g.verdicts[b.Slot][name]
			before, judged := g.verdicts[parent][name]
			// One that joins under a short history begins on a later block than it owes.
			trusts := !judged || before.Verdict == collector.Undecided && before.JoinedLater
			switch {
			case child.Reason == node.Ancestor && (p.Follow() == nil || (parent == 0 || follows(before)) && !p.Forgetful()):
				g.Errorf("%s refuses slot %d for its parent %d, on which it says %+v", name, b.Slot, parent, before)
			case p.Follow() != nil && follows(child) && !follows(before) && !trusts:
				g.Errorf("%s follows slot %d, but not its parent %d: %+v", name, b.Slot, parent, before)
			}
		}
	}
}

func (g *generated) checkPhases() {
	for i, phase := range g.report.Phases {
		struck := phaseEffects(g.run.Plan)[i]
		if len(struck.Rogues()) == 0 && struck.Sybils().Lie != plan.Junk && phase.PeersDropped > 0 {
			g.Errorf("%s: honest nodes dropped each other", phase.Name)
		}
	}
	// Thousands of phases are tested, so the level is strict.
	const level = 1e-6
	for _, group := range figures.Groups(g.report) {
		d := group.Detection
		if group.Light.Verdicts() > 0 && (d.Predicted == nil) != (d.NoPrediction != "") || d.PValue != nil && *d.PValue < level {
			g.Errorf("%s: the prediction neither holds nor has a reason to be missing: %+v", group.Phase, d)
		}
	}
}

func (g *generated) checkModel() {
	run, err := Prepare(g.run.Plan.Scenario, Options{Engine: "model"})
	if err != nil || g.report.Engine == "model" {
		return
	}
	model, err := run.Play(g.Context())
	if err != nil {
		g.Fatal(err)
	}
	g.count(&g.compared)
	got, want := g.comparable(g.report), g.comparable(model)
	if !reflect.DeepEqual(got, want) {
		g.Errorf("%s: %v\nmodel: %v", g.report.Engine, got, want)
	}
}

// comparable leaves out the download of nodes that come late: which link is up first decides whom they ask.
// So it does for nodes that ask two sources at once.
func (g *generated) comparable(r *report.Report) []counts {
	all := countsOf(r)
	for i, group := range figures.Groups(r) {
		p, phase := g.run.Plan, g.phase(group.Phase)
		if phase.Join.Light > 0 || len(phase.Events) > 0 || !p.Roomy() || p.Limited() || p.AsksEarly() {
			all[i].Light.DownloadBytes = -1
		}
	}
	return all
}

func (g *generated) phase(name string) scenario.Phase {
	phases := g.run.Plan.Scenario.Phases
	return phases[slices.IndexFunc(phases, func(p scenario.Phase) bool { return p.Name == name })]
}

// checkWithoutLaterPhases plays the scenario again without its last phase. Timing is one for a whole run, so it is written out.
func (g *generated) checkWithoutLaterPhases() {
	s := parse(g, string(must(g.run.Plan.Resolved().Marshal())))
	s.Phases = s.Phases[:len(s.Phases)-1]
	g.mustMatch(play(g, s, Options{Engine: g.report.Engine}), "without the last phase", &g.cut)
}

// mustMatch compares the phases of another play, and counts them.
func (g *generated) mustMatch(other *report.Report, how string, compared *int) {
	theirs, ours := g.comparable(other), g.comparable(g.report)
	for i, group := range figures.Groups(other) {
		// Where messages race a fault or a deadline, two plays differ anyway, and so may all that builds on them.
		racing := slices.ContainsFunc(g.blocks, func(b collector.Block) bool {
			return b.Phase == group.Phase && (b.Disturbed || b.Relents) || b.Oracle != nil && b.Disturbed
		})
		if racing && (theirs[i].Detection.Predicted == nil || ours[i].Detection.Predicted == nil || theirs[i].Recovery != nil) {
			continue
		}
		if racing {
			theirs[i].Light.AcceptedFirst, theirs[i].Light.DownloadBytes = ours[i].Light.AcceptedFirst, ours[i].Light.DownloadBytes
			theirs[i].Light.AcceptedLate = ours[i].Light.AcceptedLate
		}
		if g.count(compared); !reflect.DeepEqual(theirs[i], ours[i]) {
			g.Errorf("on %s: %v\n%s: %v", g.report.Engine, ours[i], how, theirs[i])
		}
	}
}
