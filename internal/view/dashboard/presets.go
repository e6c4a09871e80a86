package dashboard

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// preset is a button of the page.
type preset struct {
	ID    string `json:"id"`
	Label string `json:"label"`
	About string `json:"about"`
	YAML  string `json:"yaml"`
}

// presetsFor returns the attacks that make sense for a layout and a route, whatever the payload.
func presetsFor(layout scheme.Layout, run report.Run, r registry.Routing) []preset {
	const stoppingSet = "- withhold: {layer: base, pattern: stopping-set}"
	committee, wholeGroups := run.Oracle, r.Supply == route.Groups
	base, lightNodes := len(layout.Layers()), committee == nil
	var presets []preset
	offer := func(possible bool, id, label, about, yaml string) {
		if possible {
			presets = append(presets, preset{ID: id, Label: label, About: about, YAML: yaml})
		}
	}
	offer(true, "honest", "Honest", "Serve every symbol of a valid block.", "[]")
	offer(true, "withhold", "Hide a stopping set", "Hide the fewest base symbols that stop every decoder.", stoppingSet)
	if wholeGroups {
		half := (run.Custody.Groups + 1) / 2
		offer(true, "group", "Hide a group", "Publish every group but the first. Full nodes rebuild it if they can decode the block.", withholdGroups(1))
		offer(half > 1, "groups", "Hide half the groups", fmt.Sprintf("Publish none of the first %d groups.", half), withholdGroups(half))
	}
	// There, the revealed symbol would mostly be held back with its group.
	offer(lightNodes && !wholeGroups && scheme.Base(layout).Threshold > 1, "one-short", "Hide one too few",
		"Reveal one symbol of the stopping set, and full nodes recover the rest.",
		"- withhold: {layer: base, pattern: stopping-set, spare: 1}")
	offer(base > 1, "upper-layer", "Hide higher up", "Hide a stopping set of an upper layer, and every symbol whose proof would reveal it.",
		fmt.Sprintf("- withhold: {layer: %d, pattern: stopping-set}", (base+1)/2))
	offer(lightNodes, "random", "Hide 25% at random", "Hide a quarter of the base layer, chosen afresh for each block.",
		"- withhold: {layer: base, pattern: random, fraction: 0.25}")
	offer(lightNodes && r.Links.Producer, "disclose", "Disclose selectively", "Hide a stopping set, but answer light nodes for as long as the block stays undecodable.",
		stoppingSet+"\n- disclose: {adaptive: true}")
	offer(miscodable(layout), "miscode", "Miscode", "Commit to a wrong parity symbol.",
		"- miscode: {layer: base, symbol: parity}")
	offer(run.Chain != nil, "extend", "Build on a withheld block", "Hide a stopping set of one block, and build the next ones honestly on it.", stoppingSet+"\n- extend: {}")
	offer(lightNodes, "equivocate", "Equivocate", "Sign two blocks for one slot.", "- equivocate: {}")
	if lightNodes {
		return presets
	}

	bribable := (&scenario.Oracle{Nodes: committee.Nodes, Beta: committee.Beta}).Tolerated() > 0
	offer(true, "forge", "Forge a vote", "Disperse to one node fewer than a quorum, and sign for another.", "- forge_votes: {kind: forged}")
	offer(bribable, "silence", "Silence β", "Bribe as many oracle nodes as β allows never to vote.", "- corrupt_oracle: {behaviour: never-vote}")
	offer(bribable, "thin", "Bribe β, disperse thinly",
		"Bribe as many oracle nodes as β allows, and fill the quorum with the honest ones that hold the least.",
		"- corrupt_oracle: {behaviour: serve-nothing}\n- thin_dispersal: {}")
	offer(committee.Quorum < committee.Nodes, "quorum", "Bribe a quorum", "Hide a stopping set and bribe more than β, which breaks the guarantee.",
		fmt.Sprintf("%s\n- corrupt_oracle: {nodes: %d}", stoppingSet, committee.Quorum))
	return presets
}

func miscodable(layout scheme.Layout) bool {
	return len(layout.Variables(len(layout.Layers()), scheme.Parity)) > 0
}

// withholdGroups hides the first so many.
func withholdGroups(count int) string {
	numbers := make([]string, count)
	for group := range numbers {
		numbers[group] = strconv.Itoa(group)
	}
	return "- withhold: {groups: [" + strings.Join(numbers, ", ") + "]}"
}

// extensionPresets offers each of the user's attacks that needs no keys.
func extensionPresets(r *registry.Registry) (presets []preset) {
	for _, name := range r.Names(registry.Attacks) {
		text := fmt.Sprintf("- %s: {}", name)
		if list, err := scenario.ParseAttacks(r, []byte(text)); err == nil && r.Foreign(registry.Attacks, name) {
			presets = append(presets, preset{ID: "extension-" + name, Label: name, About: list[0].String(), YAML: text})
		}
	}
	return presets
}

// presetOf names the preset that is in force: "script", or empty for attacks that are none of them.
func (s *server) presetOf(state attackState) string {
	if !state.Switched {
		return "script"
	}
	for _, p := range s.presets {
		attacks, err := scenario.ParseAttacks(s.Registry, []byte(p.YAML))
		if err == nil && bytes.Equal(marshalAttacks(attacks), state.Attacks) {
			return p.ID
		}
	}
	return ""
}

func marshalAttacks(attacks []scenario.Attack) []byte {
	if len(attacks) == 0 {
		return []byte("[]")
	}
	return scenario.MarshalAttacks(attacks)
}
