package node

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"sync"

	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/sync/semaphore"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// Producer signs headers and serves the symbols of their blocks.
type Producer struct {
	*core
	key        ed25519.PrivateKey
	dispersing *semaphore.Weighted

	mu      sync.Mutex
	servers map[chain.Hash]Server
}

// Proposal is a block to be signed.
type Proposal struct {
	Slot uint64
	// Parent is nil for a child of the genesis.
	Parent        *chain.Header
	PayloadLength int
	Root          []byte
	Server        Server
}

// NewProducer starts a producer. The key is that of the genesis, and of the host too.
func NewProducer(cfg Config, key ed25519.PrivateKey) (*Producer, error) {
	p := &Producer{key: key, dispersing: semaphore.NewWeighted(dispersingBytes), servers: map[chain.Hash]Server{}}
	var err error
	if p.core, err = newCore(cfg, p, newSource); err != nil {
		return nil, err
	}
	if !p.holdsKey(key) || p.host.ID() != p.producer {
		return nil, errors.New("the producer and its host must have the key that the genesis names")
	}
	p.serveSymbols(func(block chain.Hash, _ bool) Server { return p.Server(block) })
	if err := p.start(); err != nil {
		return nil, err
	}
	return p, nil
}

// Sign stores a block's header and starts serving it. It refuses a slot that is
// not above all it has signed, also before a restart.
func (p *Producer) Sign(proposal Proposal) (*chain.Header, error) {
	p.table.Lock()
	defer p.table.Unlock()
	if proposal.Slot <= p.table.latest {
		return nil, fmt.Errorf("cannot sign slot %d: slot %d is signed already", proposal.Slot, p.table.latest)
	}
	header, err := p.chain.Sign(p.key, proposal.Slot, proposal.Parent, proposal.PayloadLength, proposal.Root)
	if err != nil {
		return nil, err
	}
	s := p.open(header, told)
	if s == nil {
		return nil, context.Cause(p.ctx)
	}
	p.serve(s, header, proposal.Server)
	p.traffic.of(wire.Headers).payload.Add(int64(proposal.PayloadLength))
	return header, nil
}

// Announce gossips a header. On the route custody it also publishes the groups, for which
// it asks the block's server as a light node would.
func (p *Producer) Announce(header *chain.Header) {
	p.publish(wire.Headers, header.Bytes())
	p.route.announce(p, header)
}

// Tell hands a header to one linked peer, which gossips it if it is news.
func (p *Producer) Tell(ctx context.Context, to peer.ID, header *chain.Header) error {
	return p.ask(ctx, to, wire.Tell, func(s *stream) error {
		return s.send(&wire.Item{Kind: &wire.Item_Header{Header: header.Bytes()}})
	})
}

// Server returns the server of a block, or nil.
func (p *Producer) Server(block chain.Hash) Server {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.servers[block]
}

// Serve sets the server of a block for as long as its slot is kept. A restarted
// producer serves nothing until it is called for each of its Headers.
func (p *Producer) Serve(header *chain.Header, server Server) {
	p.table.Lock()
	defer p.table.Unlock()
	if s := p.table.slots[header.Slot()]; s != nil {
		p.serve(s, header, server)
	}
}

func (p *Producer) serve(s *slot, header *chain.Header, server Server) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.servers[header.ID()] = server
	context.AfterFunc(s.ctx, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.servers, header.ID())
	})
}

// Headers returns the signed headers that are still kept, oldest first.
func (p *Producer) Headers() []*chain.Header {
	p.table.Lock()
	defer p.table.Unlock()
	var headers []*chain.Header
	for _, number := range p.table.numbers {
		headers = append(headers, p.table.slots[number].header)
	}
	return headers
}

func (*Producer) onSlot(*slot)                     {}
func (*Producer) onProof(*slot, *fraudproof.Proof) {}
