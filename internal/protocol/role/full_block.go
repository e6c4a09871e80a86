package role

import (
	"math"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// A job that changes a pool has it alone, and those that read it share it.
const (
	writing = math.MaxInt32
	reading = 1
)

// fullBlock is a full node's copy of one block, whole or in part.
type fullBlock struct {
	n    *Node
	slot *slot
	// needs ends, and settled is set, when no more symbols are needed. asked is set then too, or once the first sources have had their say.
	needs          *scope
	settled, asked latch

	// Only jobs touch the pool, under access. held says what it has, until the block is decoded.
	pool   scheme.Pool
	access quota
	held   []bool
	// dirty says that it grew since it was last decoded, at grewAt. grew is woken then.
	dirty  bool
	grewAt time.Time
	grew   latch
	// verifying is taken by the batch that is being verified.
	verifying quota

	// source is the pool, or the block as built from the store. Once decoded, it has every symbol and changes no more.
	decoded bool
	source  scheme.Source
	payload []byte
	// checked is set once its transfers are. Until then, lacking lists the ancestors that this takes.
	checked  latch
	checking bool
	lacking  []chain.Hash
}

func (f *Full) newBlock(s *slot, pool scheme.Pool) *fullBlock {
	b := &fullBlock{n: f.Node, slot: s, pool: pool, source: pool, dirty: true, access: quota{left: writing}, verifying: quota{left: 1}}
	b.needs = s.child(func() {
		f.set(&b.settled)
		f.set(&b.asked)
		b.grew.waiting = nil
	})
	b.held = make([]bool, scheme.Symbols(f.scheme))
	b.note(b.gained())
	return b
}

// gained lists what the pool has beyond held. Batches and decoding also bring symbols that nobody named.
func (b *fullBlock) gained() (symbols []int) {
	for symbol, held := range b.held {
		if !held && b.pool.Has(symbol) {
			symbols = append(symbols, symbol)
		}
	}
	return symbols
}

func (b *fullBlock) note(gained []int) {
	for _, symbol := range gained {
		b.held[symbol] = true
	}
}

func (b *fullBlock) lacksAny(symbols []int) bool {
	return !b.decoded && slices.ContainsFunc(symbols, func(symbol int) bool { return !b.held[symbol] })
}

// missing lists what it lacks of some symbols, or of all with nil.
func (b *fullBlock) missing(of []int) []int {
	if b.decoded {
		return nil
	}
	if of == nil {
		return sets.Members(sets.Complement(b.held))
	}
	return sets.Without(of, b.held)
}

// take verifies one reply at a time, so that a copy of another costs nothing.
func (b *fullBlock) take(in *scope, symbols []int, batch []byte, then func(error)) {
	b.n.claim(in, &b.verifying, 1, func(turn *scope) {
		done := func(err error) {
			turn.end()
			then(err)
		}
		if b.needs.ended || !b.lacksAny(symbols) {
			done(nil)
			return
		}
		b.n.chargeSymbols(turn, len(symbols), func(checking *scope) { b.add(checking, symbols, batch, done) })
	})
}

// add has the pool verify a batch. What it brings counts even if the scope has ended meanwhile.
func (b *fullBlock) add(in *scope, symbols []int, batch []byte, then func(error)) {
	n := b.n
	n.claim(n.life, &b.access, writing, func(access *scope) {
		var err error
		var gained []int
		done := func() {
			access.end()
			n.soon(in, func() { then(err) })
		}
		if !b.lacksAny(symbols) {
			done()
			return
		}
		n.run(access, "pool symbols", func() {
			if err = b.pool.Add(symbols, batch); err != nil {
				err = invalid(err)
			}
			gained = b.gained()
		}, func() {
			if err == nil {
				b.note(gained)
				b.dirty = true
				b.grewAt = n.now
				n.wake(&b.grew)
			}
			done()
		})
	})
}

// finish makes the block whole. The caller has the pool alone.
func (b *fullBlock) finish(source scheme.Source, data []byte) {
	b.decoded = true
	b.source = source
	b.payload = data[:b.slot.header.PayloadLength()]
	b.held = nil
	b.needs.end()
}

func (f *Full) hold(in *scope, s *slot, batch Verified, then func()) {
	s.block.add(in, batch.Symbols, batch.batch, func(error) { then() }) // it has been verified
}

func (f *Full) answer(in *scope, s *slot, request Request, then func(Reply, error)) {
	b := s.block
	var reply Reply
	var err error
	f.runWith(&b.access, reading, "encode symbols", func() {
		source := b.source
		if request.Full {
			source = f.Memo.forFullNodes(source)
		}
		reply, err = Answer(f.scheme, source, request)
	}, func() {
		f.soon(in, func() { then(reply, err) })
	})
}
