package worst

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/coding/stalling"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// options are the choices that a network leaves an attacker. Those that it refuses drop out when they are tried.
type options struct {
	// untimed are for the model, and timed those that only discrete adds.
	untimed, timed [parts][]string
	// lost are the ways of hiding that stall a block at little cost, and all hides everything.
	lost []string
	all  string
	// own are the scenario's attacks within the budget, and those of extensions.
	own []mix
}

// ownAttack is the list of one of the scenario's phases.
type ownAttack struct {
	mix
	dishonest int
}

func ownAttacks(p *plan.Plan) (all []ownAttack) {
	for _, phase := range p.Scenario.Phases {
		e, err := attacks.Apply(p, 0, phase.Attacks)
		if err != nil || len(phase.Attacks) == 0 {
			continue
		}
		// A branch only repeats the verdicts on its first block, or adds honest ones.
		list := slices.DeleteFunc(slices.Clone(phase.Attacks), func(a scenario.Attack) bool { return a.Name() == "extend" })
		text := string(scenario.MarshalAttacks(list))
		all = append(all, ownAttack{mix{given: text[1 : len(text)-1]}, len(e.Rogues()) + e.Sybils().Nodes})
	}
	return all
}

const (
	learned     = "withhold: {pattern: learned}"
	oneSpared   = "withhold: {spare: 1}"
	adaptive    = "disclose: {adaptive: true}"
	miscode     = "miscode"
	spoilLight  = "corrupt: {to: light}"
	accomplices = "accomplices: {nodes: " + share + "}"
)

func newOptions(p *plan.Plan, own []ownAttack, dishonest int) (o options) {
	o.addHiding(p)
	o.untimed[disclosing] = disclosures(p)
	o.untimed[forging] = []string{miscode, "miscode: {hide: true}", "miscode: {layer: 1}", "invalid_transfer", "equivocate"}
	o.untimed[spoiling] = []string{"corrupt", spoilLight}
	never := 3 * p.Timing.SampleTimeout
	o.timed[releasing] = []string{"release"}
	o.timed[delaying] = []string{delay("full", never), delay("light", never), delay("everyone", p.Timing.SampleTimeout/2)}
	if dishonest > 0 {
		o.untimed[rogues] = []string{accomplices}
		o.timed[rogues] = dishonestNodes(p)
	}
	if dishonest > 1 {
		o.timed[moreRogues] = o.timed[rogues]
	}
	for _, attack := range own {
		if attack.dishonest <= dishonest {
			o.own = append(o.own, attack.mix)
		}
	}
	for _, name := range p.Registry.Names(registry.Attacks) {
		if p.Registry.Foreign(registry.Attacks, name) {
			o.own = append(o.own, mix{given: name})
		}
	}
	return o
}

func (o *options) addHiding(p *plan.Plan) {
	layers := len(p.Scheme.Layers())
	o.lost = []string{textbook[hiding], "withhold: {pattern: targeted}", learned}
	// Nothing can be served without the top layer.
	o.all = "withhold: {layer: 1, pattern: all}"
	whole := []string{o.all, "withhold: {layer: 1, pattern: all, from: full}"}
	var upper []string
	for layer := layers - 1; layer > 0; layer-- {
		upper = append(upper, fmt.Sprintf("withhold: {layer: %d}", layer))
		whole = append(whole, fmt.Sprintf("withhold: {layer: %d, pattern: all}", layer+1))
	}
	if layers > 1 {
		whole = append(whole, "withhold: {pattern: all, from: full}")
	}
	others := []string{oneSpared, "withhold: {from: full}", "withhold: {groups: [0]}"}
	for _, percent := range []int{25, 50, 75} {
		others = append(others, fmt.Sprintf("withhold: {pattern: random, fraction: %d%%}", percent))
	}
	o.untimed[hiding] = slices.Concat(o.lost, whole, upper, others)
	o.untimed[moreHiding] = append(upper, textbook[hiding], whole[1])
}

// disclosures answer about as many nodes as it takes to give the block away, or as many as can be.
func disclosures(p *plan.Plan) []string {
	all := []string{adaptive}
	for _, halves := range []int{1, 2, 3} {
		nodes := min(halves*scheme.Base(p.Scheme).K/p.Sampling.Count/2, p.Scenario.Nodes.Light)
		if choice := fmt.Sprintf("disclose: {to: %d}", nodes); nodes > 0 && !slices.Contains(all, choice) {
			all = append(all, choice)
		}
	}
	return all
}

// dishonestNodes puts the slowest to play last.
func dishonestNodes(p *plan.Plan) (all []string) {
	if groups := p.Custody.Groups; p.Route.Links.Keepers > 0 {
		for _, claimed := range slices.Compact([]int{groups, groups/2 + 1, 1}) {
			all = append(all, fmt.Sprintf("sybils: {nodes: %s, groups: %s}", share, listOf(sets.Upto(claimed))))
		}
		for _, lie := range []plan.Lie{plan.Offers, plan.Junk} {
			all = append(all, fmt.Sprintf("sybils: {nodes: %s, groups: %s, lie: %s}", share, listOf(sets.Upto(groups)), lie))
		}
	}
	for _, name := range []string{"drop_proofs", "junk_samples", "false_proofs", "flood"} {
		all = append(all, name+": {nodes: "+share+"}")
	}
	return all
}

func delay(to string, by time.Duration) string {
	return fmt.Sprintf("delay: {by: %s, to: %s}", units.FormatDuration(by), to)
}

func release(after time.Duration) string {
	return "release: {after: " + units.FormatDuration(after) + "}"
}

func listOf(numbers []int) string { return strings.ReplaceAll(fmt.Sprint(numbers), " ", ", ") }

// spelledOut hides just these symbols, which are of one layer.
func spelledOut(layout scheme.Layout, symbols []int) string {
	number := stalling.LayerOf(layout, symbols[0])
	positions := slices.Clone(symbols)
	for i := range positions {
		positions[i] -= layout.Layers()[number-1].Offset
	}
	if number == len(layout.Layers()) {
		return "withhold: {positions: " + listOf(positions) + "}"
	}
	return fmt.Sprintf("withhold: {layer: %d, positions: %s}", number, listOf(positions))
}
