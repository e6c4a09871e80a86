package node

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// A side chain's producer does not Announce a block. It calls Register, Disperse
// and Certify, and the ledger announces what it records.

// ErrRefused says that the ledger will not record a block.
var ErrRefused = errors.New("the ledger refused the block")

// Vote is an oracle node's signed word that it keeps its share of a block.
type Vote struct {
	Node      int
	Signature []byte
}

// dispersingBytes bounds the shares that are being made and sent at one time.
const dispersingBytes = 256 << 20

// Register gets a header's signed beacon from the ledger.
func (p *Producer) Register(ctx context.Context, header *chain.Header) (beacon []byte, err error) {
	side, err := p.sideChain()
	if err != nil {
		return nil, err
	}
	var ticket wire.Ticket
	if err := p.askLedger(ctx, wire.Register, &wire.Ticket{Header: header.Bytes()}, &ticket); err != nil {
		return nil, err
	}
	if _, err := side.OpenBeacon(header.ID(), ticket.Beacon); err != nil {
		return nil, ErrRefused
	}
	return ticket.Beacon, nil
}

// Disperse sends each oracle node what the server gives for its share, and nothing
// if the server fails. It returns the votes once they make a quorum, or no more can
// come in time. The remaining nodes still get their shares.
func (p *Producer) Disperse(ctx context.Context, header *chain.Header, beacon []byte, server Server) ([]Vote, error) {
	side, err := p.sideChain()
	if err != nil {
		return nil, err
	}
	value, err := side.OpenBeacon(header.ID(), beacon)
	if err != nil {
		return nil, err
	}
	cast := make(chan Vote, len(side.members))
	p.spawn(func() {
		defer close(cast)
		ctx, cancel := context.WithTimeout(p.ctx, p.timing.SampleTimeout)
		defer cancel()
		d := &dispersal{Producer: p, side: side, header: header, beacon: beacon, value: value, server: server}
		var sending sync.WaitGroup
		for number := range side.members {
			sending.Go(func() { d.send(ctx, number, cast) })
		}
		sending.Wait()
		p.emit(Event{Kind: Dispersed, Slot: header.Slot(), Bytes: int(d.bytes.Load())})
	})
	var votes []Vote
	for len(votes) < side.Quorum {
		select {
		case vote, more := <-cast:
			if !more {
				return votes, nil
			}
			votes = append(votes, vote)
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-p.ctx.Done():
			return nil, context.Cause(p.ctx)
		}
	}
	return votes, nil
}

// dispersal is the sending of one block.
type dispersal struct {
	*Producer
	side          *sideChain
	header        *chain.Header
	beacon, value []byte
	server        Server
	bytes         atomic.Int64
}

func (d *dispersal) send(ctx context.Context, number int, cast chan<- Vote) {
	var vote wire.Vote
	request := Request{Peer: d.side.members[number], Symbols: committee.Assignment(d.side.Plan, d.value, d.header.Slot(), number)}
	_ = d.retry(ctx, request.Peer, func() error { return d.sendOnce(ctx, request, &vote) })
	if int(vote.Node) == number && d.side.Valid(d.header.ID(), &vote) {
		cast <- Vote{Node: number, Signature: vote.Signature}
	}
}

var errNotLinked = errors.New("the peer is not linked")

func (d *dispersal) sendOnce(ctx context.Context, request Request, vote *wire.Vote) error {
	if !d.isConnected(request.Peer) {
		return errNotLinked
	}
	room := min(int64(d.scheme.BatchSize(request.Symbols)), dispersingBytes)
	if err := d.dispersing.Acquire(ctx, room); err != nil {
		return err
	}
	// Given back once the share is sent, so that nodes which never vote hold up no others.
	release := sync.OnceFunc(func() { d.dispersing.Release(room) })
	defer release()
	share, ok := d.share(ctx, request)
	if !ok {
		return nil
	}
	return d.ask(ctx, request.Peer, wire.Disperse, func(s *stream) error {
		if err := s.send(&wire.Ticket{Header: d.header.Bytes(), Beacon: d.beacon}); err != nil {
			return err
		}
		size, err := s.sendCounted(share)
		d.bytes.Add(int64(size))
		share.Reset()
		release()
		if err != nil {
			return err
		}
		return s.receive(vote, wire.VoteLimit)
	})
}

func (d *dispersal) share(ctx context.Context, request Request) (*wire.Batch, bool) {
	reply, err := d.server(ctx, request)
	return &wire.Batch{Numbers: wire.Pack(reply.Symbols), Data: reply.Batch}, err == nil
}

// Certify asks the ledger to record a block. It returns ErrRefused if the votes do not suffice.
func (p *Producer) Certify(ctx context.Context, header *chain.Header, votes []Vote) error {
	if _, err := p.sideChain(); err != nil {
		return err
	}
	id := header.ID()
	certificate := &wire.Certificate{Block: id[:], Slot: header.Slot()}
	for _, vote := range votes {
		certificate.Votes = append(certificate.Votes, &wire.Vote{Node: uint32(vote.Node), Signature: vote.Signature})
	}
	var receipt wire.Receipt
	if err := p.askLedger(ctx, wire.Certify, certificate, &receipt); err != nil {
		return err
	}
	if !receipt.Committed {
		return ErrRefused
	}
	return nil
}

func (p *Producer) askLedger(ctx context.Context, protocol wire.Protocol, request, reply proto.Message) error {
	ctx, cancel := context.WithTimeout(ctx, p.timing.SampleTimeout)
	defer cancel()
	return p.insist(ctx, p.route.publisher(), protocol, func(s *stream) error {
		if err := s.send(request); err != nil {
			return err
		}
		return s.receive(reply, wire.TicketLimit(p.chain))
	})
}
