package scenario

import (
	"strings"
	"testing"
)

const settable = `tree: auto
payload: {random: 1KB}
sampling: {confidence: 0.9}
phases:
  - name: calm
    expect: {fooled: 0}
  - &attack
    name: attack
    blocks: 2
    attacks: [{withhold: {pattern: random, fraction: 0.5}}, equivocate]
  - {<<: *attack, name: v1.2 é}
  - {name: "0", attacks: [withhold, withhold]}
`

// A --set gives what an edit of the file would.
func TestSet(t *testing.T) {
	const merged = "{<<: *attack, name: v1.2 é}"
	const copied = "{name: v1.2 é, blocks: 2, attacks: [{withhold: {pattern: random, fraction: 0.5}}, equivocate]}"
	for _, c := range []struct{ sets, old, edited string }{
		{"nodes.light=1_000", "phases:", "nodes: {light: 1000}\nphases:"},
		{"seed=1; seed = 2", "phases:", "seed: 2\nphases:"},
		{"name=run #2: a=b", "phases:", "name: 'run #2: a=b'\nphases:"},
		{"name='null'", "phases:", "name: 'null'\nphases:"},
		{"phases.1.blocks=9", "blocks: 2\n", "blocks: 9\n"},
		{"phases[1].blocks=9", "blocks: 2\n", "blocks: 9\n"},
		{"phases.attack.blocks=9", "blocks: 2\n", "blocks: 9\n"},
		{"phases[0].blocks=9", "name: calm", "name: calm\n    blocks: 9"},
		{"phases.v1.2 e\u0301.blocks=9", "é, blocks: 2", "é, blocks: 9"},
		{"phases.attack.attacks.withhold.layer=3", "random, fraction", "random, layer: 3, fraction"},
		{"phases.attack.attacks[0].withhold.count=7", "fraction: 0.5", "count: 7"},
		{"phases.attack.attacks.withhold.positions=[4]", "pattern: random, fraction: 0.5", "positions: [4]"},
		{"phases.attack.attacks.delay={by: 1s}", "equivocate]", "equivocate, {delay: {by: 1s}}]"},
		{"phases.attack.attacks.1=flood", "equivocate", "flood"},
		{"phases.attack.attacks.equivocate=null", ", equivocate", ""},
		{"phases[3].attacks.1.withhold.spare=1", "withhold, withhold", "withhold, {withhold: {spare: 1}}"},
		{"phases.4={blocks: 5}", "withhold]}\n", "withhold]}\n  - blocks: 5\n"},
		{"phases.calm.expect.fooled.max=5", "fooled: 0", "fooled: {min: 0, max: 5}"},
		{"phases.calm.expect=null; timing.history=null", "    expect: {fooled: 0}\n", ""},
		{"payload={random: 2MB}", "1KB", "2MB"},
		{"payload.transfers=9", "random: 1KB", "transfers: 9"},
		{"sampling.count=30", "confidence: 0.9", "count: 30"},
		{"tree.k=64", "tree: auto", "tree: {k: 64}"},
		{"tree.k=64; tree.auto=false", "tree: auto", "tree: {k: 64}"},
		{"tree.scheme=rs2d", "tree: auto", "tree: {auto: true, scheme: rs2d}"},
	} {
		t.Run(c.sets, func(t *testing.T) {
			// The edit has no anchor, so a --set that leaked through one would show.
			edited := strings.Replace(strings.Replace(settable, merged, copied, 1), c.old, c.edited, 1)
			same(t, values(mustParse(t, settable, strings.Split(c.sets, "; ")...)), values(mustParse(t, edited)))
		})
	}
}

func TestSetErrors(t *testing.T) {
	for set, want := range map[string]string{
		"seed":                                 "write KEY=VALUE, or KEY=null to remove a key",
		"seed=":                                "write KEY=VALUE, or KEY=null to remove a key",
		"nodes.lihgt=5":                        `unknown key "lihgt" in nodes; did you mean "light"?`,
		"k=5":                                  `unknown key "k"; write it from the top, as in tree.k`,
		"nodes.light=1.5":                      `nodes.light: "1.5" is not a whole number`,
		"nodes={lite: 1}":                      `unknown key "lite" in nodes; write light or full`,
		"nodes={light: 1":                      "value:1:1: this { is not closed, or a comma is missing inside it",
		"seed.x=1":                             `seed is a single value, with no "x" inside`,
		"phases.atack.blocks=1":                `phases has no item "atack"; did you mean "attack"?`,
		"phases.4.blocks=1":                    `phases has no item "4"; write calm, attack, v1.2 é, 0 or an index from 0 to 3`,
		"phases.0.blocks=1":                    `"0" could be phases[3] or phases[0]; write one of them`,
		"phases[3].attacks.withhold.spare=1":   `"withhold" could be attacks[0] or attacks[1]; write one of them`,
		"phases.calm.attacks.withhold.spare=1": "attacks has no withhold; to add one, set it whole, as in attacks.withhold={...}",
		"phases.attack.attacks.0.miscode.layer=1": "attacks[0] is withhold, not miscode",
		"phases.attack.attacks.withhold.spare=1":  "phases[1].attacks[0].withhold.spare: goes only with pattern: stopping-set, not random",
	} {
		same(t, refusal(t, settable, set), "--set "+set+": "+want)
	}
}

func TestASetThatBreaksAnotherKeyIsNamed(t *testing.T) {
	const text = "phases: [{attacks: [invalid_transfer]}]"
	const fault = "s.yaml:1:21: phases[0].attacks[0].invalid_transfer: the blocks hold no transfers; write payload: {transfers: 256}"
	same(t, refusal(t, text, "seed=1", "payload.random=1KB"), fault+"\ns.yaml: is valid without --set seed=1 --set payload.random=1KB")
	same(t, refusal(t, text+"\npayload: {random: 1KB}", "seed=1"), fault)
}
