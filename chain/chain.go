package chain

import (
	"encoding/hex"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// clockSkew is how far the producer's clock may run ahead of a node's.
const clockSkew = 5 * time.Second

// Hash is a SHA-256 digest: the ID of a genesis or of a header.
type Hash [32]byte

// String returns the hash in hexadecimal.
func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// Chain is a valid genesis with the scheme that it names.
// It is immutable and safe for concurrent use.
type Chain struct {
	genesis Genesis
	scheme  scheme.Scheme
	id      Hash
	// verified holds recent headers, by slot. The nodes of a run share a Chain, and each gets the same ones.
	verified *recentHeaders
}

type recentHeaders [32]atomic.Pointer[Header]

// New checks g and pairs it with s, whose Spec must equal g.Shape.
func New(g Genesis, s scheme.Scheme) (*Chain, error) {
	if err := g.validate(); err != nil {
		return nil, err
	}
	if s == nil {
		return nil, errors.New("genesis: no scheme given for its shape")
	}
	if s.Spec() != g.Shape {
		return nil, fmt.Errorf("genesis: shape is %+v, but the scheme uses %+v; the genesis must hold the shape really used", g.Shape, s.Spec())
	}
	if g.Custody != nil {
		if err := g.Custody.fits(scheme.Base(s).N); err != nil {
			return nil, err
		}
	}
	if err := g.fitsCells(s); err != nil {
		return nil, err
	}
	return &Chain{genesis: g.clone(), scheme: s, id: g.id(), verified: new(recentHeaders)}, nil
}

// Genesis returns a copy of the genesis, with Start in UTC.
func (c *Chain) Genesis() Genesis { return c.genesis.clone() }

// SharedGenesis is Genesis without copying the keys and coins, which the caller must not change.
// A copy for each member of a large committee would take memory by the square of its size.
func (c *Chain) SharedGenesis() Genesis { return c.genesis }

// Scheme returns the scheme that every block is coded with.
func (c *Chain) Scheme() scheme.Scheme { return c.scheme }

// ID identifies the genesis by its values, however its file is laid out.
func (c *Chain) ID() Hash { return c.id }

// MaxHeaderSize bounds the length of [Header.Bytes].
func (c *Chain) MaxHeaderSize() int { return c.headerSize(AncestorWindow) }

// LatestSlot is the highest slot that can exist by now, or 0 if none can. Slot 1
// begins at Start, and the producer's clock may be five seconds ahead.
func (c *Chain) LatestSlot(now time.Time) uint64 {
	elapsed := now.Add(clockSkew).Sub(c.genesis.Start)
	if elapsed < 0 {
		return 0
	}
	return uint64(elapsed/c.genesis.Timing.BlockTime) + 1
}
