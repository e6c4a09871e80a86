package node

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"sync"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
)

// onDecoded checks the transfers of a block, and of those that waited for it.
func (f *Full) onDecoded(b *block) {
	f.checking.Lock()
	defer f.checking.Unlock()
	f.unchecked = slices.DeleteFunc(f.unchecked, func(child *block) bool {
		descends := slices.Contains(child.slot.header.Ancestors(), b.slot.header.ID())
		return child.slot.ctx.Err() != nil || descends && f.checkTransfers(child)
	})
	if b.slot.origin != cited && !f.checkTransfers(b) {
		f.unchecked = append(f.unchecked, b)
		f.spawn(func() { f.seekAncestors(b) })
		f.spawn(func() {
			if wait.Until(b.slot.ctx, b.checked, f.timing.SampleTimeout) && !closed(b.checked) {
				f.decide(b.slot, b.verdict(Unchecked))
			}
		})
	}
}

// checkTransfers gives the block its verdict, or reports false if that takes more ancestors.
func (f *Full) checkTransfers(b *block) (done bool) {
	b.lacking = nil
	proof, complete, err := fraudproof.CheckTransfers(f.chain, b.contents(), func(id chain.Hash) (fraudproof.Block, bool) {
		if ancestor := f.block(id); ancestor != nil && closed(ancestor.decoded) {
			return ancestor.contents(), true
		}
		b.lacking = append(b.lacking, id)
		return fraudproof.Block{}, false
	})
	switch {
	case err != nil:
		f.log.Error("cannot check transfers", zap.Uint64("slot", b.slot.header.Slot()), zap.Error(err))
		f.decide(b.slot, b.verdict(Unchecked))
	case proof != nil:
		f.accuse(b.slot, proof)
	case complete:
		f.decide(b.slot, b.verdict(Decoded))
	default:
		return false
	}
	close(b.checked)
	return true
}

func (b *block) verdict(v Verdict) Event {
	digest := sha256.Sum256(b.payload)
	return Event{Verdict: v, SHA256: hex.EncodeToString(digest[:])}
}

// seekAncestors asks peers, ever more rarely, for the headers that a block's check lacks.
func (f *Full) seekAncestors(b *block) {
	// One that was checked before a restart is only waiting in case it was not checked whole.
	if f.verdictOn(b.slot).Verdict == Decoded {
		return
	}
	const longestWait = 8 // timeouts
	for limit := f.patience(); ; limit = min(2*limit, longestWait*f.timing.SampleTimeout) {
		// The first wait is for a parent that is on its way.
		if !wait.Until(b.slot.ctx, b.checked, limit) || closed(b.checked) {
			return
		}
		f.checking.Lock()
		lacking := b.lacking
		f.checking.Unlock()
		var asking sync.WaitGroup
		for _, from := range f.connected(f.tier.gossipSources()) {
			asking.Go(func() {
				for _, id := range slices.Backward(lacking) {
					if f.block(id) != nil {
						continue
					}
					header, err := f.requestAncestor(b.slot.ctx, from, id)
					if err != nil {
						return
					}
					f.takeAncestor(header)
				}
			})
		}
		asking.Wait()
	}
}

// takeAncestor collects a block even if it has no place in the table. It then gets no verdict.
func (f *Full) takeAncestor(header *chain.Header) {
	_, _ = f.takeParsed(header, synced)
	f.table.Lock()
	defer f.table.Unlock()
	if f.block(header.ID()) == nil {
		f.onSlot(f.newSlot(header, cited))
	}
}
