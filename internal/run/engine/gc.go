package engine

import (
	"math"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
)

// The collector runs when the heap has grown by so many percent. Each run scans the stacks of all nodes.
const (
	roomyGCPercent  = 400
	frugalGCPercent = 25
)

// largeRun is the need from which a run on one thread does better to take its memory early.
const largeRun = 512 << 20

const followEvery = 100 * time.Millisecond

// occupancy is the memory that a collection would not free, in bytes.
type occupancy struct {
	// paced is what the collector's percentage refers to: the live heap, and what is in use of the stacks.
	paced int64
	// total has the whole stacks, and the runtime's tables too.
	total int64
}

// gcPercent lets garbage take a quarter of the memory that is left, so it is frugal only when little is.
func (o occupancy) gcPercent(atHand int64) int {
	garbage := (atHand - o.total) / 4
	return int(min(max(garbage/max(o.paced/100, 1), frugalGCPercent), roomyGCPercent))
}

// leanGCPercent takes little however much is at hand, but leaves a small heap some room.
// A large one may take at once what it is expected to need in the end, so that it is not marked again and again as it grows.
func (o occupancy) leanGCPercent(atHand, needed int64) int {
	// Go takes a smaller heap for one of leastPaced.
	const leastRoom, leastPaced = 40 << 20, 4 << 20
	// A heap that no cache holds takes twice as long to mark, byte for byte.
	const largeHeap, largeHeapPercent = 256 << 20, 50
	if peak := max(o.paced, needed); o.paced > largeHeap || needed > largeRun {
		last := occupancy{peak, o.total - o.paced + peak}
		percent := min(last.gcPercent(atHand), largeHeapPercent)
		return int(peak*int64(100+percent)/max(o.paced, leastPaced)) - 100
	}
	return max(frugalGCPercent, int(100*leastRoom/max(o.paced, leastPaced)))
}

func leanFor(needed int64) func(occupancy, int64) int {
	return func(o occupancy, atHand int64) int { return o.leanGCPercent(atHand, needed) }
}

func measureOccupancy() occupancy {
	read := func(names ...string) (sum int64) {
		for _, name := range names {
			sample := []metrics.Sample{{Name: name + ":bytes"}}
			metrics.Read(sample)
			sum += int64(sample[0].Value.Uint64())
		}
		return sum
	}
	const class = "/memory/classes/"
	return occupancy{
		paced: read("/gc/heap/live", "/gc/scan/stack"),
		total: read("/gc/heap/live", class+"heap/stacks", class+"metadata/mspan/inuse", class+"metadata/other", class+"other"),
	}
}

// TuneMemory has the garbage collector follow the memory at hand, unless the user has set it, and returns what undoes
// that. It is for a whole process, which expects to need so many bytes.
func TuneMemory(needed int64) (restore func()) {
	return tuneMemory(needed, math.MaxInt64, false, occupancy.gcPercent)
}

// TuneMemory is that of a process which plays only this run.
func (r *Run) TuneMemory() (restore func()) {
	needed := r.Needs().Memory
	if r.Plan.Setting.OneThread {
		// It leaves the collector a core, and has no stacks to scan.
		return tuneMemory(needed, math.MaxInt64, needed > largeRun, leanFor(needed))
	}
	if r.Plan.Estimate.GossipedBytes == 0 {
		return TuneMemory(needed)
	}
	// The copies of gossiped groups would fill any room, which costs much memory and saves no time.
	const leastRoom = 3 << 30
	return tuneMemory(needed, max(leastRoom, needed*5/4), false, occupancy.gcPercent)
}

// tuneMemory takes no more than so many bytes to be at hand. With spareCore, one prepares the pages for the heap.
func tuneMemory(needed, most int64, spareCore bool, policy func(occupancy, int64) int) (restore func()) {
	if os.Getenv("GOMEMLIMIT") != "" || os.Getenv("GOGC") != "" {
		return func() {}
	}
	machine := MachineMemory()
	// Asked again and again, since other programs grow and shrink, and one of them may be another run.
	atHand := func() int64 { return min(machine, most, availableMemory()) }
	ceiling := machine / 10 * 8
	percent := debug.SetGCPercent(-1)
	gcPercent := func(o occupancy) int { return policy(o, atHand()) }
	advised := preferHugePages(min(needed*int64(100+gcPercent(occupancy{needed, needed}))/100, ceiling))
	stopFaulting := func() {}
	if spareCore {
		stopFaulting = faultIn(advised)
	}
	// The limit is only a last resort: to keep to it, Go returns pages that it must soon fault in again.
	limit := debug.SetMemoryLimit(ceiling)
	stop := followOccupancy(gcPercent)
	return func() {
		stop()
		stopFaulting()
		debug.SetMemoryLimit(limit)
		debug.SetGCPercent(percent)
	}
}

func followOccupancy(gcPercent func(occupancy) int) (stop func()) {
	set := gcPercent(measureOccupancy())
	debug.SetGCPercent(set)
	return wait.Every(followEvery, func() {
		// Setting it stops the world, so small changes are ignored.
		if want := gcPercent(measureOccupancy()); max(want-set, set-want) > set/16 {
			debug.SetGCPercent(want)
			set = want
		}
	})
}
