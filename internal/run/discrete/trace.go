package discrete

import (
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
)

// Message is one that has crossed a link whole.
type Message struct {
	// Sent is when its sender handed it over, which may be long before it left. Both count from the start of the run.
	Sent, Received time.Duration
	From, To       string
	// Kind is what a report counts its bytes under.
	Kind string
	// Slot is 0 unless it is about one block, and Group NoGroup unless it was gossiped on one of the route's topics, or sent as a group.
	Slot      uint64
	Group     int
	Bytes     int
	Duplicate bool
}

// NoGroup is a Message's Group if it has none.
const NoGroup = -1

// tracer works out what each message is about.
type tracer struct {
	onMessage func(Message)
	slots     map[chain.Hash]uint64
}

func newTracer(onMessage func(Message)) *tracer {
	return &tracer{onMessage, map[chain.Hash]uint64{}}
}

func (t *tracer) signed(header *chain.Header) {
	if t != nil {
		t.slots[header.ID()] = header.Slot()
	}
}

// slotOfBlock takes bytes that begin with a block's id.
func (t *tracer) slotOfBlock(data []byte) uint64 {
	if len(data) < len(chain.Hash{}) {
		return 0
	}
	return t.slots[chain.Hash(data)]
}

func (t *tracer) slotOfGossip(c *chain.Chain, topic role.Topic, data []byte) uint64 {
	switch topic {
	case role.Headers:
		if header, err := c.ParseHeader(data); err == nil {
			return t.slots[header.ID()]
		}
	case role.Proofs:
		if proof, err := fraudproof.Verify(c, data); err == nil {
			return t.slots[proof.Header().ID()]
		}
	default:
		return t.slotOfBlock(data)
	}
	return 0
}

// slotOf returns 0 for a message that does not name its block.
func (t *tracer) slotOf(c *chain.Chain, protocol wire.Protocol, m proto.Message) uint64 {
	switch m := m.(type) {
	case *wire.Symbols:
		return t.slotOfBlock(m.Block)
	case *wire.Certificate:
		return t.slotOfBlock(m.Block)
	case *wire.Ticket:
		return t.slotOfGossip(c, role.Headers, m.Header)
	case *wire.Item:
		if m.GetProof() != nil {
			return t.slotOfGossip(c, role.Proofs, m.GetProof())
		}
		return t.slotOfGossip(c, role.Headers, m.GetHeader())
	case *wire.Batch:
		if len(m.Numbers) == 0 || protocol == route.GroupKind {
			return t.slotOfBlock(m.Data)
		}
	}
	return 0
}

func (t *tracer) tell(to *conn, sent time.Duration, m Message) {
	m.Sent, m.Received = sent, to.host.net.clock.Now()
	m.From, m.To = to.far.host.name, to.host.name
	t.onMessage(m)
}

// exchanged takes a message on a stream. A reply is about the block of its request.
func (t *tracer) exchanged(to *stream, arrived transfer) {
	if to.conn.state != open || to.protocol.IsBribe() {
		return
	}
	slot := t.slotOf(to.conn.host.machine.Chain, to.protocol, arrived.message)
	if slot == 0 && to.protocol != wire.Sync {
		slot = to.slot
	}
	to.slot, to.far.slot = slot, slot
	if to.conn.host.machine.Tallies(to.protocol) {
		// Only the machine knows whether it is a duplicate.
		to.began = arrived.began
		return
	}
	t.tell(to.conn, arrived.began, Message{Kind: string(to.protocol), Slot: slot, Group: NoGroup, Bytes: arrived.size})
}

func (t *tracer) gossiped(to *gossipPeer, in *rpc, m *message, duplicate bool) {
	kind := to.router.counterOf(m.topic).protocol
	t.tell(to.conn, in.queued, Message{Kind: string(kind), Slot: m.slot, Group: max(int(m.topic), NoGroup), Bytes: len(m.data), Duplicate: duplicate})
}

// partial tells of parts without a header or cells as control.
func (t *tracer) partial(to *gossipPeer, in *rpc, duplicate bool) {
	p := in.partial
	m := Message{Kind: string(wire.Control), Slot: t.slots[p.parts.Block], Group: int(p.topic), Bytes: in.size, Duplicate: duplicate}
	if p.bytes > 0 {
		m.Kind = string(to.router.counterOf(p.topic).protocol)
		m.Bytes = int(p.bytes)
	}
	t.tell(to.conn, in.queued, m)
}

// controlled takes an RPC, and tells of one that brings no message. It has the slot and the group that all its parts share.
func (t *tracer) controlled(to *gossipPeer, in *rpc) {
	first := in.entries[0]
	if first.kind == publishEntry {
		return
	}
	m := Message{Kind: string(wire.Control), Slot: first.slot(), Group: max(int(first.topic), NoGroup), Bytes: in.size}
	for _, e := range in.entries[1:] {
		if e.slot() != m.Slot {
			m.Slot = 0
		}
		if e.topic != first.topic {
			m.Group = NoGroup
		}
	}
	t.tell(to.conn, in.queued, m)
}

func (e entry) slot() uint64 {
	if e.message == nil {
		return 0
	}
	return e.message.slot
}

// greeted takes a peer's subscriptions, which it sent as it opened its stream.
func (t *tracer) greeted(to *gossipPeer, sent time.Duration, size int) {
	t.tell(to.conn, sent, Message{Kind: string(wire.Control), Group: NoGroup, Bytes: size})
}
