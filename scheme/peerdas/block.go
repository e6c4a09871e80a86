package peerdas

import (
	"bytes"
	"fmt"
	"slices"

	kzg "github.com/crate-crypto/go-eth-kzg"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// column is one cell of each blob, and then their proofs.
type column []byte

func (c column) blobs() int { return len(c) / (cellSize + pointSize) }

func (c column) cells() []byte { return slices.Clip(c[:c.blobs()*cellSize]) }

func (c column) cell(blob int) *kzg.Cell { return (*kzg.Cell)(c[blob*cellSize:]) }

func (c column) proof(blob int) *kzg.KZGProof {
	return (*kzg.KZGProof)(c[c.blobs()*cellSize+blob*pointSize:])
}

// block is the columns under some commitments. In a pool, those that are not held are nil.
type block struct {
	root    []byte
	columns [columns]column
}

func (b *block) Root() []byte { return b.root }

func (b *block) Has(symbol int) bool {
	return symbol >= 0 && symbol < columns && b.columns[symbol] != nil
}

func (b *block) Symbol(symbol int) []byte {
	if !b.Has(symbol) {
		return nil
	}
	return b.columns[symbol].cells()
}

func (b *block) Batch(symbols []int) ([]byte, error) { return b.AppendBatch(nil, symbols) }

func (b *block) AppendBatch(to []byte, symbols []int) ([]byte, error) {
	if err := sets.CheckList(symbols, columns); err != nil {
		return nil, err
	}
	for i, symbol := range symbols {
		if !b.Has(symbol) {
			return nil, fmt.Errorf("column %d is not held", symbol)
		}
		to = append(slices.Grow(to, (len(symbols)-i)*len(b.columns[symbol])), b.columns[symbol]...)
	}
	return to, nil
}

func (s *peerDAS) Build(payload []byte) (scheme.Block, error) {
	blobs, err := s.toBlobs(payload)
	if err != nil {
		return nil, err
	}
	return s.memo.build(blobs, s.extend), nil
}

type pool struct {
	block
	scheme *peerDAS
	// data is set once the pool has decoded.
	data []byte
}

func (s *peerDAS) checkRoot(root []byte) error {
	if len(root) != s.RootSize() {
		return fmt.Errorf("the root has %d bytes, not %d", len(root), s.RootSize())
	}
	return nil
}

func (s *peerDAS) NewPool(root []byte) (scheme.Pool, error) {
	if err := s.checkRoot(root); err != nil {
		return nil, err
	}
	return &pool{block: block{root: bytes.Clone(root)}, scheme: s}, nil
}

func (s *peerDAS) VerifyBatch(root []byte, symbols []int, batch []byte) error {
	p, err := s.NewPool(root)
	if err != nil {
		return err
	}
	return p.Add(symbols, batch)
}

func (p *pool) Add(symbols []int, batch []byte) error {
	if err := sets.CheckList(symbols, columns); err != nil {
		return err
	}
	size := p.scheme.MaxSampleSize()
	if len(batch) != len(symbols)*size {
		return fmt.Errorf("the batch has %d bytes, but its %d columns take %d", len(batch), len(symbols), len(symbols)*size)
	}
	sent := &block{root: p.root}
	for i, symbol := range symbols {
		sent.columns[symbol] = batch[i*size:][:size:size]
	}
	if err := p.scheme.memo.verify(sent); err != nil {
		return err
	}
	for _, symbol := range symbols {
		// Keeping the first copy lets a batch of repeats be freed.
		if !p.Has(symbol) {
			p.columns[symbol] = sent.columns[symbol]
		}
	}
	return nil
}

func (p *pool) Decode() scheme.Result {
	end := outcome(p.Has)
	if end.State == scheme.Decoded && p.data == nil {
		if len(p.held()) < columns {
			p.columns = p.scheme.memo.rebuild(&p.block, p.scheme.rebuild).columns
		}
		p.data = p.scheme.payloadOf(&p.block)
	}
	return scheme.Result{Outcome: end, Data: p.data}
}

func (b *block) held() (indices []uint64) {
	for index, c := range b.columns {
		if c != nil {
			indices = append(indices, uint64(index))
		}
	}
	return indices
}
