package codedtree

import (
	"crypto/sha256"
	"hash"
	"runtime"
	"slices"
	"sync"
)

const (
	// Wide strips spread the cost of a call, and narrow ones stay in the cache.
	narrowestStrip = 512
	widestStrip    = 2048
	// Each worker takes at least this many strips. Only one of them is in flight,
	// which keeps the scratch small however many cores there are.
	stripsPerWorker = 2
	// batonBytes is how much a worker hashes before it lets the next one follow.
	batonBytes = 64 << 10
)

// strips is a symbol cut evenly, at the ends of SHA-256 blocks, so that each worker
// gets the same number of pieces.
type strips struct{ size, count, workers int }

func cutIntoStrips(size, cores int) strips {
	workers := min(cores, size/(stripsPerWorker*narrowestStrip))
	return strips{size, workers * max(stripsPerWorker, ceilDiv(size, workers*widestStrip)), workers}
}

func (s strips) blocks() int { return ceilDiv(s.size, sha256.BlockSize) }

func (s strips) widest() int { return ceilDiv(s.blocks(), s.count) * sha256.BlockSize }

// start is where a strip begins, and so where the one before it ends. The longer
// ones come first, since the last has the work of finishing the hashes.
func (s strips) start(strip int) int {
	return min(s.size, (s.blocks()/s.count*strip+min(strip, s.blocks()%s.count))*sha256.BlockSize)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// runInStrips keeps a running hash for each variable, so that the dropped ones never
// exist whole. A hash must see its strips in order, so every worker runs a little
// behind the one with the strip before:
//
//	worker 0   strip 0 ======== strip 2 ========
//	worker 1    strip 1 ======== strip 3 ========
func (p *program) runInStrips(values [][]byte, size int, sink digestSink) int {
	r := &relay{program: p, strips: cutIntoStrips(size, runtime.GOMAXPROCS(0)), values: values, sink: sink}
	r.leg, r.hashes = max(1, batonBytes/r.widest()), make([]hash.Hash, len(p.ops))
	batons := make([]chan struct{}, r.workers)
	for i := range batons {
		batons[i] = make(chan struct{}, len(p.ops)/r.leg+1)
	}
	failed := make([]int, r.workers)
	var wg sync.WaitGroup
	for i := range r.workers {
		wg.Go(func() { failed[i] = r.work(i, batons[i], batons[(i+1)%r.workers]) })
	}
	wg.Wait()
	return slices.Min(failed)
}

// relay is what the workers of one run share.
type relay struct {
	*program
	strips
	values [][]byte
	leg    int         // ops between two batons
	hashes []hash.Hash // by op
	sink   digestSink
}

// work runs one worker's strips, waiting for batons and passing them on.
func (r *relay) work(first int, wait <-chan struct{}, pass chan<- struct{}) (failed int) {
	m, digest, failed := r.newMachine(r.values, r.widest()), make([]byte, 0, hashSize), len(r.ops)
	for strip := first; strip < r.count; strip += r.workers {
		m.from, m.to = r.start(strip), r.start(strip+1)
		for start := 0; start < len(r.ops); start += r.leg {
			if m.from > 0 {
				<-wait
			}
			for i := start; i < min(start+r.leg, len(r.ops)); i++ {
				if !r.execute(&m, i, digest) {
					failed = min(failed, i)
				}
			}
			if m.to < r.size {
				pass <- struct{}{}
			}
		}
	}
	return failed
}

func (r *relay) execute(m *machine, i int, digest []byte) (ok bool) {
	result, ok := m.compute(i)
	if result == nil {
		return ok
	}
	if m.from == 0 {
		r.hashes[i] = sha256.New()
	}
	r.hashes[i].Write(result)
	return m.to < r.size || r.sink(r.ops[i].variable, r.hashes[i].Sum(digest))
}
