package discrete

import (
	"cmp"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/node"
)

// counter is a node.Traffic. Bytes count as sent once they have arrived, so those lost with a link never do.
type counter struct {
	protocol                                            wire.Protocol
	sent, received, duplicates, duplicateBytes, payload int64
}

func (h *Host) counterOf(protocol wire.Protocol) *counter {
	if i := slices.IndexFunc(h.counters, func(c *counter) bool { return c.protocol == protocol }); i >= 0 {
		return h.counters[i]
	}
	c := &counter{}
	if !protocol.IsBribe() {
		h.addCounter(c, protocol)
	}
	return c
}

// addCounter keeps them in the order of their protocols. Each router has its own for control.
func (h *Host) addCounter(c *counter, protocol wire.Protocol) {
	c.protocol = protocol
	at, _ := slices.BinarySearchFunc(h.counters, protocol, func(c *counter, p wire.Protocol) int { return cmp.Compare(c.protocol, p) })
	h.counters = slices.Insert(h.counters, at, c)
}

// Traffic returns the bytes moved since the node started, by message type.
func (h *Host) Traffic() []node.Traffic {
	all := make([]node.Traffic, 0, len(h.counters))
	for i, c := range h.counters {
		if i == 0 || c.protocol != h.counters[i-1].protocol {
			all = append(all, node.Traffic{Message: string(c.protocol)})
		}
		t := &all[len(all)-1]
		t.Sent += c.sent
		t.Received += c.received
		t.Duplicates += c.duplicates
		t.DuplicateBytes += c.duplicateBytes
		t.Payload += c.payload
	}
	return all
}
