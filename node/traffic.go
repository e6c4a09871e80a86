package node

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// Traffic counts one type of message as framed, without libp2p's own overhead.
type Traffic struct {
	Message  string `json:"message"`
	Sent     int64  `json:"sent_bytes"`
	Received int64  `json:"received_bytes"`
	// Duplicates counts the gossiped messages and the groups that the node had already got. Their DuplicateBytes are part of Received.
	Duplicates     int64 `json:"duplicates,omitempty"`
	DuplicateBytes int64 `json:"duplicate_bytes,omitempty"`
	// Payload is set for a producer's headers: the bytes of the blocks that they stand for.
	Payload int64 `json:"payload_bytes,omitempty"`
}

type traffic struct {
	carried func(peer.ID) int64 // may be nil

	sync.Mutex
	counters map[wire.Protocol]*counter
	outboxes map[peer.ID]*outbox
}

type counter struct{ sent, received, duplicates, duplicateBytes, payload atomic.Int64 }

// outbox holds what was written to a peer and is still waiting for the link.
type outbox struct {
	counted int64
	waiting []written
}

type written struct {
	counter *counter
	bytes   int64
}

func newTraffic(carried func(peer.ID) int64) traffic {
	return traffic{carried: carried, counters: map[wire.Protocol]*counter{}, outboxes: map[peer.ID]*outbox{}}
}

func (t *traffic) of(protocol wire.Protocol) *counter {
	t.Lock()
	defer t.Unlock()
	if t.counters[protocol] == nil {
		t.counters[protocol] = &counter{}
	}
	return t.counters[protocol]
}

// wrote counts bytes as sent, once the link has carried them.
func (t *traffic) wrote(to peer.ID, c *counter, bytes int64) {
	if t.carried == nil {
		c.sent.Add(bytes)
		return
	}
	t.Lock()
	defer t.Unlock()
	if t.outboxes[to] == nil {
		t.outboxes[to] = &outbox{}
	}
	o := t.outboxes[to]
	o.waiting = append(o.waiting, written{c, bytes})
	o.count(t.carried(to))
}

// unlinked forgets what a broken link never carried.
func (t *traffic) unlinked(from peer.ID) {
	t.Lock()
	defer t.Unlock()
	if o := t.outboxes[from]; o != nil {
		o.count(t.carried(from))
		o.waiting = nil
	}
}

func (o *outbox) count(carried int64) {
	for len(o.waiting) > 0 && o.counted < carried {
		first := &o.waiting[0]
		bytes := min(first.bytes, carried-o.counted)
		first.counter.sent.Add(bytes)
		o.counted += bytes
		if first.bytes -= bytes; first.bytes == 0 {
			o.waiting = o.waiting[1:]
		}
	}
}

// Traffic returns the bytes moved since the node started, by message type.
func (n *core) Traffic() []Traffic {
	n.traffic.Lock()
	defer n.traffic.Unlock()
	for id, o := range n.traffic.outboxes {
		if len(o.waiting) > 0 {
			o.count(n.traffic.carried(id))
		}
	}
	all := make([]Traffic, 0, len(n.traffic.counters))
	for protocol, c := range n.traffic.counters {
		all = append(all, Traffic{
			Message: string(protocol), Sent: c.sent.Load(), Received: c.received.Load(),
			Duplicates: c.duplicates.Load(), DuplicateBytes: c.duplicateBytes.Load(), Payload: c.payload.Load(),
		})
	}
	slices.SortFunc(all, func(a, b Traffic) int { return cmp.Compare(a.Message, b.Message) })
	return all
}
