package engine

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// lossy loses more of each layer in turn than peeling stands. Hiding from full nodes alone keeps the layers below whole.
const lossy = `
seed: 3
tree: {k: 256, layers: 2}
payload: {random: 2KB}
nodes: {light: 4, full: 2}
sampling: {count: 1}
phases:
  - {name: base, blocks: 2, attacks: [withhold: {pattern: random, fraction: 0.46}]}
  - {name: miscoded, blocks: 2, attacks: [withhold: {pattern: random, fraction: 0.46}, miscode: {hide: true}]}
  - {name: top, blocks: 2, attacks: [withhold: {layer: 1, pattern: random, fraction: 0.36}]}
  - {name: hopeless, attacks: [withhold: {pattern: random, fraction: 0.51}]}
`

func TestEliminationGetsFurtherOnEveryTreeAndEngine(t *testing.T) {
	for _, name := range []string{"prpcmt", "pcmt", "pcmt-naive", "lcmt"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			weak := play(t, parse(t, lossy, "tree.scheme="+name), onModel)
			strong := mustAllAgree(t, parse(t, lossy, "tree.scheme="+name, "decoder=elimination"))
			if weak.Decoder != "" || strong.Decoder != "elimination" || !strings.Contains(text(strong), "decoding by elimination") {
				t.Errorf("the reports name the decoders %q and %q", weak.Decoder, strong.Decoder)
			}
			if weak.Phases[0].Full.Stalled == 0 || weak.Phases[1].Full.Stalled == 0 {
				t.Errorf("peeling does not stall:\n%s", text(weak))
			}
			if p := strong.Phases; p[0].Full.Decoded != 4 || p[1].Full.Fraud != 4 || p[2].Full.StalledOn[1] != 0 || p[3].Full.Stalled != 2 {
				t.Errorf("elimination gives:\n%s", text(strong))
			}
			if name != "lcmt" && weak.Phases[2].Full.StalledOn[1] == 0 {
				t.Errorf("peeling does not stall on the top layer:\n%s", text(weak))
			}
		})
	}
}

// The figures are pinned because docs/tree.md gives them.
func TestEliminationRebuildsT3FromFarFewerLightNodes(t *testing.T) {
	const recovering = `
seed: 7
tree: {k: 4096, layers: 9}
nodes: {light: 1500}
sampling: {count: 20}
phases: [{blocks: 20, attacks: [withhold: {pattern: all, from: full}]}]`
	for decoder, want := range map[string][2]float64{"peeling": {950, 1020}, "elimination": {280, 290}} {
		needed := play(t, parse(t, recovering, "decoder="+decoder), onModel).Phases[0].Recovery.Needed
		if needed.Blocks != 20 || needed.Mean < want[0] || needed.Mean > want[1] {
			t.Errorf("%s needs %+v light nodes, want a mean within %v", decoder, needed, want)
		}
	}
}

func TestAnAttackThatEliminationUndoesIsPointedOut(t *testing.T) {
	for name, decodes := range map[string]bool{"lcmt": true, "prpcmt": false} {
		r := play(t, parse(t, "seed: 1\ndecoder: elimination\nphases: [{attacks: [withhold]}, {attacks: [withhold: {pattern: targeted}]}]",
			fmt.Sprintf("tree={scheme: %s, k: 256, layers: 1}", name)), onModel)
		noted := slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, "hiding it stalls no block") })
		if noted != decodes || (r.Phases[0].Full.Decoded > 0) != decodes || r.Phases[1].Full.Decoded > 0 {
			t.Errorf("%s:\n%s", name, text(r))
		}
	}
}

func TestEliminationIsRefusedWhereItCannotRun(t *testing.T) {
	for tree, want := range map[string]string{
		"{scheme: rs2d}":    "test.yaml:1:1: decoder: rs2d cannot decode by elimination",
		"{scheme: uncoded}": "uncoded cannot decode by elimination",
		"{scheme: pcmt-naive, k: 600, rate: 1/64, layers: 1}": "this tree has one of 38,400; use a smaller k, or peeling",
	} {
		mustBeRefused(t, parse(t, "decoder: elimination\nphases: [{}]\ntree: "+tree), onModel, want)
	}
}
