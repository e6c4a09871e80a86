package node

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pcmtnet/pcmtnet/internal/wire"
)

// Traffic counts one type of message as framed, without libp2p's own overhead.
type Traffic struct {
	Message  string `json:"message"`
	Sent     int64  `json:"sent_bytes"`
	Received int64  `json:"received_bytes"`
}

type traffic struct {
	sync.Mutex
	counters map[wire.Protocol]*counter
}

type counter struct{ sent, received atomic.Int64 }

func (t *traffic) of(protocol wire.Protocol) *counter {
	t.Lock()
	defer t.Unlock()
	if t.counters == nil {
		t.counters = map[wire.Protocol]*counter{}
	}
	if t.counters[protocol] == nil {
		t.counters[protocol] = &counter{}
	}
	return t.counters[protocol]
}

// Traffic returns the bytes moved since the node started, by message type.
func (n *core) Traffic() []Traffic {
	n.traffic.Lock()
	defer n.traffic.Unlock()
	all := make([]Traffic, 0, len(n.traffic.counters))
	for protocol, c := range n.traffic.counters {
		all = append(all, Traffic{Message: string(protocol), Sent: c.sent.Load(), Received: c.received.Load()})
	}
	slices.SortFunc(all, func(a, b Traffic) int { return cmp.Compare(a.Message, b.Message) })
	return all
}
