package role

import (
	"bytes"
	"crypto/ed25519"
	"maps"

	"google.golang.org/protobuf/types/known/emptypb"
	"google.golang.org/protobuf/types/known/wrapperspb"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Behaviour is what a bribed oracle node does about one block.
type Behaviour string

// The behaviours.
const (
	ServeNothing Behaviour = "serve-nothing"
	ServeJunk    Behaviour = "serve-junk"
	NeverVote    Behaviour = "never-vote"
)

// Bribe is the exchange, outside the protocol, by which the producer corrupts a node for one slot.
func (b Behaviour) Bribe() wire.Protocol { return wire.Bribe + wire.Protocol(b) }

// Corruptible stands before an honest oracle node, and acts in its place when bribed.
type Corruptible struct {
	*Oracle
	bribes map[uint64]Behaviour // by slot
	// junk has the slots of the blocks that it serves junk for.
	junk map[chain.Hash]uint64
}

// NewCorruptible makes an oracle node that the producer can bribe.
func NewCorruptible(cfg Config, key ed25519.PrivateKey) (*Corruptible, error) {
	honest, err := NewOracle(cfg, key)
	if err != nil {
		return nil, err
	}
	c := &Corruptible{Oracle: honest, bribes: map[uint64]Behaviour{}, junk: map[chain.Hash]uint64{}}
	c.conduct = c
	for _, b := range []Behaviour{ServeNothing, ServeJunk, NeverVote} {
		c.handlers[b.Bribe()] = func(x *Exchange) { c.serveBribe(x, b) }
	}
	c.handle(wire.Disperse, c.serveDisperse)
	c.handle(wire.Fetch, c.serveFetch)
	return c, nil
}

func (c *Corruptible) serveBribe(x *Exchange, b Behaviour) {
	receive(x, &wrapperspb.UInt64Value{}, wire.Slack, func(slot *wrapperspb.UInt64Value) {
		x.close()
		if x.Peer != c.producer {
			return
		}
		c.bribes[slot.Value] = b
		over := func(old uint64) bool { return old+2*c.history < slot.Value }
		maps.DeleteFunc(c.bribes, func(old uint64, _ Behaviour) bool { return over(old) })
		maps.DeleteFunc(c.junk, func(_ chain.Hash, old uint64) bool { return over(old) })
	})
}

// onProof tells the ledger nothing about the slots that it was bribed for.
func (c *Corruptible) onProof(s *slot, proof *fraudproof.Proof) {
	if c.bribes[s.header.Slot()] == "" {
		c.Oracle.onProof(s, proof)
	}
}

// serveDisperse throws the share away unread, and votes for it or stays silent.
func (c *Corruptible) serveDisperse(x *Exchange) {
	c.receiveTicket(x, func(header *chain.Header, beacon []byte) {
		b := c.bribes[header.Slot()]
		if b == "" {
			c.takeShare(x, header, beacon)
			return
		}
		if b == ServeJunk {
			c.junk[header.ID()] = header.Slot()
		}
		c.receiveShare(x, func(*wire.Batch) {
			if b == NeverVote {
				receive(x, &emptypb.Empty{}, 0, func(*emptypb.Empty) { x.close() })
				return
			}
			c.vote(x, header)
		})
	})
}

// serveFetch serves junk. To serve nothing takes no act, since the honest node holds nothing.
func (c *Corruptible) serveFetch(x *Exchange) {
	x.receiveSymbols(scheme.Symbols(c.scheme), func(block chain.Hash, symbols []int) {
		if _, spoiled := c.junk[block]; !spoiled {
			c.sendBatch(x, block, Request{Symbols: symbols, Full: true}, everySlot, func() {})
			return
		}
		symbols = symbols[:min(len(symbols), c.side.Symbols)]
		x.send(Reply{symbols, bytes.Repeat([]byte{0xBA}, c.scheme.BatchSize(symbols))}.message(), x.close)
	})
}
