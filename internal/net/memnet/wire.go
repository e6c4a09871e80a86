package memnet

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/net/meter"
)

// Wire is a [Line] of a [Model]. A packet's Arrive may use the model. It must not be copied once it is joined.
//
// It takes fewer events than a Line. Up to 64 KiB take one turn on the links, and a
// small packet that would be through them within a 32nd of its latency takes none.
type Wire struct {
	pipe pipe
	to   *Access
	// listed says that it is among those arriving there, and counted is what it has added to their sum.
	listed  bool
	counted int64
}

// Senders is TCP's state in both directions of a connection. It is quickest to reach if it lies beside the wires.
type Senders struct{ there, back sender }

// HasSenders reports whether a connection to another host needs them, for loss or slow start.
func (a *Access) HasSenders(b *Access) bool {
	return a.link.Loss > 0 || b.link.Loss > 0 || a.link.SlowStart || b.link.SlowStart
}

// Join makes two wires a connection, which a has dialled. The room for its senders may be nil.
func Join(there, back *Wire, a, b *Access, room *Senders) {
	joinPipes(&there.pipe, &back.pipe, a, b, room)
	there.to, back.to = b, a
	there.pipe.coarse, back.pipe.coarse = true, true
}

// Limited is that of a Line.
func (w *Wire) Limited() bool { return w.pipe.limited() }

// Send is that of a Line.
func (w *Wire) Send(packet Packet, size int) {
	if !w.listed {
		if len(w.to.arriving) == cap(w.to.arriving) {
			// A host that never asks would keep all wires that it ever had.
			w.to.Received()
			w.to.arriving = slices.Grow(w.to.arriving, len(w.to.arriving)+1)
		}
		w.listed = true
		w.to.arriving = append(w.to.arriving, w)
	}
	w.pipe.sendPacket(packet, size)
}

// Close is that of a Line.
func (w *Wire) Close(notice Packet) { w.pipe.closeLine(notice) }

// Reading is for the end that sends on the wire.
func (w *Wire) Reading() meter.Reading { return w.pipe.reading() }

// Received is the bytes that all wires have ever brought the host. It looks only at those that have been sent on lately.
func (a *Access) Received() int64 {
	a.arriving = slices.DeleteFunc(a.arriving, func(w *Wire) bool {
		p := &w.pipe
		a.received += p.delivered() - w.counted
		w.counted = p.metered
		w.listed = p.flying.head != nil || p.queued.head != nil || p.buffer.backlogged()
		return !w.listed
	})
	return a.received
}
