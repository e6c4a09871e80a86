package role

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
)

// Producer signs headers and serves the symbols of their blocks. node.Producer describes its methods.
type Producer struct {
	*Node
	key ed25519.PrivateKey
	// signed is the last slot that it has signed, stored or not.
	signed     uint64
	dispersing quota
}

// Proposal is node.Proposal.
type Proposal struct {
	Slot          uint64
	Parent        *chain.Header
	PayloadLength int
	Root          []byte
	Server        Server
	Keep          *chain.Header
}

// NewProducer makes a producer.
func NewProducer(cfg Config, key ed25519.PrivateKey) (p *Producer, err error) {
	p = &Producer{key: key, dispersing: quota{left: dispersingBytes}}
	if p.Node, err = newNode(cfg, p, Source); err != nil {
		return nil, err
	}
	if !p.holdsKey(key) || p.Self != p.producer {
		return nil, errors.New("the producer and its host must have the key that the genesis names")
	}
	p.serveSymbols(func(s *slot, _ bool) bool { return s.server != nil })
	return p, p.startRoute(route.Producer)
}

// Sign shows a header to nobody until it is stored, or a restart could sign the slot again.
func (p *Producer) Sign(proposal Proposal, then func(*chain.Header, error)) {
	if latest := max(p.signed, p.table.latest); proposal.Slot <= latest {
		then(nil, fmt.Errorf("cannot sign slot %d: slot %d is signed already", proposal.Slot, latest))
		return
	}
	header, err := p.Chain.Sign(p.key, proposal.Slot, proposal.Parent, proposal.PayloadLength, proposal.Root)
	if err != nil {
		then(nil, err)
		return
	}
	p.signed = proposal.Slot
	p.table.pinned = proposal.Keep
	p.save(HeaderTable, proposal.Slot, header.Bytes(), func() {
		p.enter(header, told).server = proposal.Server
		p.stored(func() { then(header, nil) })
	})
}

// Announce gossips a header, and hands its block to the route.
func (p *Producer) Announce(header *chain.Header) {
	p.Driver.Publish(Headers, header.Bytes())
	if s := p.table.byBlock[header.ID()]; s != nil && s.server != nil {
		// In virtual time, symbols would race the header to the links, and could hold it up there.
		p.after(&s.scope, "break a tie", time.Nanosecond, func() {
			if s.routed != nil {
				s.routed.repeats++
			}
			p.inRoute(s, route.Handler.Have)
		})
	}
}

// Tell hands a header to one linked peer.
func (p *Producer) Tell(to peer.ID, header *chain.Header, then func(error)) (cancel func()) {
	return p.ask(p.life, to, wire.Tell, func(x *Exchange) { x.send(headerItem(header.Bytes()), x.close) }, then).end
}

// Server returns the server of a block, or nil.
func (p *Producer) Server(block chain.Hash) Server {
	if s := p.table.byBlock[block]; s != nil {
		return s.server
	}
	return nil
}

// Serve sets the server of a block for as long as its slot is kept, also of one with a second header.
func (p *Producer) Serve(header *chain.Header, server Server) {
	first := p.table.slots[header.Slot()]
	if first == nil {
		return
	}
	s := p.table.byBlock[header.ID()]
	if s == nil {
		s = p.newSlot(&first.scope, header, aside)
	}
	s.server = server
}

// Headers returns the signed headers that are still kept, oldest first.
func (p *Producer) Headers() (headers []*chain.Header) {
	for _, number := range p.table.numbers {
		headers = append(headers, p.table.slots[number].header)
	}
	return headers
}

func (p *Producer) answer(in *scope, s *slot, request Request, then func(Reply, error)) {
	if s.server == nil {
		p.Node.answer(in, s, request, then)
		return
	}
	p.askServer(in, s.server, request, then)
}
