package node

import (
	"bytes"
	"errors"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/coding/peeling"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// retryTimeouts is how many sample timeouts a full node keeps asking for a block.
// After that it asks again only when symbols or links turn up.
const retryTimeouts = 3

// shortestIdlePause keeps a tiny timeout from making a busy loop of the wait for new links.
const shortestIdlePause = time.Millisecond

// recovery is a full node's work on a block that it has not decoded yet.
type recovery struct {
	*Full
	block     *block
	stall     scheme.Outcome
	rounds    int
	decodable func() bool
	// rebuildCost is zero unless the scheme is costly.
	rebuildCost time.Duration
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
	r := &recovery{Full: f, block: b, decodable: f.decodability(b), rebuildCost: scheme.CostsOf(f.scheme).Rebuild}
	began := time.Now()
	f.spawn(func() {
		defer endTurn()
		defer close(b.asked)
		f.route.fetch(f, b)
	})
	if !wait.Until(b.ctx, b.asked, f.patience()) || r.decode() {
		return
	}
	deadline := time.NewTimer(time.Until(began.Add(f.timing.SampleTimeout)))
	defer deadline.Stop()
	pause := f.retryPause()
	rounds := time.NewTicker(pause)
	defer rounds.Stop()
	lastNews, paused := began, f.pausesOf(b.slot)
	for done := false; !done; {
		select {
		case <-b.ctx.Done():
			return
		case <-b.grew:
			lastNews = time.Now()
			done = !r.waitsForMore() && r.decodable() && r.decode()
		case <-rounds.C:
			done = !r.waitsForMore() && r.decode()
			newLink := !f.settledBy(time.Now().Add(-max(f.patience(), pause)))
			next := max(f.retryPause(), shortestIdlePause)
			if !done && (newLink || time.Since(lastNews) < retryTimeouts*f.timing.SampleTimeout) {
				f.route.fetchAgain(r, newLink)
				next = f.retryPause()
			}
			if next != pause {
				pause = next
				rounds.Reset(pause)
			}
		case <-deadline.C:
			if done = r.decode(); !done && paused() {
				lastNews = time.Now()
				deadline.Reset(f.timing.SampleTimeout)
			} else if !done {
				f.decide(b.slot, Event{Verdict: Stalled, Layer: r.stall.Layer, Missing: r.stall.Missing})
				f.route.ended(f, b)
			}
		}
	}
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

// waitsForMore holds back a costly rebuild while the missing symbols are still coming in.
func (r *recovery) waitsForMore() bool {
	return r.block.quietFor() < min(r.rebuildCost, r.retryPause()/2) && r.lacksBase()
}

func (r *recovery) lacksBase() bool {
	return slices.Contains(r.block.held(scheme.Base(r.scheme).N), false)
}

// decode reports whether the work has ended.
func (r *recovery) decode() bool {
	b := r.block
	// Charged beforehand where that can be known, since a decoded pool serves every symbol.
	work := r.processor.Decode
	if r.processor.Rebuild > 0 && r.lacksBase() {
		work = r.processor.Rebuild
	}
	charged := work > 0 && b.changed() && r.decodable()
	if charged {
		r.charge(work)
	}
	result, ran := b.decode()
	if result.State == scheme.Miscoded && !charged {
		r.charge(work)
	}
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

func (r *recovery) askFullNodes() {
	for _, id := range r.connected(r.fullPeers()) {
		r.spawn(func() { r.pull(r.block, id) })
	}
}

func (r *recovery) askProducer() { r.spawn(func() { r.pull(r.block, r.producer) }) }

// pull asks a peer for all that is missing, for as long as it sends some of it.
func (f *Full) pull(b *block, id peer.ID) { f.pullSome(b, id, sets.Upto(scheme.Symbols(f.scheme))) }

// pullSome is pull for some of the symbols.
func (f *Full) pullSome(b *block, id peer.ID, wanted []int) {
	if !b.beginPull(id) {
		return
	}
	var err error
	defer func() {
		// Who sent junk is asked no more for this block: each reply spends some of this node's allowance.
		if !errors.Is(err, wire.ErrInvalid) {
			b.endPull(id)
		}
	}()
	for giveUp, again := time.Now().Add(f.transferTimeout()), true; again; {
		again = false
		missing := sets.Without(wanted, b.held(scheme.Symbols(f.scheme)))
		if len(missing) == 0 {
			return
		}
		began := time.Now()
		ctx, cancel := withProgress(b.ctx, f.transferTimeout())
		b.notePull(id, ctx)
		_, err = f.requestSymbols(ctx, id, wire.Fetch, b.slot.header.ID(), missing, nil, func(served []int, batch []byte) error {
			err := b.add(served, batch)
			again = err == nil
			return err
		})
		cancel()
		// A peer that ran out of time may have been busy with this node's earlier blocks.
		timedOut := err != nil && !errors.Is(err, wire.ErrInvalid) && time.Since(began) >= f.timing.SampleTimeout
		again = again || timedOut && b.ctx.Err() == nil && time.Now().Before(giveUp)
	}
}

// decodability returns a test of a growing block, for one goroutine. It works on indices
// alone, which is cheap beside a ignore the bytes.
func (f *Full) decodability(b *block) func() bool {
	tracker := peeling.Tracker{Layout: f.scheme}
	return func() bool { return !tracker.Stalled(b.held(scheme.Symbols(f.scheme))) }
}
