package node

import (
	"context"
	"crypto/ed25519"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// Producer signs headers and serves the symbols of their blocks.
type Producer struct {
	*core
	role *role.Producer
}

// Proposal is a block to be signed.
type Proposal struct {
	Slot uint64
	// Parent is nil for a child of the genesis.
	Parent        *chain.Header
	PayloadLength int
	Root          []byte
	Server        Server
	// Keep, if set, is an earlier block that a later one is to build on. The producer serves it for as long as transfers may cite it.
	Keep *chain.Header
}

// NewProducer starts a producer. The key is that of the genesis, and of the host too.
func NewProducer(cfg Config, key ed25519.PrivateKey) (*Producer, error) {
	n, producer, err := start(cfg, func(c role.Config) (*role.Producer, error) { return role.NewProducer(c, key) })
	if err != nil {
		return nil, err
	}
	return &Producer{n, producer}, nil
}

// Sign stores a block's header and starts serving it. It refuses a slot that is
// not above all it has signed, also before a restart.
func (p *Producer) Sign(proposal Proposal) (*chain.Header, error) {
	header, err := await(context.Background(), p.core, func(done func(*chain.Header, error)) func() {
		p.role.Sign(role.Proposal{
			Slot: proposal.Slot, Parent: proposal.Parent, Keep: proposal.Keep, PayloadLength: proposal.PayloadLength, Root: proposal.Root, Server: proposal.Server.forMachine(),
		}, done)
		return nil
	})
	if err == nil {
		p.traffic.of(wire.Headers).payload.Add(int64(proposal.PayloadLength))
	}
	return header, err
}

// Announce gossips a header. A route that spreads symbols unasked, as custody does, then
// asks the block's server for them as a light node would.
func (p *Producer) Announce(header *chain.Header) { p.call(func() { p.role.Announce(header) }) }

// Tell hands a header to one linked peer, which gossips it if it is news.
func (p *Producer) Tell(ctx context.Context, to peer.ID, header *chain.Header) error {
	return p.awaitEnd(ctx, func(done func(error)) func() { return p.role.Tell(to, header, done) })
}

func (p *Producer) awaitEnd(ctx context.Context, begin func(done func(error)) (cancel func())) error {
	_, err := await(ctx, p.core, func(done func(struct{}, error)) func() {
		return begin(func(err error) { done(struct{}{}, err) })
	})
	return err
}

// Server returns the server of a block, or nil.
func (p *Producer) Server(block chain.Hash) Server {
	var server machineServer
	p.call(func() { server, _ = p.role.Server(block).(machineServer) })
	return Server(server)
}

// Serve sets the server of a block for as long as its slot is kept. A restarted
// producer serves nothing until it is called for each of its Headers.
func (p *Producer) Serve(header *chain.Header, server Server) {
	p.call(func() { p.role.Serve(header, server.forMachine()) })
}

// Headers returns the signed headers that are still kept, oldest first.
func (p *Producer) Headers() (headers []*chain.Header) {
	p.call(func() { headers = p.role.Headers() })
	return headers
}
