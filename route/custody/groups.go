package custody

import (
	"maps"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/route"
)

// groups is what a node has of one block.
type groups struct {
	*node
	block route.Block
	// gossiped are the groups that gossip has brought, ascending, and whole says that a full node has decoded.
	gossiped []int
	whole    bool
	// untold runs until a light node has reported its groups.
	untold  route.Timer
	waiting []waiter
}

// waiter is a request, with the positions that it is still owed by group.
type waiter struct {
	route.Request
	owed map[int][]int
}

func (g *groups) holds(group int) bool {
	_, gossiped := slices.BinarySearch(g.gossiped, group)
	return g.whole || gossiped
}

// Have publishes the producer's groups, or those that never came to a full node that has rebuilt them.
func (g *groups) Have() {
	if g.env.Role == route.Producer {
		g.publish(sets.Upto(g.Groups))
		return
	}
	var rebuilt []int
	// An old block's groups would come too late for every light node.
	if !g.block.Late() || !g.block.Overtaken() {
		rebuilt = slices.DeleteFunc(slices.Clone(g.own), g.holds)
	}
	g.whole = true
	g.serveWaiting()
	if !g.block.Recalled() {
		g.block.Kept(g.gossiped, rebuilt)
		g.publish(rebuilt)
	}
}

func (g *groups) Want(s route.Search) {
	if g.env.Role == route.Light {
		g.awaitOwn()
		g.sample(s)
		return
	}
	// There is nothing to ask for while gossip brings the groups.
	if g.block.Late() {
		route.CatchUp(g.env, s)
	}
	route.FetchInLulls(g.env, s, 2)
	s.OnStall(func() {
		if !g.block.Recalled() {
			g.block.Kept(g.gossiped, nil)
		}
	})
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
		positions := g.positions(group)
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
	m.Deliver(g.positions(m.Topic), m.Data, func() {
		if g.holds(m.Topic) {
			return
		}
		at, _ := slices.BinarySearch(g.gossiped, m.Topic)
		g.gossiped = slices.Insert(g.gossiped, at, m.Topic)
		m.Pass()
		g.serveWaiting()
		if g.untold != nil && len(g.gossiped) == len(g.own) {
			g.tellKept()
		}
	})
}

// awaitOwn reports which of a light node's groups came, once all have or the deadline has passed.
func (g *groups) awaitOwn() {
	if g.untold != nil {
		g.untold.Stop()
	}
	g.untold = g.block.After(g.env.Timing.SampleTimeout, g.tellKept)
	if len(g.gossiped) == len(g.own) {
		g.tellKept()
	}
}

func (g *groups) tellKept() {
	g.untold.Stop()
	g.untold = nil
	g.block.Kept(g.gossiped, nil)
}

// Serve sends the positions asked for, one batch for each group, as soon as the node holds that group whole.
// A part of a group is never served, so that a withholder cannot answer some nodes and not others.
func (g *groups) Serve(r route.Request) {
	w := waiter{r, g.Split(r.Symbols())}
	maps.DeleteFunc(w.owed, func(group int, _ []int) bool { return !g.keeps(group) })
	if !g.serve(w) {
		g.waiting = slices.DeleteFunc(g.waiting, func(old waiter) bool { return !old.Open() })
		g.waiting = append(g.waiting, w)
	}
}

func (g *groups) serveWaiting() { g.waiting = slices.DeleteFunc(g.waiting, g.serve) }

func (g *groups) serve(w waiter) (ended bool) {
	for _, group := range slices.Sorted(maps.Keys(w.owed)) {
		if g.holds(group) {
			w.Send(w.owed[group])
			delete(w.owed, group)
		}
	}
	if len(w.owed) == 0 {
		w.End()
	}
	return !w.Open()
}
