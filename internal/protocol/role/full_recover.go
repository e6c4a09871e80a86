package role

import (
	"bytes"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/coding/peeling"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// recovery is a full node's work on a block that it has not decoded yet: a route.Search.
type recovery struct {
	search
	full    *Full
	block   *fullBlock
	turn    *scope
	flow    *flow
	tracker peeling.Tracker
	// held says that the route ends the first round of asking. onStall is the route's too, and may be nil.
	held    bool
	onStall func()
	// pulling holds the peers that are being asked, or are barred from it. readAt is when a large part of a reply last came.
	pulling map[peer.ID]bool
	readAt  time.Time

	// While the block is being decoded, all else waits for idle.
	decoding    bool
	idle        latch
	rebuildCost time.Duration
	stall       scheme.Outcome
	// resumed is when the work began, or began again after a pause.
	resumed time.Time
	// overdue says that the deadline has passed, and stalled that the node has said so.
	overdue, stalled bool
}

// recover brings a block back from the store if it can, and otherwise from its peers.
func (f *Full) recover(b *fullBlock) {
	fetch := func() { f.takeTurn(b.needs, b.slot, func(turn *scope) { f.newRecovery(b, turn).begin() }) }
	if b.slot.origin != restored {
		fetch()
		return
	}
	f.load(BlockTable, b.slot.header.Slot(), func(data []byte) {
		if len(data) != f.scheme.Spec().Capacity() {
			fetch()
			return
		}
		var built scheme.Block
		var err error
		f.runWith(&b.access, writing, "build a stored block", func() { built, err = f.scheme.Build(data) }, func() {
			// A producer may fill unused space as it likes; such a block is fetched again.
			if err != nil || !bytes.Equal(built.Root(), b.slot.header.Root()) {
				fetch()
				return
			}
			b.finish(built, data)
			f.inRoute(b.slot, route.Handler.Have)
			f.onDecoded(b)
		})
	})
}

func (f *Full) newRecovery(b *fullBlock, turn *scope) *recovery {
	r := &recovery{
		search: search{scope: b.needs, n: f.Node, slot: b.slot, take: b.take},
		full:   f, block: b, turn: turn, tracker: peeling.Tracker{Layout: f.scheme}, pulling: map[peer.ID]bool{}, resumed: f.now,
	}
	// That is what missing base symbols add to decoding: as charged, or else as the scheme says.
	r.rebuildCost = scheme.CostsOf(f.scheme).Rebuild
	if f.Compute.Rebuild > 0 {
		r.rebuildCost = f.Compute.Rebuild - f.Compute.Decode
	}
	return r
}

func (r *recovery) begin() {
	n := r.n
	r.flow = n.newFlow(r.scope, n.patience(n.gossipSources()...), r.whenIdle(r.look))
	r.awaitDeadline(n.pausesOf(r.slot))
	n.every(r.scope, "look at the links", n.relinkPause(), r.whenIdle(func() {
		r.askOverNewLinks()
		if !r.stalled {
			r.tellStall(func() {})
		}
	}))
	r.awaitSymbols()
	n.inRoute(r.slot, func(h route.Handler) { h.Want(r) })
	if !r.held {
		r.endFirstRound(false)
	}
}

// whenIdle returns what calls f once no attempt at decoding is under way.
func (r *recovery) whenIdle(f func()) func() {
	var try func()
	try = func() {
		if r.decoding {
			r.n.await(r.scope, &r.idle, try)
		} else if r.live() {
			f()
		}
	}
	return try
}

// awaitSymbols decodes when new ones allow it, or when none has come for as long as a rebuild takes.
func (r *recovery) awaitSymbols() {
	n, decodeIfDue := r.n, r.whenIdle(r.decodeIfDue)
	var quiet *scope
	if r.rebuildCost > 0 {
		quiet = n.after(r.scope, "stop waiting for more", r.rebuildCost, decodeIfDue)
	}
	n.await(r.scope, &r.block.grew, func() {
		quiet.stop()
		r.awaitSymbols()
		decodeIfDue()
	})
}

func (r *recovery) awaitDeadline(paused func() bool) {
	r.n.after(r.scope, "the deadline", r.n.timing.SampleTimeout, r.whenIdle(func() {
		if paused() {
			r.resumed = r.n.now
			r.awaitDeadline(paused)
			return
		}
		r.overdue = true
		r.tellStall(func() {})
	}))
}

func (r *recovery) endFirstRound(answered bool) {
	r.turn.end()
	r.n.soon(r.scope, r.whenIdle(func() {
		r.n.set(&r.block.asked)
		if answered || !r.waitsForMore() {
			r.decode(func() {})
		}
	}))
}

// look asks again in a lull.
func (r *recovery) look() {
	if !r.flow.look(r.arrivals()) {
		return
	}
	r.n.set(&r.block.asked)
	askAgain := func() {
		if !r.flow.exhausted() || r.quietFor() < wire.RetryTime(r.n.timing) {
			r.tellLull(route.Lull{Count: r.flow.lulls})
		}
	}
	if r.waitsForMore() {
		r.tellStall(askAgain)
	} else {
		r.decode(func() { r.tellStall(askAgain) })
	}
}

// askOverNewLinks asks while links are coming up, and one last time before the node gives up.
func (r *recovery) askOverNewLinks() {
	newLink := !r.n.settledBy(r.n.now)
	left := wire.RetryTime(r.n.timing) - r.quietFor()
	last := left > 0 && left <= r.n.relinkPause()
	if r.flow.lulls > 0 && (newLink || last) {
		r.tellLull(route.Lull{Count: r.flow.lulls, NewLink: newLink})
	}
}

// tellStall waits until every source has had its say: a layer that is still on its way is no stall.
// If symbols come after all and decoding gets further, it names the new layer. It calls then unless the work has ended.
func (r *recovery) tellStall(then func()) {
	if !r.overdue || !r.flow.exhausted() && !r.longQuiet() {
		then()
		return
	}
	r.decode(func() {
		r.n.decide(r.slot, event.Event{Verdict: event.Stalled, Layer: r.stall.Layer, Missing: r.stall.Missing})
		if !r.stalled {
			r.stalled = true
			r.n.routing.call(r.onStall)
		}
		then()
	})
}

// quietFor is how long the work has gone without a new symbol.
func (r *recovery) quietFor() time.Duration {
	return min(r.n.since(r.resumed), r.n.since(r.block.grewAt))
}

// longQuiet stands in for the lulls where other traffic holds them off, or a fixed wait does.
func (r *recovery) longQuiet() bool {
	quiet := min(r.quietFor(), r.n.since(r.readAt))
	asking := (escalatingLulls + 1) * r.flow.patience
	return quiet >= max(r.n.timing.SampleTimeout, asking) && !r.promised()
}

func (r *recovery) base() []bool { return r.block.held[:scheme.Base(r.n.scheme).N] }

func (r *recovery) arrivals() arrivals {
	news := slices.MaxFunc([]time.Time{r.block.grewAt, r.readAt}, time.Time.Compare)
	return arrivals{news: news, got: sets.Count(r.base()), wanted: len(r.base()), promised: r.promised()}
}

func (r *recovery) Missing() []int   { return r.block.missing(nil) }
func (r *recovery) OnStall(f func()) { r.onStall = f }

// Decodable hands the tracker a copy, since it keeps the slice.
func (r *recovery) Decodable() bool {
	return r.block.decoded || !r.tracker.Stalled(slices.Clone(r.block.held))
}

func (r *recovery) Hold() (release func(answered bool)) {
	r.held = true
	return func(answered bool) {
		r.n.routing.spend()
		r.endFirstRound(answered)
	}
}
