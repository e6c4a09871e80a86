package chain

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/coding/blobs"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Mempool says which of pcmtnet's built-in blobs nodes have before a block names them.
type Mempool struct {
	// Blobs is how many are public, and Known the odds that a node has one of them in a slot.
	Blobs int
	Known float64
	// Fetch is how long a node takes to get one from its mempool, and make its symbols.
	Fetch time.Duration
}

func (g Genesis) validateMempool() error {
	m := g.Mempool
	switch {
	case m == nil:
		return nil
	case g.Custody == nil || g.Oracle != nil || len(g.Coins) > 0 || g.Shape.Shares:
		return errors.New("mempool: it needs custody, and blocks of blobs; leave it out")
	}
	return cmp.Or(
		checkRange("mempool.blobs", m.Blobs, 1, min(blobs.Most, g.Shape.Capacity()/blobs.Size)),
		checkRange("mempool.known", m.Known, 0, 1),
		checkRange("mempool.fetch", m.Fetch, 0, time.Hour),
	)
}

// fitsCells refuses partial messages for a scheme that has no cells.
func (g Genesis) fitsCells(s scheme.Scheme) error {
	if _, has := scheme.AsCellular(s); !has && g.Gossip != nil && g.Gossip.Partial {
		return fmt.Errorf("genesis: gossip.partial: the symbols of the scheme %s are not made of cells; leave it out", g.Shape.Scheme)
	}
	return nil
}

func (m *Mempool) appendTo(b []byte) []byte {
	if m == nil {
		return b
	}
	b = appendNumbers(appendText(b, "mempool"), m.Blobs)
	b = appendNumbers(b, math.Float64bits(math.Abs(m.Known))) // -0 is 0
	return appendNumbers(b, m.Fetch)
}

type mempoolFile struct {
	Blobs int      `json:"blobs"`
	Known float64  `json:"known"`
	Fetch duration `json:"fetch,omitempty"`
}

func (m *Mempool) file() *mempoolFile {
	if m == nil {
		return nil
	}
	return &mempoolFile{m.Blobs, m.Known, duration(m.Fetch)}
}

func (f *mempoolFile) mempool() *Mempool {
	if f == nil {
		return nil
	}
	return &Mempool{f.Blobs, f.Known, time.Duration(f.Fetch)}
}
