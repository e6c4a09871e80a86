package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// lastRound is the lull in which all full nodes are asked. In each before it, a missing group gets one further source.
const lastRound = 3

// groupSearch is a light node's search for its samples of one block.
type groupSearch struct {
	*custody
	light   *Light
	slot    *slot
	samples *samples

	mu sync.Mutex
	// asked counts the sources that each group has had, and asking holds those that have not ended their answer.
	asked  map[int]int
	asking map[int][]peer.ID
}

// sample turns to the node's topics, then to linked peers that keep a group, and then to full nodes.
func (r *custody) sample(ctx context.Context, l *Light, s *slot, c *samples, _ func()) {
	l.spawn(func() { r.tellKept(s) })
	g := &groupSearch{custody: r, light: l, slot: s, samples: c, asked: map[int]int{}, asking: map[int][]peer.ID{}}
	flow := l.newFlow(l.patience())
	defer flow.stop()
	grew := g.takeGossiped()
	g.ask(ctx, 0)
	for round := 1; ; {
		select {
		case <-grew:
			grew = g.takeGossiped()
		case <-flow.timer.C:
			if flow.look(c.arrivals()) {
				g.ask(ctx, round)
				round++
			}
		case <-c.complete:
			return
		case <-s.convicted:
			return
		case <-ctx.Done():
			return
		}
	}
}

// takeGossiped counts the samples in the node's own groups, and returns what closes when there are more.
func (g *groupSearch) takeGossiped() <-chan struct{} {
	grew := g.slot.groups.grew()
	missing, _ := g.samples.progress()
	for group, positions := range g.Split(missing) {
		if g.slot.groups.source(group) != nil {
			g.samples.note(positions)
		}
	}
	return grew
}

// ask gives each missing group that is due its next source, with one request for each peer.
func (g *groupSearch) ask(ctx context.Context, round int) {
	missing, _ := g.samples.progress()
	var keepers map[int][]peer.ID
	full, requests := g.light.connected(g.light.fullPeers()), map[peer.ID][]int{}
	g.mu.Lock()
	defer g.mu.Unlock()
	groups := g.Split(missing)
	for _, group := range slices.Sorted(maps.Keys(groups)) {
		if round == 0 && g.keeps(group) && !g.slot.late() {
			continue
		}
		if keepers == nil {
			keepers = g.keepers(full)
		}
		for _, id := range g.nextSources(group, round, keepers[group], full) {
			g.asking[group], requests[id] = append(g.asking[group], id), append(requests[id], groups[group]...)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(requests)) {
		positions := slices.Sorted(slices.Values(requests[id]))
		g.light.spawn(func() { g.request(ctx, id, positions) })
	}
}

// nextSources takes one keeper first, and then the full nodes in turn. A node that
// catches up begins with those: the keepers may have been away too, and do not catch up on groups.
func (g *groupSearch) nextSources(group, round int, keepers, full []peer.ID) []peer.ID {
	busy := func(id peer.ID) bool { return slices.Contains(g.asking[group], id) }
	idle, turn := slices.DeleteFunc(slices.Clone(full), busy), g.asked[group]
	g.asked[group]++
	keepers = slices.DeleteFunc(keepers, busy)
	keeperFirst := turn == 0 && !g.slot.late()
	if len(keepers) > 0 && (keeperFirst || len(idle) == 0) {
		return keepers[(group+turn+int(g.slot.header.Slot()))%len(keepers):][:1]
	}
	if round >= lastRound || len(idle) == 0 {
		return idle
	}
	return idle[(group+turn)%len(idle):][:1]
}

// keepers lists the linked light nodes by their groups.
func (g *groupSearch) keepers(full []peer.ID) map[int][]peer.ID {
	keepers, peers := map[int][]peer.ID{}, g.n.host.Network().Peers()
	slices.Sort(peers)
	for _, id := range peers {
		if !slices.Contains(full, id) && !g.n.isSource(id) {
			for _, group := range g.keptBy(id) {
				keepers[group] = append(keepers[group], id)
			}
		}
	}
	return keepers
}

// request takes a batch for each group, until the peer has no more to give.
func (g *groupSearch) request(ctx context.Context, id peer.ID, positions []int) {
	due := g.Split(positions)
	defer g.release(id, positions)
	_ = g.n.ask(ctx, id, wire.Custody, func(s *stream) error {
		err := s.sendSymbols(g.samples.block, positions)
		for err == nil && len(due) > 0 {
			err = g.receive(s, due)
		}
		if errors.Is(err, io.EOF) && !errors.Is(err, wire.ErrInvalid) {
			return nil
		}
		return err
	})
}

// receive takes all that is due of one group, and nothing else.
func (g *groupSearch) receive(s *stream, due map[int][]int) error {
	s.lease = &bufferLease{}
	defer s.lease.hold()()
	var batch wire.Batch
	if err := s.receive(&batch, wire.BatchLimit(g.n.scheme, len(g.positions(0)))); err != nil {
		return err
	}
	if len(batch.Numbers) == 0 {
		return io.EOF
	}
	group := int(batch.Numbers[0] % uint32(g.Groups))
	positions := due[group]
	if delete(due, group); !slices.Equal(batch.Numbers, wire.Pack(positions)) {
		return fmt.Errorf("%w: not the positions of a group that were asked for", wire.ErrInvalid)
	}
	if !g.samples.lacks(positions[0]) {
		return nil
	}
	if err := g.n.verify(len(positions), func() error { return g.samples.verify(positions, batch.Data) }); err != nil {
		return fmt.Errorf("%w: %w", wire.ErrInvalid, err)
	}
	g.samples.note(positions)
	return nil
}

func (g *groupSearch) release(id peer.ID, positions []int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for group := range g.Split(positions) {
		g.asking[group] = slices.DeleteFunc(g.asking[group], func(other peer.ID) bool { return other == id })
	}
}
