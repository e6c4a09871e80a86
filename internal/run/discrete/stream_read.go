package discrete

import (
	"bytes"
	"io"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/internal/net/framing"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// reader is the receiving half of a stream.
type reader struct {
	window      framing.Window
	first, last *frame
	// finished says that the peer has sent all, and amid that a message has been read in part.
	finished, amid bool
	readErr        error
	// into is nil unless the machine waits for a message.
	into  proto.Message
	limit int
}

func (s *stream) push(f *frame) {
	if s.first == nil {
		s.first = f
	} else {
		s.last.next = f
	}
	s.last = f
}

// pop takes the data of the first frame that waits.
func (s *stream) pop() (transfer, int) {
	f := s.first
	t, data := f.transfer, f.data
	s.first = f.next
	s.conn.host.net.freeFrame(f)
	return t, data
}

func (s *stream) stopReading(err error) {
	if s.readErr == nil {
		s.readErr = err
	}
	for s.first != nil {
		s.pop()
	}
}

func (d driver) Receive(x *role.Exchange, into proto.Message, limit int, _ *wire.Lease) {
	s := d.net.streams[x]
	s.into, s.limit = into, limit
	// The peer would never learn of a stream on which its opener only listens.
	if s.far.exchange == nil && s.greeting > 0 {
		s.send(frame{})
	}
	s.read()
}

func (d driver) Tally(x *role.Exchange, group, size int, duplicate bool) {
	s := d.net.streams[x]
	if duplicate {
		s.counter.duplicates++
		s.counter.duplicateBytes += int64(size)
	}
	if t := d.net.trace; t != nil {
		t.tell(s.conn, s.began, Message{Kind: string(s.protocol), Slot: s.slot, Group: group, Bytes: size, Duplicate: duplicate})
	}
}

// read takes what has come for as long as the machine waits for a message. Only that gives the writer credit.
func (s *stream) read() {
	now := s.conn.host.net.clock.Now()
	for s.into != nil && s.first != nil {
		t, data := s.pop()
		if t.size > protowire.SizeBytes(s.limit) {
			s.endRead(role.Done{Err: wire.TooLong(uint64(proto.Size(t.message)), s.limit)})
			return
		}
		s.counter.received += int64(data)
		if credit := s.window.Consume(data, now, s.conn.roundTrip); credit > 0 {
			s.send(frame{credit: credit})
		}
		s.moved(data, true)
		s.amid = t.moved < t.size
		if !s.amid {
			s.endRead(s.decode(t))
		}
	}
	switch {
	case s.into == nil:
	case s.readErr != nil:
		s.endRead(role.Done{Err: s.readErr})
	case s.finished && s.amid:
		s.endRead(role.Done{Err: io.ErrUnexpectedEOF})
	case s.finished:
		s.endRead(role.Done{Err: io.EOF})
	}
}

func (s *stream) endRead(done role.Done) {
	s.into = nil
	done.Exchange = s.exchange
	s.conn.host.give(done)
}

// decode hands a message over as it is. One that is read as another type, as dishonest nodes' may be, goes through its bytes.
func (s *stream) decode(t transfer) role.Done {
	if t.message.ProtoReflect().Type() == s.into.ProtoReflect().Type() {
		return role.Done{Message: t.message, Size: t.size}
	}
	var encoded bytes.Buffer
	if _, err := wire.Write(&encoded, t.message); err != nil {
		return role.Done{Err: err}
	}
	if _, err := wire.Read(&encoded, s.into, s.limit); err != nil {
		return role.Done{Err: err}
	}
	return role.Done{Message: s.into, Size: t.size}
}
