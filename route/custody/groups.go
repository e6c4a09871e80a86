package custody

import (
	"maps"
	"slices"

	"github.com/pcmtnet/pcmtnet/route"
)

// groups is a node's gossip of one block.
type groups struct {
	*node
	*route.Holding
	block route.Block
}

// Have publishes the producer's groups, or those that never came to a full node that has rebuilt them.
func (g *groups) Have() {
	if g.env.Role == route.Producer {
		g.publish(g.Own())
		return
	}
	g.publish(g.Decoded())
}

func (g *groups) Want(s route.Search) {
	if g.env.Role == route.Full {
		g.Recover(s)
		return
	}
	g.Sample(s, func(lulls int) bool { return lulls == 0 && !g.block.Late() })
}

// publish sends the groups that are to be had whole. They go together, so that every
// group's first copy leaves before any second one. A slow one holds up no others.
func (g *groups) publish(chosen []int) {
	ready := map[int][]byte{}
	left := len(chosen)
	gathering := true
	flush := func() {
		gathering = false
		for _, group := range slices.Sorted(maps.Keys(ready)) {
			g.block.Publish(group, ready[group])
		}
		clear(ready)
	}
	g.block.After(g.env.Lag, flush)
	for _, group := range chosen {
		positions := g.Positions(group)
		g.block.Batch(positions, func(held []int, batch []byte) {
			left--
			if slices.Equal(held, positions) {
				ready[group] = batch
			}
			if left == 0 || !gathering {
				flush()
			}
		})
	}
}

// Receive passes on only news, so a scheme whose batches can be written in several ways gives a peer no flood.
func (g *groups) Receive(m *route.Message) {
	m.Deliver(g.Positions(m.Topic), m.Data, func() {
		if !g.Holds(m.Topic) {
			m.Pass()
			g.Add(m.Topic)
		}
	})
}
