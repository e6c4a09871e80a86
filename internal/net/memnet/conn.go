package memnet

import (
	"errors"
	"net"
	"os"
	"sync"
	"time"

	ma "github.com/multiformats/go-multiaddr"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
)

// ErrReset is the error of a write after the other side has closed, and of a
// read when it closed before all that it had written was sent.
var ErrReset = errors.New("memnet: connection reset by peer")

// conn is one end of a connection.
type conn struct {
	net           *Network
	local, remote *address
	in, out       *pipe
	// Deadlines are plain values, with a timer only while a call blocks.
	readDeadline, writeDeadline time.Time
}

// connect returns the two ends of a new connection.
func connect(a, b *Endpoint) (atA, atB *conn) {
	there, back := newPipes(a, b)
	there.byteStream, back.byteStream = newByteStream(&a.net.mu), newByteStream(&a.net.mu)
	return &conn{net: a.net, local: a.addr, remote: b.addr, in: back, out: there},
		&conn{net: a.net, local: b.addr, remote: a.addr, in: there, out: back}
}

func (c *conn) Read(b []byte) (int, error) {
	c.net.lock()
	defer c.net.unlock()
	for {
		switch {
		case c.in.readerClosed:
			return 0, net.ErrClosed
		case wait.Expired(c.readDeadline):
			return 0, os.ErrDeadlineExceeded
		case c.in.arrived.head != nil || len(b) == 0:
			return c.in.take(b), nil
		case c.in.ended:
			return 0, c.in.endError()
		}
		c.net.wait(&c.in.readable, c.readDeadline)
	}
}

func (c *conn) Write(b []byte) (int, error) {
	c.net.lock()
	defer c.net.unlock()
	for n := 0; ; {
		switch {
		case c.out.writerClosed:
			return n, net.ErrClosed
		case c.out.broken:
			return n, ErrReset
		case n == len(b):
			return n, nil
		case wait.Expired(c.writeDeadline):
			return n, os.ErrDeadlineExceeded
		case c.out.room() > 0:
			n += c.out.put(b[n:])
		default:
			c.out.awaitAck()
			c.net.wait(&c.out.writable, c.writeDeadline)
		}
	}
}

// Close aborts local calls at once. Bytes under way still arrive, but those
// waiting for bandwidth or the congestion window are dropped, as on libp2p's
// TCP sockets, which do not linger: a crashed host must not go on sending.
func (c *conn) Close() error {
	c.net.lock()
	defer c.net.unlock()
	c.close()
	return nil
}

func (c *conn) close() {
	if !c.out.writerClosed {
		c.in.closeReader()
		c.out.closeWriter(nil)
	}
}

func (c *conn) SetDeadline(t time.Time) error {
	return errors.Join(c.SetReadDeadline(t), c.SetWriteDeadline(t))
}

func (c *conn) SetReadDeadline(t time.Time) error {
	return c.setDeadline(&c.readDeadline, t, &c.in.readable)
}

func (c *conn) SetWriteDeadline(t time.Time) error {
	return c.setDeadline(&c.writeDeadline, t, &c.out.writable)
}

func (c *conn) setDeadline(deadline *time.Time, t time.Time, waiters *sync.Cond) error {
	c.net.mu.Lock()
	defer c.net.mu.Unlock()
	*deadline = t
	waiters.Broadcast()
	return nil
}

func (c *conn) LocalAddr() net.Addr           { return c.local.tcp }
func (c *conn) RemoteAddr() net.Addr          { return c.remote.tcp }
func (c *conn) LocalMultiaddr() ma.Multiaddr  { return c.local.multi }
func (c *conn) RemoteMultiaddr() ma.Multiaddr { return c.remote.multi }
