package peerdas

import (
	"bytes"
	"crypto/sha256"
	"sync"

	kzg "github.com/crate-crypto/go-eth-kzg"
	lru "github.com/hashicorp/golang-lru/v2"
)

const (
	// memoBlocks is how many blocks a memo reaches back. Work on an older one is done again.
	memoBlocks = 16
	// memoBlobs is how many witnesses a process keeps, at 6 KB each.
	memoBlobs = 4096
	// memoRefusals is how many wrong cells a memo keeps, at 2 KB each.
	memoRefusals = 1024
)

type digest = [sha256.Size]byte

// proven has the witnesses that memos have computed, by their blobs. All runs of a process share it.
var proven = newCache[digest, *witness](memoBlobs)

// memo lets the nodes of one process build, verify and rebuild equal bytes once. A nil memo remembers nothing.
//
// What was built here counts as verified, since Build makes no wrong cell.
type memo struct {
	built *lru.Cache[digest, *block]
	known *lru.Cache[string, *checked]
	// refused has why some cells did not verify.
	refused *lru.Cache[opening, error]
}

// checked is what has been built, verified or rebuilt under one root.
type checked struct {
	// mu is held during the work, so that the second node waits for the first.
	mu       sync.Mutex
	verified [columns]column
	// whole is nil until the block is built or rebuilt.
	whole *block
}

func (e *checked) column(index int) column {
	if e.whole != nil {
		return e.whole.columns[index]
	}
	return e.verified[index]
}

func newMemo() *memo {
	return &memo{
		built:   newCache[digest, *block](memoBlocks),
		known:   newCache[string, *checked](memoBlocks),
		refused: newCache[opening, error](memoRefusals),
	}
}

func newCache[K comparable, V any](size int) *lru.Cache[K, V] {
	cache, err := lru.New[K, V](size)
	must(err)
	return cache
}

func (m *memo) build(blobs []kzg.Blob, extend func([]kzg.Blob) *block) *block {
	if m == nil {
		return extend(blobs)
	}
	hash := sha256.New()
	for i := range blobs {
		hash.Write(blobs[i][:])
	}
	key := digest(hash.Sum(nil))
	b, ok := m.built.Get(key)
	if !ok {
		b = extend(blobs)
		m.built.Add(key, b)
	}
	e := m.lock(b.root)
	defer e.mu.Unlock()
	e.whole = b
	return b
}

func (m *memo) prove(blob *kzg.Blob) *witness {
	if m == nil {
		return prove(blob)
	}
	key := sha256.Sum256(blob[:])
	b, ok := proven.Get(key)
	if !ok {
		b = prove(blob)
		proven.Add(key, b)
	}
	return b
}

// lock returns the entry of a root, locked.
func (m *memo) lock(root []byte) *checked {
	e, ok := m.known.Get(string(root))
	if !ok {
		e = &checked{}
		if first, raced, _ := m.known.PeekOrAdd(string(root), e); raced {
			e = first
		}
	}
	e.mu.Lock()
	return e
}

// column returns nil unless the column is known.
func (m *memo) column(root []byte, index int) column {
	if m == nil {
		return nil
	}
	e := m.lock(root)
	defer e.mu.Unlock()
	return e.column(index)
}

// verify checks the columns that were sent, and may replace them by equal copies that all nodes share.
func (m *memo) verify(sent *block) error {
	if m == nil {
		return sent.verify()
	}
	e := m.lock(sent.root)
	defer e.mu.Unlock()
	var news openings
	for index, c := range sent.columns {
		if c == nil || bytes.Equal(c, e.column(index)) {
			continue
		}
		for blob := range c.blobs() {
			if err := m.sift(&news, newOpening(sent.root, blob, index, c.cell(blob), c.proof(blob)), e.column(index), blob); err != nil {
				return err
			}
		}
	}
	if err := news.verify(); err != nil {
		return err
	}
	for index, c := range sent.columns {
		if c == nil {
			continue
		}
		shared := e.column(index)
		if shared == nil {
			// The sender's memory may be used again once its node has done with the block.
			shared = bytes.Clone(c)
		}
		e.verified[index] = shared
		sent.columns[index] = shared
	}
	return nil
}

// sift adds a cell to the news if its column is not known. One that differs from the known cell
// is verified at once and alone: it will fail, and many nodes may be sent the same.
func (m *memo) sift(news *openings, sent opening, known column, blob int) error {
	if known == nil {
		*news = append(*news, sent)
		return nil
	}
	if *known.cell(blob) == sent.cell && *known.proof(blob) == sent.proof {
		return nil
	}
	if err, ok := m.refused.Get(sent); ok {
		return err
	}
	err := openings{sent}.verify()
	if err != nil {
		m.refused.Add(sent, err)
	}
	return err
}

func (m *memo) rebuild(part *block, rebuild func(*block) *block) *block {
	if m == nil {
		return rebuild(part)
	}
	e := m.lock(part.root)
	defer e.mu.Unlock()
	if e.whole == nil {
		e.whole = rebuild(part)
	}
	return e.whole
}
