package role

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// memoPool is a scheme.Pool that only notes what it has been given. It leaves the bytes to
// its block's memo, and fills a real pool only for what no other node has done yet.
type memoPool struct {
	block   *blockMemo
	held    []bool
	batches []*batchMemo
	// last is its latest attempt at decoding, or nil.
	last *attempt
	// own is a real pool with the first so many batches, or nil.
	own    scheme.Pool
	filled int
}

func (p *memoPool) ended() bool { return p.last != nil && p.last.result.State != scheme.Stalled }

func (p *memoPool) decoded() bool { return p.ended() && p.last.result.State == scheme.Decoded }

func (p *memoPool) Has(symbol int) bool {
	return symbol >= 0 && symbol < len(p.held) && (p.held[symbol] || p.decoded())
}

func (p *memoPool) Add(symbols []int, batch []byte) error {
	if p.block.isBlank(batch) {
		return p.addBlank(symbols)
	}
	verified, err := p.block.verify(symbols, batch)
	if err != nil || p.decoded() || slices.Contains(p.batches, verified) {
		return err
	}
	if verified.brings == nil {
		verified.brings = p.block.heldBy(verified.pool)
	}
	p.batches = append(p.batches, verified)
	p.hold(verified.brings)
	return nil
}

func (p *memoPool) hold(symbols []int) {
	for _, symbol := range symbols {
		p.held[symbol] = true
	}
}

func (p *memoPool) Decode() scheme.Result {
	if p.ended() {
		return p.last.result
	}
	p.last = p.attempt()
	if p.decoded() {
		p.batches, p.own = nil, nil
	} else {
		p.hold(p.block.heldBy(p.last.pool))
	}
	return p.last.result
}

// attempt decodes for real, unless another node has shown what comes of it.
func (p *memoPool) attempt() *attempt {
	const keptAttempts = 8
	b := p.block
	// The root is then known to be a codeword's, so only what is held decides.
	if b.decoded != nil && b.scheme.Peel(p.held, nil).State == scheme.Decoded {
		return b.decoded
	}
	a := &attempt{}
	for _, batch := range p.batches {
		a.batches = append(a.batches, batch.number)
	}
	slices.Sort(a.batches)
	if i := slices.IndexFunc(b.attempts, func(other *attempt) bool { return slices.Equal(other.batches, a.batches) }); i >= 0 {
		return b.attempts[i]
	}
	a.pool = p.fill()
	a.result = a.pool.Decode()
	p.own, p.filled = nil, 0
	if a.result.State == scheme.Decoded {
		b.decoded, b.attempts = a, nil
	} else {
		b.attempts = append(b.attempts[max(0, len(b.attempts)-keptAttempts):], a)
	}
	return a
}

// fill brings the real pool up to date. Its root and its batches have passed before, so nothing fails.
func (p *memoPool) fill() scheme.Pool {
	if p.own == nil {
		p.own, _ = p.block.scheme.NewPool(p.block.root)
	}
	for _, batch := range p.batches[p.filled:] {
		_ = p.own.Add(batch.symbols, batch.batch)
	}
	p.filled = len(p.batches)
	return p.own
}

// source finds a real pool with some symbols. If this one lacks any, so does that.
func (p *memoPool) source(symbols ...int) scheme.Pool {
	if !lacksAny(p, symbols) {
		for _, a := range []*attempt{p.block.decoded, p.last} {
			if a != nil && !lacksAny(a.pool, symbols) {
				return a.pool
			}
		}
		if i := slices.IndexFunc(p.batches, func(batch *batchMemo) bool { return !lacksAny(batch.pool, symbols) }); i >= 0 {
			return p.batches[i].pool
		}
	}
	pool := p.fill()
	if p.last != nil && lacksAny(pool, symbols) && !lacksAny(p, symbols) {
		pool.Decode() // the last attempt has recovered the rest
	}
	return pool
}

// Batch may return bytes that others share. No role changes a batch.
func (p *memoPool) Batch(symbols []int) ([]byte, error) {
	if sets.CheckList(symbols, len(p.held)) == nil && !lacksAny(p, symbols) {
		if known := p.block.encoded(symbols); known != nil {
			return known, nil
		}
	}
	return p.source(symbols...).Batch(symbols)
}

func (p *memoPool) Symbol(symbol int) []byte { return p.source(symbol).Symbol(symbol) }
