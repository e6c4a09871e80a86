package discrete

import (
	"errors"
	"slices"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/internal/net/framing"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

var (
	errNotLinked = errors.New("there is no connection to the peer")
	errReset     = errors.New("the stream was reset")
)

// stream is one end of an exchange.
type stream struct {
	conn     *conn
	far      *stream
	exchange *role.Exchange
	protocol wire.Protocol
	counter  *counter
	// greeting is the bytes that open or accept the stream. They travel with the first frame.
	greeting int
	// ended says that this end has been closed or reset.
	ended bool
	// untold is the bytes moved since the machine last heard.
	untold int
	// slot is that of the block which the exchange is about, and began when its last message was handed over. Both are for a trace.
	slot  uint64
	began time.Duration

	credit   int
	writing  transfer
	writeErr error
	reader
}

// transfer is a message on its way through a stream, or none if its size is 0.
type transfer struct {
	message proto.Message
	// size counts its length's prefix too, and moved is how much of that is through.
	size, moved int
	began       time.Duration
}

// frame is a packet of a stream. It brings data up to moved, or does the one thing that another field stands for.
type frame struct {
	to *stream
	transfer
	data, credit     int
	finished, broken bool
	// next is the one that waits behind it to be read.
	next *frame
}

func (d driver) Open(x *role.Exchange) {
	c := d.linkTo(x.Peer)
	if c == nil {
		d.give(role.Done{Exchange: x, Err: errNotLinked})
		return
	}
	proposal := framing.Proposal(x.Protocol.ID())
	ends := &[2]stream{{conn: c, greeting: framing.Overhead + proposal}, {conn: c.far}}
	if c.far.wire.Limited() {
		ends[1].greeting = framing.Acceptance(x.Protocol.ID())
	}
	for i := range ends {
		s := &ends[i]
		s.far, s.protocol = &ends[1-i], x.Protocol
		s.credit = framing.FirstWindow - proposal
	}
	ends[0].begin(x)
	d.give(role.Done{Exchange: x})
}

func (s *stream) begin(x *role.Exchange) {
	h := s.conn.host
	s.exchange = x
	s.counter = h.counterOf(s.protocol)
	s.window = framing.NewWindow(h.net.clock.Now(), framing.FirstWindow-s.credit)
	s.conn.streams = append(s.conn.streams, s)
	h.net.streams[x] = s
}

func (s *stream) send(content frame) {
	f := s.conn.host.net.frames.take()
	*f = content
	f.to = s.far
	s.conn.wire.Send(f, s.greeting+framing.Overhead+f.data)
	s.greeting = 0
}

func (d driver) Send(x *role.Exchange, m proto.Message) {
	s := d.net.streams[x]
	s.writing = transfer{message: m, size: protowire.SizeBytes(proto.Size(m)), began: d.net.clock.Now()}
	s.write()
}

// write sends as much as the credit allows, and tells the machine once the message is through or cannot be.
func (s *stream) write() {
	w := &s.writing
	if w.size == 0 {
		return
	}
	for w.moved < w.size && s.credit > 0 && s.writeErr == nil {
		data := min(w.size-w.moved, s.credit, framing.LongestFrame)
		w.moved += data
		s.credit -= data
		s.send(frame{transfer: *w, data: data})
		s.moved(data, false)
	}
	if w.moved == w.size || s.writeErr != nil {
		s.conn.host.give(role.Done{Exchange: s.exchange, Size: w.moved, Err: s.writeErr})
		*w = transfer{}
	}
}

func (s *stream) moved(bytes int, read bool) {
	s.untold += bytes
	if s.untold >= role.ProgressBytes {
		s.untold = 0
		s.conn.host.give(role.Moved{Exchange: s.exchange, Read: read})
	}
}

func (d driver) Close(x *role.Exchange, reset bool) {
	s := d.net.streams[x]
	if s == nil {
		return
	}
	delete(d.net.streams, x)
	// A far end that has ended would only drop the frame, and one that has not begun needs no reset.
	unheard := s.far.ended || s.writeErr != nil || reset && s.far.exchange == nil && s.greeting > 0
	s.ended = true
	s.finished = false
	s.fail(errReset)
	s.conn.streams = slices.DeleteFunc(s.conn.streams, func(other *stream) bool { return other == s })
	if !unheard {
		s.send(frame{finished: !reset, broken: reset})
	}
}

// fail ends both directions. Data that had come whole can still be read.
func (s *stream) fail(err error) {
	if s.writeErr == nil {
		s.writeErr = err
	}
	if !s.finished {
		s.stopReading(err)
	}
	s.write()
	s.read()
}

func (f *frame) Arrive() {
	s := f.to
	h := s.conn.host
	if f.data > 0 {
		s.far.counter.sent += int64(f.data)
		if h.net.trace != nil && f.moved == f.size {
			h.net.trace.exchanged(s, f.transfer)
		}
	}
	if s.exchange == nil && s.conn.state == open && !h.stopped {
		s.begin(&role.Exchange{Peer: s.conn.remote, Protocol: s.protocol})
		h.give(role.Accept{Exchange: s.exchange})
	}
	switch {
	case s.ended || s.conn.state != open || h.stopped:
	case f.data > 0 && s.readErr == nil:
		s.push(f)
		s.read()
		return
	case f.broken:
		s.fail(errReset)
	case f.finished:
		s.finished = s.readErr == nil
		s.read()
	default:
		s.credit += f.credit
		s.write()
	}
	h.net.freeFrame(f)
}

func (n *Network) freeFrame(f *frame) {
	*f = frame{}
	n.frames.put(f)
}
