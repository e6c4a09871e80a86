package peerdas

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"sync"

	kzg "github.com/crate-crypto/go-eth-kzg"
	lru "github.com/hashicorp/golang-lru/v2"
)

// memoBlocks is how many blocks a memo reaches back. Work on an older one is done again.
const memoBlocks = 16

// memo lets the nodes of one process build, verify and rebuild equal bytes once. A nil memo remembers nothing.
//
// Only proofs pass from the producer's work to that of other nodes. So each column is still
// verified once, and a block's cells are recovered from those that were sent.
type memo struct {
	built    *lru.Cache[[sha256.Size]byte, *block]
	proofs   *lru.Cache[kzg.KZGCommitment, *proofs]
	received *lru.Cache[string, *received]
}

// received is what has been verified or rebuilt under one root.
type received struct {
	// mu is held during the work, so that the second node waits for the first.
	mu       sync.Mutex
	verified [columns]column
	rebuilt  *block
}

func newMemo(blobs int) *memo {
	return &memo{
		built:    newCache[[sha256.Size]byte, *block](memoBlocks),
		proofs:   newCache[kzg.KZGCommitment, *proofs](memoBlocks * blobs),
		received: newCache[string, *received](memoBlocks),
	}
}

func newCache[K comparable, V any](size int) *lru.Cache[K, V] {
	cache, err := lru.New[K, V](size)
	must(err)
	return cache
}

func (m *memo) build(blobs []kzg.Blob, extend func([]kzg.Blob) (*block, error)) (*block, error) {
	if m == nil {
		return extend(blobs)
	}
	digest := sha256.New()
	for i := range blobs {
		digest.Write(blobs[i][:])
	}
	key := [sha256.Size]byte(digest.Sum(nil))
	if b, known := m.built.Get(key); known {
		return b, nil
	}
	b, err := extend(blobs)
	if err == nil {
		m.built.Add(key, b)
	}
	return b, err
}

func (m *memo) keepProofs(commitment kzg.KZGCommitment, p *proofs) {
	if m != nil {
		m.proofs.Add(commitment, p)
	}
}

// proofsOf returns nil for a blob that was not built here.
func (m *memo) proofsOf(commitment kzg.KZGCommitment) (p *proofs) {
	if m != nil {
		p, _ = m.proofs.Get(commitment)
	}
	return p
}

// lock returns the entry of a root, locked.
func (m *memo) lock(root []byte) *received {
	r, known := m.received.Get(string(root))
	if !known {
		r = &received{}
		if first, raced, _ := m.received.PeekOrAdd(string(root), r); raced {
			r = first
		}
	}
	r.mu.Lock()
	return r
}

// verify checks the columns that were sent, and may replace them by equal copies that all nodes share.
func (m *memo) verify(sent *block) error {
	if m == nil {
		return sent.verify()
	}
	r := m.lock(sent.root)
	defer r.mu.Unlock()
	news := &block{root: sent.root}
	for _, index := range sent.held() {
		if known := r.verified[index]; known == nil {
			// The sender's memory may be used again once its node has done with the block.
			news.columns[index] = bytes.Clone(sent.columns[index])
		} else if !bytes.Equal(known, sent.columns[index]) {
			// A commitment admits one cell and one proof in each place.
			return fmt.Errorf("column %d does not match the commitments", index)
		}
	}
	if err := news.verify(); err != nil {
		return err
	}
	for _, index := range sent.held() {
		if r.verified[index] == nil {
			r.verified[index] = news.columns[index]
		}
		sent.columns[index] = r.verified[index]
	}
	return nil
}

func (m *memo) rebuild(part *block, rebuild func(*block) *block) *block {
	if m == nil {
		return rebuild(part)
	}
	r := m.lock(part.root)
	defer r.mu.Unlock()
	if r.rebuilt == nil {
		r.rebuilt = rebuild(part)
	}
	return r.rebuilt
}
