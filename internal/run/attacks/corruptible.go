package attacks

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"errors"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/wrapperspb"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// corruptible stands between an honest oracle node and its host, and acts in its place when bribed.
type corruptible struct {
	host.Host
	chain    *chain.Chain
	genesis  chain.Genesis
	key      ed25519.PrivateKey
	producer peer.ID

	mu     sync.Mutex
	bribes map[uint64]bribe // by slot
}

type bribe struct {
	behaviour behaviour
	block     chain.Hash // once it was dispersed
}

// Corruptible returns a host on which an oracle node can be bribed by the producer, for corrupt_oracle.
func Corruptible(h host.Host, c *chain.Chain, key ed25519.PrivateKey) (host.Host, error) {
	wrapped := &corruptible{Host: h, chain: c, genesis: c.SharedGenesis(), key: key, bribes: map[uint64]bribe{}}
	var err error
	if wrapped.producer, err = peerid.Of(wrapped.genesis.Producer); err != nil {
		return nil, err
	}
	for _, b := range []behaviour{serveNothing, serveJunk, neverVote} {
		h.SetStreamHandler(b.bribe().ID(), func(s network.Stream) {
			defer func() { _ = s.Close() }()
			var slot wrapperspb.UInt64Value
			if _, err := wire.Read(s, &slot, wire.Slack); err == nil && s.Conn().RemotePeer() == wrapped.producer {
				wrapped.note(slot.Value, bribe{behaviour: b})
			}
		})
	}
	return wrapped, nil
}

func (c *corruptible) note(slot uint64, b bribe) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bribes[slot] = b
	for old := range c.bribes {
		if old+2*uint64(c.genesis.History) < slot {
			delete(c.bribes, old)
		}
	}
}

func (c *corruptible) find(match func(slot uint64, b bribe) bool) behaviour {
	c.mu.Lock()
	defer c.mu.Unlock()
	for slot, b := range c.bribes {
		if match(slot, b) {
			return b.behaviour
		}
	}
	return ""
}

// NewStream keeps a node from telling the ledger proofs about the slots that it was bribed for.
func (c *corruptible) NewStream(ctx context.Context, to peer.ID, protocols ...protocol.ID) (network.Stream, error) {
	s, err := c.Host.NewStream(ctx, to, protocols...)
	if err != nil || !slices.Contains(protocols, wire.Tell.ID()) {
		return s, err
	}
	return censored{s, c}, nil
}

type censored struct {
	network.Stream
	node *corruptible
}

// Write gets a whole message at a time.
func (s censored) Write(frame []byte) (int, error) {
	var item wire.Item
	if _, err := wire.Read(bytes.NewReader(frame), &item, len(frame)); err == nil {
		proof, err := fraudproof.Verify(s.node.chain, item.GetProof())
		if err == nil && s.node.find(func(slot uint64, _ bribe) bool { return slot == proof.Header().Slot() }) != "" {
			return 0, errors.ErrUnsupported
		}
	}
	return s.Stream.Write(frame)
}

func (c *corruptible) SetStreamHandler(id protocol.ID, honest network.StreamHandler) {
	switch id {
	case wire.Disperse.ID():
		honest = intercept(c, honest, wire.TicketLimit(c.chain), c.onDisperse)
	case wire.Fetch.ID():
		honest = intercept(c, honest, wire.SymbolsLimit(scheme.Symbols(c.chain.Scheme())), c.onFetch)
	}
	c.Host.SetStreamHandler(id, honest)
}

// intercept shows a stream's first message to take, and replays it to the honest handler if take declines.
func intercept[M any, P interface {
	*M
	proto.Message
}](c *corruptible, honest network.StreamHandler, limit int, take func(network.Stream, P) bool) network.StreamHandler {
	return func(s network.Stream) {
		var read bytes.Buffer
		first := P(new(M))
		_ = s.SetDeadline(time.Now().Add(2 * c.genesis.Timing.SampleTimeout))
		if _, err := wire.Read(io.TeeReader(s, &read), first, limit); err == nil && take(s, first) {
			_ = s.Close()
			return
		}
		honest(replayed{s, io.MultiReader(&read, s)})
	}
}

type replayed struct {
	network.Stream
	reader io.Reader
}

func (r replayed) Read(p []byte) (int, error) { return r.reader.Read(p) }

// onDisperse throws the share away unread, and votes for it or stays silent.
func (c *corruptible) onDisperse(s network.Stream, ticket *wire.Ticket) bool {
	header, err := c.chain.ParseHeader(ticket.Header)
	if err != nil {
		return false
	}
	b := c.find(func(slot uint64, _ bribe) bool { return slot == header.Slot() })
	if b == "" {
		return false
	}
	c.note(header.Slot(), bribe{behaviour: b, block: header.ID()})
	if _, err := wire.Read(s, &wire.Batch{}, wire.BatchLimit(c.chain.Scheme(), c.genesis.Oracle.Symbols)); err != nil {
		return true
	}
	if b == neverVote {
		_, _ = io.Copy(io.Discard, s)
		return true
	}
	number := slices.IndexFunc(c.genesis.Oracle.Nodes, func(k ed25519.PublicKey) bool { return k.Equal(c.key.Public()) })
	_, _ = wire.Write(s, &wire.Vote{Node: uint32(number), Signature: committee.SignVote(c.key, header.ID())})
	return true
}

// onFetch serves junk. To serve nothing takes no act, since the honest node holds nothing.
func (c *corruptible) onFetch(s network.Stream, request *wire.Symbols) bool {
	if c.find(func(_ uint64, b bribe) bool { return bytes.Equal(b.block[:], request.Block) }) != serveJunk {
		return false
	}
	symbols, err := wire.Unpack(request.Numbers, scheme.Symbols(c.chain.Scheme()))
	if symbols = symbols[:min(len(symbols), c.genesis.Oracle.Symbols)]; err == nil {
		junk := bytes.Repeat([]byte{0xBA}, c.chain.Scheme().BatchSize(symbols))
		_, _ = wire.Write(s, &wire.Batch{Numbers: wire.Pack(symbols), Data: junk})
	}
	return true
}
