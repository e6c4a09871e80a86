package thin

import (
	"sync"

	pool "github.com/libp2p/go-buffer-pool"
	"github.com/libp2p/go-libp2p/core/protocol"
)

// frame is a packet of a stream. It does one of the things that its fields stand for.
type frame struct {
	to *stream

	data []byte
	// buffer is the pool's, and holds the data of this frame and of some before it.
	buffer []byte
	// credit lets the receiver write so many more bytes.
	credit int
	chosen protocol.ID
	// finished ends the data, and broken the stream.
	finished bool
	broken   error

	next *frame // among those that wait to be read
}

// spareFrames spares the garbage collector, each of whose runs scans the stacks of all hosts.
var spareFrames = sync.Pool{New: func() any { return new(frame) }}

func (f *frame) free() {
	pool.Put(f.buffer)
	*f = frame{}
	spareFrames.Put(f)
}

func (f *frame) Arrive() {
	s := f.to
	s.conn.mu.Lock()
	defer s.conn.mu.Unlock()
	defer s.changed.Broadcast()
	switch {
	case f.data != nil:
		if s.conn.far.landed(len(f.data)); s.readErr == nil && !s.readFinished {
			s.unread.push(f)
			return
		}
	case f.broken != nil:
		s.resetSeen = true
		s.fail(f.broken)
	case f.finished:
		s.readFinished = s.readErr == nil
	case f.chosen != "":
		s.protocol = f.chosen
	default:
		s.credit += f.credit
	}
	f.free()
}

// frames is a FIFO list.
type frames struct{ head, tail *frame }

func (l *frames) push(f *frame) {
	if l.head == nil {
		l.head = f
	} else {
		l.tail.next = f
	}
	l.tail = f
}

// drop removes the first.
func (l *frames) drop() {
	first := l.head
	if l.head = first.next; l.head == nil {
		l.tail = nil
	}
	first.free()
}
