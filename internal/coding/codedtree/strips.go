package codedtree

import (
	"crypto/sha256"
	"runtime"
	"slices"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/coding/sha256x2"
)

const (
	// Wide strips spread the cost of a call, and narrow ones stay in the cache.
	narrowestStrip = 512
	widestStrip    = 2048
	// Each worker takes at least this many strips. Only one of them is in flight,
	// which keeps the scratch small however many cores there are.
	stripsPerWorker = 2
	// batonBytes is how much a worker computes before it lets the next one follow.
	batonBytes = 64 << 10
)

// strips is a symbol cut evenly, at the ends of SHA-256 blocks, so that each worker
// gets the same number of pieces.
type strips struct{ size, count, workers int }

func cutIntoStrips(size, cores int) strips {
	workers := min(cores, size/(stripsPerWorker*narrowestStrip))
	return strips{size, workers * max(stripsPerWorker, sets.CeilDiv(size, workers*widestStrip)), workers}
}

func (s strips) blocks() int { return sets.CeilDiv(s.size, sha256.BlockSize) }

func (s strips) widest() int { return sets.CeilDiv(s.blocks(), s.count) * sha256.BlockSize }

// start is where a strip begins, and so where the one before it ends. The longer
// ones come first, since the last has the work of finishing the hashes.
func (s strips) start(strip int) int {
	return min(s.size, (s.blocks()/s.count*strip+min(strip, s.blocks()%s.count))*sha256.BlockSize)
}

// runInStrips keeps a running hash for each variable, so that the dropped ones never
// exist whole. A hash must see its strips in order, so every worker runs a little
// behind the one with the strip before:
//
//	worker 0   strip 0 ======== strip 2 ========
//	worker 1    strip 1 ======== strip 3 ========
func (p *program) runInStrips(values [][]byte, size int, sink digestSink) int {
	r := &relay{program: p, strips: cutIntoStrips(size, runtime.GOMAXPROCS(0)), values: values, sink: sink}
	r.legs, r.streams = p.cutIntoLegs(sets.CeilDiv(batonBytes, r.widest())), make([]sha256x2.Stream, len(p.ops))
	batons := make([]chan struct{}, r.workers)
	for i := range batons {
		batons[i] = make(chan struct{}, len(r.legs))
	}
	failed := make([]int, r.workers)
	var wg sync.WaitGroup
	for i := range r.workers {
		wg.Go(func() { failed[i] = r.work(i, batons[i], batons[(i+1)%r.workers]) })
	}
	wg.Wait()
	return slices.Min(failed)
}

// cutIntoLegs returns the ends of stretches of at least so many ops. All but the last have an even number of hashes.
func (p *program) cutIntoLegs(ops int) (ends []int) {
	start, odd := 0, false
	for i, o := range p.ops {
		if !odd && i-start >= ops {
			start, ends = i, append(ends, i)
		}
		odd = odd != o.action.hashes()
	}
	return append(ends, len(p.ops))
}

// relay is what the workers of one run share.
type relay struct {
	*program
	strips
	values  [][]byte
	legs    []int             // where batons are passed; no hash waits for a partner there
	streams []sha256x2.Stream // by op
	sink    digestSink
}

// work runs one worker's strips, waiting for batons and passing them on.
func (r *relay) work(first int, wait <-chan struct{}, pass chan<- struct{}) (failed int) {
	w := newWorker(r)
	for strip := first; strip < r.count; strip += r.workers {
		w.from, w.to = r.start(strip), r.start(strip+1)
		start := 0
		for _, end := range r.legs {
			if w.from > 0 {
				<-wait
			}
			w.execute(start, end)
			if start = end; w.to < r.size {
				pass <- struct{}{}
			}
		}
	}
	return w.failed
}
