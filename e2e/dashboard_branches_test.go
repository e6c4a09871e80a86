//go:build e2e

package e2e

import (
	"fmt"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/engine"
)

func TestDashboardShowsWhoFollowsABranchAndWhatSybilsDo(t *testing.T) {
	run := serveRun(t, engine.Options{Engine: engine.Discrete}, fmt.Sprintf(`
seed: 7
tree: {k: 32, rate: 0.5, q: 4, layers: 2}
route: custody
custody: {groups: 16, per_node: 2}
nodes: {light: 30, full: 2}
sampling: {strategy: custody}
chain: {follow: true}
phases:
  - {name: %q, blocks: 4, attacks: [withhold, extend]}
  - {name: crowded, attacks: [sybils: {nodes: 40, groups: [3]}]}`, markupName))
	result, err := run.Play(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	fooled := result.Phases[0].Light.Fooled / 4
	if fooled < 2 || fooled > 28 {
		t.Fatalf("%d of 30 nodes are fooled, which shows little", fooled)
	}
	page := openPage(t, run.url)
	waitForText(t, page, "#branches", markupName+": 4 blocks")
	waitForText(t, page, `#branches [data-side="follow"]`, fmt.Sprintf("Fooled into following it: %d light nodes, 0 full nodes", fooled))
	waitForText(t, page, `#branches [data-side="refuse"]`, fmt.Sprintf("%d light nodes, 2 full nodes", 30-fooled))
	waitForText(t, page, "#sybils tbody", "crowded")
	if readPage[bool](t, page, `'hacked' in window`) {
		t.Error("a name became markup")
	}
}
