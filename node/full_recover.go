package node

import (
	"bytes"
	"slices"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/coding/peeling"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// recovery is a full node's work on a block that it has not decoded yet.
type recovery struct {
	*Full
	block   *block
	flow    *flow
	tracker peeling.Tracker
	// noteAsked closes the block's asked.
	noteAsked   func()
	rebuildCost time.Duration
	stall       scheme.Outcome
	rounds      int
	lastNews    time.Time
	// overdue says that the deadline has passed, and stalled that the node has said so.
	overdue, stalled bool
}

// recover fetches as the route has it, then pools with other full nodes, until the block decodes.
func (f *Full) recover(b *block) {
	if f.rebuild(b) {
		return
	}
	endTurn, ok := f.takeTurn(b.slot)
	if !ok {
		return
	}
	r := &recovery{Full: f, block: b, flow: f.newFlow(f.patience(f.tier.gossipSources()...)), tracker: peeling.Tracker{Layout: f.scheme}, lastNews: time.Now()}
	r.rebuildCost = f.rebuildCost()
	r.noteAsked = sync.OnceFunc(func() { close(b.asked) })
	defer r.flow.stop()
	fetched := make(chan bool, 1)
	f.spawn(func() {
		defer endTurn()
		fetched <- f.route.fetch(f, b)
	})
	r.run(fetched)
}

func (r *recovery) run(fetched <-chan bool) {
	b := r.block
	deadline := time.NewTimer(r.timing.SampleTimeout)
	defer deadline.Stop()
	links := time.NewTicker(r.relinkPause())
	defer links.Stop()
	// quiet rings when no symbol has come for as long as a rebuild takes.
	quiet := time.NewTimer(r.rebuildCost)
	defer quiet.Stop()
	paused := r.pausesOf(b.slot)
	for done := false; !done; {
		select {
		case <-b.ctx.Done():
			return
		case answered := <-fetched:
			r.noteAsked()
			done = (answered || !r.waitsForMore()) && r.decode()
		case <-b.grew:
			r.lastNews = time.Now()
			if r.rebuildCost > 0 {
				quiet.Reset(r.rebuildCost)
			}
			done = r.decodeIfDue()
		case <-quiet.C:
			done = r.decodeIfDue()
		case <-r.flow.timer.C:
			done = r.look()
		case <-links.C:
			r.askOverNewLinks()
			done = !r.stalled && r.tellStall()
		case <-deadline.C:
			if paused() {
				r.lastNews = time.Now()
				deadline.Reset(r.timing.SampleTimeout)
			} else {
				r.overdue = true
				done = r.tellStall()
			}
		}
	}
}

// look asks again in a lull. It reports whether the work has ended, as do the methods below.
func (r *recovery) look() bool {
	if !r.flow.look(r.arrivals(r.block)) {
		return false
	}
	r.noteAsked()
	if !r.waitsForMore() && r.decode() {
		return true
	}
	if r.tellStall() {
		return true
	}
	if !r.flow.exhausted() || time.Since(r.lastNews) < wire.RetryTime(r.timing) {
		r.route.fetchAgain(r, false)
	}
	return false
}

// askOverNewLinks asks while links are coming up, and one last time before the node gives up.
func (r *recovery) askOverNewLinks() {
	newLink := !r.settledBy(time.Now())
	left := wire.RetryTime(r.timing) - time.Since(r.lastNews)
	last := left > 0 && left <= r.relinkPause()
	if r.flow.lulls > 0 && (newLink || last) {
		r.route.fetchAgain(r, newLink)
	}
}

// tellStall waits until every source has had its say: a layer that is still on its way is no stall.
// If symbols come after all and decoding gets further, it names the new layer.
func (r *recovery) tellStall() bool {
	if !r.overdue || !r.flow.exhausted() && !r.longQuiet() {
		return false
	}
	if r.decode() {
		return true
	}
	r.decide(r.block.slot, Event{Verdict: Stalled, Layer: r.stall.Layer, Missing: r.stall.Missing})
	if !r.stalled {
		r.stalled = true
		r.route.ended(r.Full, r.block)
	}
	return false
}

// longQuiet stands in for the lulls where other traffic holds them off, or a fixed wait does.
func (r *recovery) longQuiet() bool {
	quiet := min(time.Since(r.lastNews), time.Since(r.block.advanced()))
	asking := (escalatingLulls + 1) * r.flow.patience
	return quiet >= max(r.timing.SampleTimeout, asking) && !r.block.slices.promised()
}

// rebuild brings a block back from the store, and reports whether it could.
func (f *Full) rebuild(b *block) bool {
	if b.slot.origin != restored {
		return false
	}
	data, err := f.store.Get(blockTable, b.slot.header.Slot())
	if !f.check(err) || len(data) != f.scheme.Spec().Capacity() {
		return false
	}
	built, err := f.scheme.Build(data)
	// A producer may fill unused space as it likes; such a block is fetched again.
	if err != nil || !bytes.Equal(built.Root(), b.slot.header.Root()) {
		return false
	}
	b.finish(built, data)
	f.route.ended(f, b)
	f.onDecoded(b)
	return true
}

// waitsForMore holds back a costly rebuild while the missing symbols may still come: until the
// other full nodes have been asked in vain, or none has come for as long as the rebuild takes.
func (r *recovery) waitsForMore() bool {
	if r.flow.lulls >= escalatingLulls || r.block.quietFor() >= r.rebuildCost {
		return false
	}
	return r.lacksBase(r.block.held(scheme.Base(r.scheme).N))
}

// rebuildCost is what missing base symbols add to decoding: as charged, or else as the scheme says.
func (f *Full) rebuildCost() time.Duration {
	if f.processor.Rebuild > 0 {
		return f.processor.Rebuild - f.processor.Decode
	}
	return scheme.CostsOf(f.scheme).Rebuild
}

func (r *recovery) lacksBase(held []bool) bool {
	return slices.Contains(held[:scheme.Base(r.scheme).N], false)
}

// decodeIfDue spares the attempts that are sure to stall. The tracker works on indices alone, which is cheap.
func (r *recovery) decodeIfDue() bool {
	b := r.block
	if !closed(b.asked) || !b.changed() || r.waitsForMore() {
		return false
	}
	return !r.tracker.Stalled(b.held(scheme.Symbols(r.scheme))) && r.decode()
}

func (r *recovery) decode() bool {
	b := r.block
	result, ran := r.decodeCharged()
	switch {
	case !ran:
		return false
	case result.State == scheme.Decoded:
		b.finish(b.pool, result.Data)
		r.route.ended(r.Full, b)
		if b.slot.origin == cited || r.save(blockTable, b.slot.header.Slot(), result.Data) {
			r.onDecoded(b)
		}
	case result.State == scheme.Miscoded:
		r.accuse(b.slot, fraudproof.NewIncorrectCoding(b.slot.header, result.Proof))
		b.abandon()
	default:
		r.stall = result.Outcome
		return false
	}
	return true
}

// decodeCharged pays beforehand for an attempt that will succeed, since a decoded pool serves every symbol.
func (r *recovery) decodeCharged() (result scheme.Result, ran bool) {
	b, compute := r.block, r.processor.Compute
	if compute.Decode == 0 && compute.Rebuild == 0 {
		return b.decode(nil)
	}
	for b.changed() {
		held := b.held(scheme.Symbols(r.scheme))
		work := compute.Decode
		if compute.Rebuild > 0 && r.lacksBase(held) {
			work = compute.Rebuild
		}
		if !r.tracker.Stalled(held) {
			r.charge(work)
			return b.decode(nil)
		}
		// A stall is free, so it must be the stall of these very symbols.
		if result, ran = b.decode(sets.Members(sets.Complement(held))); !ran {
			continue
		}
		if result.State != scheme.Stalled {
			r.charge(work)
		}
		break
	}
	return result, ran
}
