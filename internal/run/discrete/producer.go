package discrete

import (
	"context"
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/node"
)

var (
	errStopped = errors.New("the node has stopped")
	errTimeout = errors.New("no answer came in time")
)

// Producer has the methods of a node.Producer, for the tasks of the network's clock.
type Producer struct {
	*Host
	Role *role.Producer
}

// await makes a call whose result comes in a later step, and suspends the running task until then. begin returns what calls it off, or nil.
func await[T any](ctx context.Context, h *Host, limit time.Duration, begin func(done func(T, error)) (cancel func())) (value T, err error) {
	clock, ended := h.net.clock, false
	waiter := clock.Running()
	var cancel func()
	h.Call(func() {
		cancel = begin(func(result T, failure error) {
			if waiter != nil {
				value, err, ended = result, failure, true
				waiter.Wake()
			}
		})
	})
	if !ended && !h.stopped {
		clock.Suspend(ctx, limit)
	}
	waiter = nil
	switch {
	case ended:
		return value, err
	case h.stopped:
		return value, errors.Join(errStopped, h.failure)
	case cancel != nil:
		h.Call(cancel)
	}
	if ctx.Err() != nil {
		return value, ctx.Err()
	}
	return value, errTimeout
}

func awaitEnd(ctx context.Context, h *Host, limit time.Duration, begin func(done func(error)) (cancel func())) error {
	_, err := await(ctx, h, limit, func(done func(struct{}, error)) func() {
		return begin(func(err error) { done(struct{}{}, err) })
	})
	return err
}

// server is a node.Server as a role.Server.
type server node.Server

func (s server) Answer(ctx context.Context, r role.Request) (role.Reply, error) {
	reply, err := s(ctx, node.Request{Peer: r.Peer, Symbols: r.Symbols, Full: r.Full})
	return role.Reply(reply), err
}

// Sign stores a block's header and starts serving it.
func (p Producer) Sign(proposal node.Proposal) (*chain.Header, error) {
	header, err := await(context.Background(), p.Host, timeline.Never, func(done func(*chain.Header, error)) func() {
		p.Role.Sign(role.Proposal{
			Slot: proposal.Slot, Parent: proposal.Parent, Keep: proposal.Keep, PayloadLength: proposal.PayloadLength, Root: proposal.Root, Server: server(proposal.Server),
		}, done)
		return nil
	})
	if err == nil {
		p.counterOf(wire.Headers).payload += int64(proposal.PayloadLength)
		p.net.trace.signed(header)
	}
	return header, err
}

// Announce gossips a header, and hands its block to the route.
func (p Producer) Announce(header *chain.Header) { p.Call(func() { p.Role.Announce(header) }) }

// Tell hands a header to one linked peer.
func (p Producer) Tell(ctx context.Context, to peer.ID, header *chain.Header) error {
	return awaitEnd(ctx, p.Host, timeline.Never, func(done func(error)) func() { return p.Role.Tell(to, header, done) })
}

// Server returns the server of a block, or nil.
func (p Producer) Server(block chain.Hash) node.Server {
	var s server
	p.Call(func() { s, _ = p.Role.Server(block).(server) })
	return node.Server(s)
}

// Serve sets the server of a block.
func (p Producer) Serve(header *chain.Header, s node.Server) {
	p.net.trace.signed(header)
	p.Call(func() { p.Role.Serve(header, server(s)) })
}

// Headers returns the signed headers that are still kept.
func (p Producer) Headers() (headers []*chain.Header) {
	p.Call(func() { headers = p.Role.Headers() })
	return headers
}

// Register gets a header's signed beacon from the ledger.
func (p Producer) Register(ctx context.Context, header *chain.Header) ([]byte, error) {
	return await(ctx, p.Host, timeline.Never, func(done func([]byte, error)) func() { return p.Role.Register(header, done) })
}

// Disperse sends each oracle node its share, and returns the votes.
func (p Producer) Disperse(ctx context.Context, header *chain.Header, beacon []byte, s node.Server) ([]node.Vote, error) {
	return await(ctx, p.Host, timeline.Never, func(done func([]node.Vote, error)) func() {
		p.Role.Disperse(header, beacon, server(s), func(cast []*wire.Vote, err error) {
			var votes []node.Vote
			for _, vote := range cast {
				votes = append(votes, node.Vote{Node: int(vote.Node), Signature: vote.Signature})
			}
			done(votes, err)
		})
		return nil
	})
}

// Certify asks the ledger to record a block.
func (p Producer) Certify(ctx context.Context, header *chain.Header, votes []node.Vote) error {
	var cast []*wire.Vote
	for _, vote := range votes {
		cast = append(cast, &wire.Vote{Node: uint32(vote.Node), Signature: vote.Signature})
	}
	return awaitEnd(ctx, p.Host, timeline.Never, func(done func(error)) func() { return p.Role.Certify(header, cast, done) })
}

// Send sends a linked peer one message behind the machine's back, and waits for the peer to hang up.
func (p Producer) Send(ctx context.Context, to peer.ID, protocol wire.Protocol, m proto.Message, limit time.Duration) error {
	return awaitEnd(ctx, p.Host, limit, func(done func(error)) func() {
		dishonest := role.Rogue{Node: p.machine}
		dishonest.NewAct().Send(to, protocol, m, done)
		return nil
	})
}

// Peers lists the linked peers, ascending, and among them those that serve as full nodes and those that only listen.
func (h *Host) Peers() (all []peer.ID, full, light []peer.AddrInfo) {
	for _, c := range h.sortedConns() {
		if c.state != open {
			continue
		}
		all = append(all, c.remote)
		if other := c.far.host; other.full {
			full = append(full, other.Info())
		} else if other.machine.Tier.Honest() {
			light = append(light, other.Info())
		}
	}
	return all, full, light
}

// Connect dials a peer once, and waits for the end of that.
func (h *Host) Connect(ctx context.Context, to peer.AddrInfo, limit time.Duration) {
	_ = awaitEnd(ctx, h, timeline.Never, func(done func(error)) func() {
		h.dial(to.ID, limit, func(bool) { done(nil) })
		return nil
	})
}
