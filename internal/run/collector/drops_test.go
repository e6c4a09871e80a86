package collector

import (
	"testing"

	"github.com/pcmtnet/pcmtnet/node"
)

func TestADropCountsInItsPeersPhaseWhicheverIsHeardFirst(t *testing.T) {
	c := fourSymbols(t, true, "")
	drop := func(peer string) { c.Record("F", node.Event{Kind: node.PeerDropped, Peer: peer}) }
	c.Reveal(Truth{Slot: 1, Phase: "p", Announced: epoch})
	drop("stranger")
	drop("rogue")
	c.Reveal(Truth{Slot: 2, Phase: "q", Announced: epoch, Rogues: []string{"rogue"}})
	c.Reveal(Truth{Slot: 3, Phase: "p", Announced: epoch})
	drop("rogue")
	if phases := c.Finish(false).Phases; phases[0].PeersDropped != 1 || phases[1].PeersDropped != 2 {
		t.Errorf("got %d and %d drops, want 1 and 2", phases[0].PeersDropped, phases[1].PeersDropped)
	}
}
