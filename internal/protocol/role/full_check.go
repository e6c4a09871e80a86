package role

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// onDecoded checks the transfers of a block, and of those that waited for it.
func (f *Full) onDecoded(b *fullBlock) {
	f.unchecked = slices.DeleteFunc(f.unchecked, func(child *fullBlock) bool { return child.slot.ended || child.checked.set })
	for _, child := range f.unchecked {
		if !child.checking && slices.Contains(child.slot.header.Ancestors(), b.slot.header.ID()) {
			f.checkTransfers(child, func(approval) {})
		}
	}
	if b.slot.origin == aside {
		return
	}
	f.unchecked = append(f.unchecked, b)
	f.checkTransfers(b, func(unchecked approval) {
		open := b.slot.child(nil)
		f.await(open, &b.checked, open.end)
		f.after(open, "give up on ancestors", f.timing.SampleTimeout, func() { f.approve(b.slot, unchecked) })
		// One that was checked before a restart is only waiting in case it was not checked whole.
		if b.slot.verdict().Verdict != event.Decoded {
			f.seekAncestors(open, b, f.patience())
		}
	})
}

func (f *Full) decodedBlock(id chain.Hash) (fraudproof.Block, bool) {
	s := f.table.byBlock[id]
	if s == nil || !s.block.decoded {
		return fraudproof.Block{}, false
	}
	return s.block.contents(), true
}

func (b *fullBlock) contents() fraudproof.Block {
	return fraudproof.Block{Header: b.slot.header, Payload: b.payload, Source: b.source}
}

// checkTransfers gives the block its verdict. If that takes more ancestors, it calls incomplete with the one for giving up.
func (f *Full) checkTransfers(b *fullBlock, incomplete func(unchecked approval)) {
	atHand := map[chain.Hash]fraudproof.Block{}
	for _, id := range b.slot.header.Ancestors() {
		if ancestor, decoded := f.decodedBlock(id); decoded {
			atHand[id] = ancestor
		}
	}
	b.checking = true
	var c transferCheck
	block := b.contents()
	f.run(&b.slot.scope, "check transfers", func() { c = f.Memo.checkTransfers(f.Chain, block, atHand) }, func() {
		b.checking = false
		b.lacking = c.lacking
		unchecked := approval{event.Unchecked, c.digest}
		switch {
		case c.err != nil:
			f.Logger.Error("cannot check transfers", zap.Uint64("slot", b.slot.header.Slot()), zap.Error(c.err))
			f.approve(b.slot, unchecked)
		case c.proof != nil:
			f.accuse(b.slot, c.proof)
		case c.complete:
			f.approve(b.slot, approval{event.Decoded, c.digest})
		case slices.ContainsFunc(c.lacking, f.hasDecoded):
			// An ancestor was decoded during the check.
			f.checkTransfers(b, incomplete)
			return
		default:
			incomplete(unchecked)
			return
		}
		f.set(&b.checked)
	})
}

func (f *Full) hasDecoded(id chain.Hash) bool {
	_, decoded := f.decodedBlock(id)
	return decoded
}

type transferCheck struct {
	proof    *fraudproof.Proof
	complete bool
	err      error
	lacking  []chain.Hash
	// digest is the payload's, in hex.
	digest string
}

func runTransferCheck(c *chain.Chain, b fraudproof.Block, atHand map[chain.Hash]fraudproof.Block) (check transferCheck) {
	check.proof, check.complete, check.err = fraudproof.CheckTransfers(c, b, func(id chain.Hash) (fraudproof.Block, bool) {
		ancestor, found := atHand[id]
		if !found {
			check.lacking = append(check.lacking, id)
		}
		return ancestor, found
	})
	digest := sha256.Sum256(b.Payload)
	check.digest = hex.EncodeToString(digest[:])
	return check
}

// seekAncestors asks peers, ever more rarely, for the headers that a block's check lacks. The first wait is for a parent that is on its way.
func (f *Full) seekAncestors(open *scope, b *fullBlock, wait time.Duration) {
	const longestWait = 8 // timeouts
	f.after(open, "seek ancestors", wait, func() {
		sources := f.linked(f.gossipSources())
		tick := countdown(len(sources), func() { f.seekAncestors(open, b, min(2*wait, longestWait*f.timing.SampleTimeout)) })
		for _, from := range sources {
			f.requestAncestors(open, from, b.lacking, tick)
		}
	})
}

// requestAncestors begins with the last, and stops at the first that the peer does not give.
func (f *Full) requestAncestors(open *scope, from peer.ID, ids []chain.Hash, then func()) {
	if len(ids) == 0 {
		then()
		return
	}
	id, rest := ids[len(ids)-1], ids[:len(ids)-1]
	if f.table.byBlock[id] != nil {
		f.requestAncestors(open, from, rest, then)
		return
	}
	f.ask(open, from, wire.Ancestor, func(x *Exchange) {
		converse(x, symbolsOf(id, nil), &wire.Item{}, f.Chain.MaxHeaderSize()+wire.Slack, func(item *wire.Item) {
			f.parseHeader(&x.scope, item.GetHeader(), func(header *chain.Header, err error) {
				if err == nil && header.ID() != id {
					err = fmt.Errorf("%w: not the header that was asked for", wire.ErrInvalid)
				}
				if err == nil {
					f.takeAncestor(header)
				}
				x.finish(err)
			})
		})
	}, func(err error) {
		if err != nil {
			rest = nil
		}
		f.requestAncestors(open, from, rest, then)
	}).within(f.timing.SampleTimeout)
}

// takeAncestor collects a block even if it has no place in the table. It then gets no verdict.
func (f *Full) takeAncestor(header *chain.Header) {
	_, _ = f.takeParsed(header, synced)
	if f.table.byBlock[header.ID()] == nil {
		s := f.newSlot(f.life, header, aside)
		f.onSlot(s)
		f.cited = append(f.cited, s)
	}
}
