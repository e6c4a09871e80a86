package role

import (
	"errors"

	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// ErrRefused says that the ledger will not record a block.
var ErrRefused = errors.New("the ledger refused the block")

// dispersingBytes bounds the shares that are being made and sent at one time.
const dispersingBytes = 256 << 20

// Register gets a header's signed beacon from the ledger.
func (p *Producer) Register(header *chain.Header, then func(beacon []byte, err error)) (cancel func()) {
	return askLedger(p, wire.Register, &wire.Ticket{Header: header.Bytes()}, func(ticket *wire.Ticket, err error) {
		if err != nil {
			then(nil, err)
		} else if _, err := p.side.OpenBeacon(header.ID(), ticket.Beacon); err != nil {
			then(nil, ErrRefused)
		} else {
			then(ticket.Beacon, nil)
		}
	})
}

// Certify asks the ledger to record a block.
func (p *Producer) Certify(header *chain.Header, votes []*wire.Vote, then func(error)) (cancel func()) {
	id := header.ID()
	return askLedger(p, wire.Certify, &wire.Certificate{Block: id[:], Slot: header.Slot(), Votes: votes}, func(receipt *wire.Receipt, err error) {
		if err == nil && !receipt.Committed {
			err = ErrRefused
		}
		then(err)
	})
}

func askLedger[M proto.Message](p *Producer, protocol wire.Protocol, request proto.Message, then func(M, error)) (cancel func()) {
	var reply M
	asking := p.life.child(nil)
	done := func(err error) {
		asking.end()
		then(reply, err)
	}
	if p.side == nil {
		done(errNoOracle)
		return asking.end
	}
	p.after(asking, "give up", p.timing.SampleTimeout, func() { done(errTimeout) })
	p.insist(asking, p.publisher, protocol, func(x *Exchange) {
		converse(x, request, reply.ProtoReflect().New().Interface().(M), wire.TicketLimit(p.Chain), func(m M) {
			reply = m
			x.close()
		})
	}, done)
	return asking.end
}

// dispersal is the sending of one block. Its scope ends when every oracle node has had its say, or at the deadline.
type dispersal struct {
	*scope
	p             *Producer
	header        *chain.Header
	beacon, value []byte
	server        Server
	// then is nil once it has had the votes.
	votes []*wire.Vote
	then  func([]*wire.Vote, error)
	// sending counts the shares that are on their way, and bytes what has left of the others.
	sending, bytes int
}

// Disperse sends each oracle node its share. It gives the votes once they make a quorum, or no more can come in time.
func (p *Producer) Disperse(header *chain.Header, beacon []byte, server Server, then func([]*wire.Vote, error)) {
	if p.side == nil {
		then(nil, errNoOracle)
		return
	}
	value, err := p.side.OpenBeacon(header.ID(), beacon)
	if err != nil {
		then(nil, err)
		return
	}
	d := &dispersal{scope: p.life.child(nil), p: p, header: header, beacon: beacon, value: value, server: server, then: then}
	p.after(d.scope, "stop dispersing", p.timing.SampleTimeout, d.finish)
	tick := countdown(len(p.side.members), d.finish)
	for number := range p.side.members {
		d.send(number, tick)
	}
}

func (d *dispersal) finish() {
	d.end()
	d.giveVotes()
	d.report()
}

func (d *dispersal) giveVotes() {
	if then := d.then; then != nil {
		d.then = nil
		then(d.votes, nil)
	}
}

// report waits for the shares that were cut off, since their first part has left.
func (d *dispersal) report() {
	if d.ended && d.sending == 0 {
		d.p.emit(event.Event{Kind: event.Dispersed, Slot: d.header.Slot(), Bytes: d.bytes})
	}
}

func (d *dispersal) send(number int, then func()) {
	p := d.p
	request := Request{Peer: p.side.members[number]}
	var vote *wire.Vote
	count := func(error) {
		valid := false
		p.run(d.scope, "verify a vote", func() { valid = int(vote.GetNode()) == number && p.side.Valid(d.header.ID(), vote) }, func() {
			if valid && d.then != nil {
				d.votes = append(d.votes, vote)
			}
			if len(d.votes) >= p.side.Quorum {
				d.giveVotes()
			}
			then()
		})
	}
	p.run(d.scope, "assign a share", func() { request.Symbols = committee.Assignment(p.side.Plan, d.value, d.header.Slot(), number) }, func() {
		p.retry(d.scope, request.Peer, func(tried func(error)) { d.sendOnce(request, &vote, tried) }, count)
	})
}

// sendOnce sends nothing if the server fails.
func (d *dispersal) sendOnce(request Request, vote **wire.Vote, tried func(error)) {
	p := d.p
	if !p.isLinked(request.Peer) {
		tried(errNotLinked)
		return
	}
	p.claim(d.scope, &p.dispersing, min(p.scheme.BatchSize(request.Symbols), dispersingBytes), func(room *scope) {
		p.askServer(room, d.server, request, func(share Reply, err error) {
			if err != nil {
				room.end()
				tried(nil)
				return
			}
			p.ask(d.scope, request.Peer, wire.Disperse, func(x *Exchange) {
				d.sendShare(x, share.message(), func() {
					// The room is given back now, so that nodes which never vote hold up no others.
					share = Reply{}
					room.end()
					receive(x, &wire.Vote{}, wire.VoteLimit, func(cast *wire.Vote) {
						*vote = cast
						x.close()
					})
				})
			}, func(err error) {
				room.end()
				tried(err)
			})
		})
	})
}

func (d *dispersal) sendShare(x *Exchange, share *wire.Batch, then func()) {
	x.send(&wire.Ticket{Header: d.header.Bytes(), Beacon: d.beacon}, func() {
		d.sending++
		x.onSent = func(size int) {
			d.sending--
			d.bytes += size
			d.report()
		}
		x.send(share, then)
	})
}
