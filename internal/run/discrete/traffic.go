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
	c := &counter{protocol: protocol}
	if !protocol.IsBribe() {
		h.counters = append(h.counters, c)
		slices.SortFunc(h.counters, func(a, b *counter) int { return cmp.Compare(a.protocol, b.protocol) })
	}
	return c
}

// Traffic returns the bytes moved since the node started, by message type.
func (h *Host) Traffic() []node.Traffic {
	all := make([]node.Traffic, len(h.counters))
	for i, c := range h.counters {
		all[i] = node.Traffic{
			Message: string(c.protocol), Sent: c.sent, Received: c.received, Duplicates: c.duplicates, DuplicateBytes: c.duplicateBytes, Payload: c.payload,
		}
	}
	return all
}
