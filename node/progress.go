package node

import (
	"context"
	"io"
	"sync"
	"time"
)

// progressBytes is what an exchange must move to get more time.
const progressBytes = 64 << 10

// progress is a context that ends when its exchange has stood still for too long.
// Under a fixed deadline, a large reply on a slow link would start over for ever.
type progress struct {
	context.Context

	mu    sync.Mutex
	bytes int
	moved time.Time
	// read is moved for what the peer has sent, and zero before that.
	read  time.Time
	limit time.Duration
	timer *time.Timer
}

func withProgress(parent context.Context, standstill time.Duration) (*progress, context.CancelFunc) {
	ctx, cancel := context.WithCancel(parent)
	p := &progress{Context: ctx, moved: time.Now(), limit: standstill}
	var look func()
	look = func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if left := p.limit - time.Since(p.moved); left > 0 && ctx.Err() == nil {
			p.timer = time.AfterFunc(left, look)
		} else {
			cancel()
		}
	}
	look()
	return p, func() {
		cancel()
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.timer != nil {
			p.timer.Stop()
		}
	}
}

func (p *progress) add(bytes int, read bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.bytes += bytes
	if p.bytes < progressBytes {
		return
	}
	p.bytes, p.moved = 0, time.Now()
	if read {
		p.read = p.moved
	}
}

func (p *progress) restart() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.moved = time.Now()
}

// advanced is when a large part of the reply last came.
func (p *progress) advanced() time.Time {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.read
}

// allow lets the exchange stand still for longer.
func (p *progress) allow(standstill time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.limit = max(p.limit, standstill)
}

func (p *progress) stoodStill() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	return time.Since(p.moved)
}

// watched tells a progress of the bytes that a stream moves.
type watched struct {
	io.ReadWriter
	progress *progress
	// sending is how long a write may stand still.
	sending time.Duration
}

func (w watched) Read(b []byte) (int, error) {
	size, err := w.ReadWriter.Read(b)
	w.progress.add(size, true)
	return size, err
}

func (w watched) Write(b []byte) (written int, err error) {
	// Large enough that few frames are left part full.
	const piece = 4 * progressBytes
	if len(b) >= progressBytes {
		w.progress.allow(w.sending)
	}
	for size := 0; written < len(b) && err == nil; written += size {
		size, err = w.ReadWriter.Write(b[written:min(written+piece, len(b))])
		w.progress.add(size, false)
	}
	return written, err
}
