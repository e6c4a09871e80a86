package engine

import (
	"math"
	"slices"
)

// TuneMemoryFor is TuneMemory for a process that plays many runs on one engine, of which the largest needs so many bytes.
func TuneMemoryFor(name string, needed int64) (restore func()) {
	if slices.Contains(namesOf(func(e engine) bool { return usualSetting(e).OneThread }), name) {
		return tuneMemory(needed, math.MaxInt64, false, leanFor(needed))
	}
	return TuneMemory(needed)
}

// MemoryForRuns is the most that runs side by side may need together. It leaves out what other programs
// hold, and room for garbage, which Needs does not count.
func MemoryForRuns() int64 { return min(MachineMemory(), availableMemory()) / 10 * 6 }
