package thin

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	pool "github.com/libp2p/go-buffer-pool"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/pcmtnet/pcmtnet/internal/net/framing"
	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
)

// mostUnderWay is a connection's send buffer, and the 64 frames that yamux queues for it.
const mostUnderWay = memnet.SendBufferSize + 64*framing.LongestFrame

var errWriteClosed = errors.New("the stream is closed for writing")

// stream is one end of a stream. Its connection's lock guards it.
type stream struct {
	conn      *conn
	far       *stream
	direction network.Direction
	opened    time.Time
	protocol  protocol.ID
	// place is its index in the connection's list plus one, and 0 outside.
	place   int
	changed sync.Cond

	unread       frames
	readFinished bool
	window       framing.Window

	// credit is what may be written.
	credit int
	// firstWrite bounds the opener's, which shares a buffer with its proposal. That moves the ends of all later frames.
	firstWrite int

	readErr, writeErr error
	// resetSeen says that the peer needs no reset: one was sent, or came.
	resetSeen bool
	// Deadlines are plain values, with a timer only while a call blocks.
	readDeadline, writeDeadline time.Time
}

// newStreams makes both ends, and returns the opener's. Agreeing on the protocol has used some of each window.
func newStreams(c *conn, used int) *stream {
	ends := &[2]stream{{conn: c, direction: network.DirOutbound}, {conn: c.far, direction: network.DirInbound}}
	for i := range ends {
		s := &ends[i]
		s.far, s.changed.L = &ends[1-i], c.mu
		s.credit = framing.FirstWindow - used
	}
	return &ends[0]
}

func (s *stream) send(content frame) { s.sendSized(content, framing.Overhead+len(content.data)) }

func (s *stream) sendSized(content frame, size int) {
	f := spareFrames.Get().(*frame)
	*f = content
	f.to = s.far
	s.conn.line.Send(f, size)
}

func (s *stream) Read(b []byte) (int, error) {
	n, credit, err := s.take(b)
	if credit > 0 {
		s.send(frame{credit: credit})
	}
	return n, err
}

// take reads from one frame at most, as yamux does, since that decides when credit is given.
func (s *stream) take(b []byte) (n, credit int, err error) {
	s.conn.mu.Lock()
	defer s.conn.mu.Unlock()
	for s.unread.head == nil {
		switch {
		case s.readErr != nil:
			return 0, 0, s.readErr
		case s.readFinished:
			return 0, 0, io.EOF
		case !wait.On(&s.changed, s.readDeadline):
			return 0, 0, os.ErrDeadlineExceeded
		}
	}
	f := s.unread.head
	n = copy(b, f.data)
	if f.data = f.data[n:]; len(f.data) == 0 {
		s.unread.drop()
	}
	return n, s.window.Consume(n, time.Since(s.opened), s.conn.roundTrip), nil
}

func (s *stream) Write(b []byte) (written int, err error) {
	for written < len(b) {
		size, err := s.reserve(len(b) - written)
		if err != nil {
			return written, err
		}
		// One buffer for all frames: it is then of the size that the reader's is, and the pool needs only one of the two.
		buffer := pool.Get(size)
		written += copy(buffer, b[written:])
		rest := buffer
		for ; len(rest) > framing.LongestFrame; rest = rest[framing.LongestFrame:] {
			s.send(frame{data: rest[:framing.LongestFrame]})
		}
		s.send(frame{data: rest, buffer: buffer})
	}
	return written, nil
}

// reserve waits until some of so many bytes may be sent.
func (s *stream) reserve(size int) (int, error) {
	c := s.conn
	c.mu.Lock()
	defer c.mu.Unlock()
	for {
		switch room := min(size, cmp.Or(s.firstWrite, size), s.credit, mostUnderWay-c.underWay); {
		case s.writeErr != nil:
			return 0, s.writeErr
		case wait.Expired(s.writeDeadline):
			return 0, os.ErrDeadlineExceeded
		case room > 0:
			s.credit, s.firstWrite, c.underWay = s.credit-room, 0, c.underWay+room
			return room, nil
		}
		wait.On(&s.changed, s.writeDeadline)
	}
}

// landed makes room for more of this end's bytes.
func (c *conn) landed(size int) {
	if c.underWay >= mostUnderWay {
		for _, s := range c.streams {
			s.changed.Broadcast()
		}
	}
	c.underWay -= size
}

// fail ends both directions. Data that had come whole can still be read.
func (s *stream) fail(err error) {
	if !s.readFinished {
		s.stopReading(err)
	}
	if s.writeErr == nil {
		s.writeErr = err
	}
	s.changed.Broadcast()
}

func (s *stream) stopReading(err error) {
	if s.readErr == nil {
		s.readErr = err
	}
	for s.unread.head != nil {
		s.unread.drop()
	}
	s.changed.Broadcast()
}

// CloseRead tells the peer nothing, so a writer runs out of credit.
func (s *stream) CloseRead() error {
	s.conn.mu.Lock()
	defer s.conn.mu.Unlock()
	if !s.readFinished {
		s.stopReading(network.ErrReset)
	}
	return nil
}

func (s *stream) CloseWrite() error {
	s.conn.mu.Lock()
	before := s.writeErr
	if before == nil {
		s.writeErr = errWriteClosed
		s.changed.Broadcast()
	}
	s.conn.mu.Unlock()
	if before == nil {
		s.send(frame{finished: true})
	} else if !errors.Is(before, errWriteClosed) {
		return before
	}
	return nil
}

// Close still delivers all that was written.
func (s *stream) Close() error {
	err := errors.Join(s.CloseRead(), s.CloseWrite())
	s.conn.mu.Lock()
	defer s.conn.mu.Unlock()
	s.conn.unlist(s)
	return err
}

func (s *stream) Reset() error { return s.ResetWithError(network.StreamNoError) }

func (s *stream) ResetWithError(code network.StreamErrorCode) error {
	s.reset(&network.StreamError{ErrorCode: code}, &network.StreamError{ErrorCode: code, Remote: true})
	return nil
}

func (s *stream) reset(local, remote error) {
	s.conn.mu.Lock()
	over := s.resetSeen || s.conn.IsClosed() || s.writeErr != nil && (s.readErr != nil || s.readFinished)
	s.resetSeen = true
	s.fail(local)
	s.conn.unlist(s)
	s.conn.mu.Unlock()
	if !over {
		s.sendReset(remote)
	}
}

func (s *stream) sendReset(remote error) { s.send(frame{broken: remote}) }

func (s *stream) SetDeadline(t time.Time) error {
	return errors.Join(s.SetReadDeadline(t), s.SetWriteDeadline(t))
}

func (s *stream) SetReadDeadline(t time.Time) error  { return s.setDeadline(&s.readDeadline, t) }
func (s *stream) SetWriteDeadline(t time.Time) error { return s.setDeadline(&s.writeDeadline, t) }

func (s *stream) setDeadline(deadline *time.Time, t time.Time) error {
	s.conn.mu.Lock()
	defer s.conn.mu.Unlock()
	*deadline = t
	s.changed.Broadcast()
	return nil
}

func (s *stream) Protocol() protocol.ID {
	s.conn.mu.Lock()
	defer s.conn.mu.Unlock()
	return s.protocol
}

func (s *stream) SetProtocol(id protocol.ID) error {
	s.conn.mu.Lock()
	defer s.conn.mu.Unlock()
	s.protocol = id
	return nil
}

func (s *stream) ID() string               { return fmt.Sprintf("%s-%p", s.conn.id, s) }
func (s *stream) Conn() network.Conn       { return s.conn }
func (s *stream) Stat() network.Stats      { return network.Stats{Direction: s.direction, Opened: s.opened} }
func (*stream) Scope() network.StreamScope { return &network.NullScope{} }
