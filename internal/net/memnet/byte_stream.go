package memnet

import (
	"io"
	"sync"

	pool "github.com/libp2p/go-buffer-pool"
)

// byteStream is the part of a pipe that only a connection's has.
type byteStream struct {
	arrived            segments
	size               int // bytes in it, and in the pipe's queued and flying
	readable, writable sync.Cond
	readerClosed       bool
}

func newByteStream(network *sync.Mutex) *byteStream {
	return &byteStream{readable: sync.Cond{L: network}, writable: sync.Cond{L: network}}
}

func (p *pipe) wakeWriter() {
	if p.byteStream != nil {
		p.writable.Broadcast()
	}
}

func (p *pipe) wakeReader() {
	if p.byteStream == nil {
		return
	}
	if p.readerClosed {
		p.drop(&p.arrived)
	}
	p.readable.Broadcast()
}

// room is how many bytes may be written.
func (p *pipe) room() int {
	return min(p.free(), SendBufferSize+receiveBufferSize-p.size)
}

// put takes one segment's worth of b, or less if the pipe is nearly full.
func (p *pipe) put(b []byte) int {
	buf := pool.Get(min(len(b), p.longestSegment(), p.room()))
	p.size += copy(buf, b)
	p.send(p.net.newSegment(segment{size: len(buf), buf: buf}))
	return len(buf)
}

// take moves bytes that have arrived into b.
func (p *pipe) take(b []byte) int {
	n := 0
	for n < len(b) && p.arrived.head != nil {
		s := p.arrived.head
		copied := copy(b[n:], s.buf[s.read:])
		n += copied
		if s.read += copied; s.read == len(s.buf) {
			p.release(p.arrived.pop())
		}
	}
	return n
}

// endError is what a reader gets after the last byte.
func (p *pipe) endError() error {
	if p.truncated {
		return ErrReset
	}
	return io.EOF
}

func (p *pipe) closeReader() {
	p.readerClosed = true
	p.wakeReader()
}
