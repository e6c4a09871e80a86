package codedtree

import (
	"bytes"
	"crypto/sha256"
	"crypto/subtle"
	"hash"
	"runtime"
	"slices"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/parallel"
)

const (
	// Wide strips spread the cost of a call, and narrow ones stay in the cache.
	narrowestStrip = 256
	widestStrip    = 2048
	// batonBytes is how much a worker hashes before it lets the next one follow.
	batonBytes = 64 << 10
)

// digestSink takes the hash of a variable and says whether it is the right one.
// It is called from one goroutine at a time.
type digestSink func(variable int32, digest []byte) bool

// run executes the program on symbols of a size. Values holds, by variable, the
// inputs and the room for what is stored. It returns the least origin of an
// op that failed, or len(p.ops).
//
// Each worker takes whole strips. A hash must see its strips in order, so every
// worker runs a little behind the one with the strip before:
//
//	worker 0   strip 0 ======== strip 2 ========
//	worker 1    strip 1 ======== strip 3 ========
func (p *program) run(values [][]byte, size int, sink digestSink) int {
	workers, width := splitIntoStrips(size, len(p.ops))
	e := &execution{program: p, values: values, size: size, width: width, sink: sink, leg: max(1, batonBytes/width)}
	if width < size {
		e.hashes = make([]hash.Hash, len(p.ops))
	}
	if workers == 1 {
		return e.work(0, 1, nil, nil)
	}
	batons := make([]chan struct{}, workers)
	for i := range batons {
		batons[i] = make(chan struct{}, len(p.ops)/e.leg+1)
	}
	failed := make([]int, workers)
	var wg sync.WaitGroup
	for i := range workers {
		wg.Go(func() { failed[i] = e.work(i, workers, batons[i], batons[(i+1)%workers]) })
	}
	wg.Wait()
	return slices.Min(failed)
}

// splitIntoStrips gives each worker the same number of strips, in whole SHA-256 blocks.
func splitIntoStrips(size, ops int) (workers, width int) {
	workers = 1
	if size*ops >= parallel.MinBytes {
		// With many cores, a quarter of each symbol in flight keeps the scratch small.
		workers = min(runtime.GOMAXPROCS(0), max(size/(4*narrowestStrip), min(2, size/narrowestStrip), 1))
	}
	width = min(widestStrip, max(size/(4*workers), 4*narrowestStrip/workers, narrowestStrip))
	strips := ceilDiv(size, width*workers) * workers
	return workers, min(size, ceilDiv(size, strips*sha256.BlockSize)*sha256.BlockSize)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// execution is what the workers of one run share.
type execution struct {
	*program
	values      [][]byte
	size, width int
	leg         int         // ops between two batons
	hashes      []hash.Hash // by op; nil if there is one strip
	sink        digestSink
}

// work runs every nth strip, waiting for batons and passing them on.
func (e *execution) work(first, every int, wait <-chan struct{}, pass chan<- struct{}) (failed int) {
	w := worker{execution: e, scratch: make([]byte, (e.slots+1)*e.width), failed: len(e.ops)}
	for w.from = first * e.width; w.from < e.size; w.from += every * e.width {
		w.to = min(w.from+e.width, e.size)
		for start := 0; start < len(e.ops); start += e.leg {
			if wait != nil && w.from > 0 {
				<-wait
			}
			for i := start; i < min(start+e.leg, len(e.ops)); i++ {
				if !w.execute(i) {
					w.failed = min(w.failed, int(e.ops[i].origin))
				}
			}
			if pass != nil && w.to < e.size {
				pass <- struct{}{}
			}
		}
	}
	return w.failed
}

type worker struct {
	*execution
	from, to int    // the current strip
	scratch  []byte // the slots, then one that stays zero
	digest   [hashSize]byte
	failed   int
}

func (w *worker) strip(operand int32) []byte {
	if operand >= 0 {
		return w.values[operand][w.from:w.to]
	}
	at := int(^operand) * w.width
	return w.scratch[at : at+w.to-w.from]
}

func (w *worker) execute(i int) (ok bool) {
	o := &w.ops[i]
	target := w.strip(o.target)
	if o.action != hashOnly {
		w.sum(target, w.sourcesOf(i))
	}
	switch o.action {
	case sumOnly:
		return true
	case expectZero:
		return bytes.Equal(target, w.strip(^int32(w.slots)))
	}
	if w.hashes == nil {
		w.digest = sha256.Sum256(target)
		return w.sink(o.variable, w.digest[:])
	}
	if w.from == 0 {
		w.hashes[i] = sha256.New()
	}
	w.hashes[i].Write(target)
	return w.to < w.size || w.sink(o.variable, w.hashes[i].Sum(w.digest[:0]))
}

func (w *worker) sum(target []byte, sources []int32) {
	switch len(sources) {
	case 0:
		clear(target)
	case 1:
		copy(target, w.strip(sources[0]))
	default:
		subtle.XORBytes(target, w.strip(sources[0]), w.strip(sources[1]))
		for _, source := range sources[2:] {
			subtle.XORBytes(target, target, w.strip(source))
		}
	}
}
