package cells

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/blobs"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Mempool has the public blobs, as the block that holds just those. A node learns from a header
// which of them a block has, so it needs no word of the producer's.
type Mempool struct {
	chain.Mempool
	block scheme.Block

	mu sync.Mutex
	// batches and parts hold what has been made of each group, by its first symbol.
	batches map[int][]byte
	parts   map[int][][]byte
}

func newMempool(s scheme.Scheme, settings chain.Mempool) (*Mempool, error) {
	block, err := s.Build(blobs.Payload(settings.Blobs, 0))
	if err != nil {
		return nil, fmt.Errorf("building the mempool's blobs: %w", err)
	}
	return &Mempool{Mempool: settings, block: block, batches: map[int][]byte{}, parts: map[int][][]byte{}}, nil
}

// draw gives the blobs that a node has before a slot. They follow from its id, and so are the same on
// every engine, and those among the first few are the same however many there are.
func (m *Mempool) draw(node peer.ID, slot uint64) Set {
	seed := sha256.Sum256(binary.BigEndian.AppendUint64([]byte("pcmtnet mempool\x00"+node), slot))
	random := rand.New(rand.NewChaCha8(seed))
	return SetOf(m.Blobs, func(int) bool { return random.Float64() < m.Known })
}

// HasAll reports whether a node has every blob of a block.
func (m *Mempool) HasAll(node peer.ID, header *chain.Header) bool {
	return bytes.Equal(header.Root(), m.block.Root()) && m.draw(node, header.Slot()).Len() == m.Blobs
}

// Rows gives those of a block whose blobs a node has.
func (m *Mempool) Rows(s scheme.Cellular, node peer.ID, header *chain.Header) Set {
	drawn := m.draw(node, header.Slot())
	return SetOf(s.Cells(), func(row int) bool {
		return row < m.Blobs && drawn.Has(row) && s.SameRow(header.Root(), m.block.Root(), row)
	})
}

// Source has all symbols of the public blobs.
func (m *Mempool) Source() scheme.Source { return m.block }

// Batch returns that of a group's symbols, which nobody may change. It is for jobs.
func (m *Mempool) Batch(symbols []int) (_ []byte, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.batches[symbols[0]] == nil {
		m.batches[symbols[0]], err = m.block.Batch(symbols)
	}
	return m.batches[symbols[0]], err
}

func (m *Mempool) cells(s scheme.Cellular, symbols []int) ([][]byte, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if known := m.parts[symbols[0]]; known != nil {
		return known, nil
	}
	batch, err := m.block.Batch(symbols)
	if err != nil {
		return nil, err
	}
	m.parts[symbols[0]], err = split(s, symbols, batch)
	return m.parts[symbols[0]], err
}
