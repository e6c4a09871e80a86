package role

import (
	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Under overload, thousands of replies of megabytes are under way at once. These keep them from having bytes of their own.

// sharedSource gives a batch that has been verified in place of a copy.
type sharedSource struct {
	scheme.Source
	block *blockMemo
}

// sharing is for jobs.
func (m *Memo) sharing(s scheme.Scheme, header *chain.Header, source scheme.Source) scheme.Source {
	if m == nil {
		return source
	}
	return sharedSource{source, m.block(s, header)}
}

func (s sharedSource) Batch(symbols []int) ([]byte, error) {
	if known := s.block.encoded(symbols); known != nil && !lacksAny(s.Source, symbols) {
		return known, nil
	}
	return s.Source.Batch(symbols)
}

// blankSource is a full node's pool as another fetches from it. Each wants other columns, so the reply is blank bytes of the
// right length. The receiver's pool takes the columns from the memo, where each has been verified.
type blankSource struct{ *memoPool }

// forFullNodes leaves a source as it is unless a batch is just its symbols' batches in a row. It is for jobs.
func (m *Memo) forFullNodes(source scheme.Source) scheme.Source {
	pool, shared := source.(*memoPool)
	// The pools of a block that the memo has forgotten may each have another blockMemo.
	if !shared || m.forgets(pool.block) {
		return source
	}
	if _, cellular := scheme.AsCellular(pool.block.scheme); !cellular {
		return source
	}
	return blankSource{pool}
}

func (s blankSource) Batch(symbols []int) ([]byte, error) {
	b := s.block
	for i := range symbols {
		batch, err := s.memoPool.Batch(symbols[i : i+1])
		if err != nil {
			return nil, err
		}
		if _, err := b.verify(symbols[i:i+1], batch); err != nil {
			return nil, err
		}
	}
	if b.blank == nil {
		b.blank = make([]byte, min(wire.PartSymbols(b.scheme), scheme.Symbols(b.scheme))*b.scheme.MaxSampleSize())
	}
	return b.blank[:b.scheme.BatchSize(symbols)], nil
}

func (b *blockMemo) isBlank(batch []byte) bool {
	return len(batch) > 0 && len(b.blank) > 0 && &batch[0] == &b.blank[0]
}

func (p *memoPool) addBlank(symbols []int) error {
	for i := range symbols {
		if err := p.Add(symbols[i:i+1], p.block.encoded(symbols[i:i+1])); err != nil {
			return err
		}
	}
	return nil
}
