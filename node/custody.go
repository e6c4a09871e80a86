package node

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// custody is the route on which each group of symbols is gossiped among the nodes
// that keep it: a light node its own groups, and a full node all.
type custody struct {
	indirect
	sampling.Custody
	copies int
	// own are the groups that the node keeps, ascending. The producer has none.
	own     []int
	cache   *GroupCache
	subnets subnets
}

func newCustody(base indirect, c chain.Custody, cache *GroupCache) *custody {
	r := &custody{indirect: base, Custody: sampling.Custody{Groups: c.Groups, PerNode: c.PerNode}, copies: c.Copies, cache: cache}
	switch r.n.role.(type) {
	case *Light:
		r.own = r.keptBy(r.n.host.ID())
	case *Full:
		r.own = sets.Upto(r.Groups)
	}
	return r
}

// keptBy returns the groups of a light node.
func (r *custody) keptBy(id peer.ID) []int { return r.Of(peerid.NodeID(id)) }

func (r *custody) keeps(group int) bool {
	_, kept := slices.BinarySearch(r.own, group)
	return kept
}

func (r *custody) positions(group int) []int { return r.Positions(scheme.Base(r.n.scheme).N, group) }

func (r *custody) start() error {
	if len(r.own) > 0 {
		r.n.handle(wire.Custody, r.serve)
	}
	return r.joinSubnets()
}

// announce publishes each group that the block's server gives whole.
func (r *custody) announce(p *Producer, header *chain.Header) {
	server := p.Server(header.ID())
	if server == nil {
		return
	}
	p.spawn(func() {
		ctx, cancel := context.WithTimeout(p.ctx, p.exchangeTimeout())
		defer cancel()
		ready := make(chan groupMessage, r.Groups)
		var asking sync.WaitGroup
		for group := range r.Groups {
			asking.Go(func() {
				positions := r.positions(group)
				if reply, err := server(ctx, Request{Symbols: positions}); err == nil && slices.Equal(reply.Symbols, positions) {
					ready <- groupMessage{group, wire.PackGroup(header.ID(), reply.Batch)}
				}
			})
		}
		asked := make(chan struct{})
		p.spawn(func() {
			asking.Wait()
			close(ready)
			close(asked)
		})
		// Together, every group's first copy leaves before any second one. A slow answer holds up no others.
		wait.Until(ctx, asked, p.waits.lag)
		for first := range ready {
			batch := []groupMessage{first}
			for range len(ready) {
				batch = append(batch, <-ready)
			}
			r.publish(batch)
		}
	})
}

// fetch has nothing to ask for while gossip brings the groups.
func (r *custody) fetch(f *Full, b *block) bool {
	if b.slot.late() {
		r.catchUp(f, b)
	}
	return false
}

// ended has a full node that rebuilt a block serve all its groups, and publish those that never came.
func (r *custody) ended(f *Full, b *block) {
	held := &b.slot.groups
	kept := Event{Kind: Kept, Slot: b.slot.header.Slot(), Groups: held.arrived()}
	if closed(b.decoded) {
		held.complete(b)
	}
	if b.slot.origin == restored || b.slot.origin == cited {
		return
	}
	var rebuilt []groupMessage
	// An old block's groups would come too late for every light node.
	if closed(b.decoded) && (!b.slot.late() || !f.overtaken(b.slot)) {
		for _, group := range sets.Without(r.own, sets.Of(kept.Groups, r.Groups)) {
			batch, err := b.Batch(r.positions(group))
			if err != nil {
				f.log.Error("cannot publish a rebuilt group", zap.Int("group", group), zap.Error(err))
				continue
			}
			rebuilt, kept.Rebuilt = append(rebuilt, groupMessage{group, wire.PackGroup(b.slot.header.ID(), batch)}), append(kept.Rebuilt, group)
		}
	}
	f.emit(kept)
	r.publish(rebuilt)
}

// tellKept emits which of a light node's groups came, once all have or the deadline has passed.
func (r *custody) tellKept(s *slot) {
	ctx, cancel := context.WithTimeout(s.ctx, r.n.timing.SampleTimeout)
	defer cancel()
	for grew := s.groups.grew(); len(s.groups.arrived()) < len(r.own) && ctx.Err() == nil; grew = s.groups.grew() {
		select {
		case <-grew:
		case <-ctx.Done():
		}
	}
	r.n.emit(Event{Kind: Kept, Slot: s.header.Slot(), Groups: s.groups.arrived()})
}

// serve sends the positions asked for, one batch for each group, as soon as the node holds that group whole.
// A part of a group is never served, so that a withholder cannot answer some nodes and not others.
func (r *custody) serve(ctx context.Context, s *stream) error {
	n := r.n
	id, positions, err := s.receiveSymbols(scheme.Base(n.scheme).N)
	if err != nil {
		return err
	}
	account := n.guard.account(s.peer)
	withdraw, admitted := n.guard.admitDraw(account, s.conn.ID(), id, maxGroupDraws)
	if !admitted {
		return errRepeat
	}
	served := 0
	defer func() {
		if served == 0 {
			withdraw()
		}
	}()
	waiting, done := n.waitFor(ctx, s.peer, n.timing.SampleTimeout)
	defer done()
	slot := n.awaitSlot(waiting, id)
	if slot == nil {
		return errNoBlock
	}
	asked := r.Split(slices.DeleteFunc(positions, func(position int) bool { return !r.keeps(r.Group(position)) }))
	defer func() { account.allowance.ReserveN(time.Now(), wholeBlockCost*served/scheme.Symbols(n.scheme)) }()
	for {
		grew := slot.groups.grew()
		for _, group := range slices.Sorted(maps.Keys(asked)) {
			if source := slot.groups.source(group); source != nil {
				symbols := asked[group]
				delete(asked, group)
				served += len(symbols)
				if err := r.send(ctx, s, account, source, symbols); err != nil {
					return err
				}
			}
		}
		if len(asked) == 0 {
			return nil
		}
		select {
		case <-grew:
		case <-waiting.Done():
			return nil
		}
	}
}

func (r *custody) send(ctx context.Context, s *stream, a *account, source scheme.Source, symbols []int) error {
	release, err := r.n.reserve(ctx, a, len(symbols))
	if err != nil {
		return err
	}
	defer release()
	var memory bufferLease
	defer memory.hold()()
	batch, err := memory.batch(r.n.scheme, source, symbols)
	if err != nil {
		return err
	}
	return s.send(&wire.Batch{Numbers: wire.Pack(symbols), Data: batch})
}
