// Package peeling finds when symbols that come one after another end a stall.
package peeling

import (
	"math"
	"sort"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// Incremental is a scheme.Layout that can peel on from where it stalled.
type Incremental interface {
	// NewPeeler takes what Peel takes.
	NewPeeler(served []bool, fault *scheme.Fault) Peeler
}

// Peeler is a decoder on indices alone.
type Peeler interface {
	// Add serves one more symbol.
	Add(symbol int)
	// Stalled reports whether Peel would stall on all that was served.
	Stalled() bool
}

// Never is the step of a symbol that does not come.
const Never = math.MaxInt32

// FirstStep returns the first step by which a layout no longer stalls, or Never.
// Steps gives the one in which each symbol comes, from 0.
func FirstStep(layout scheme.Layout, steps []int32, fault *scheme.Fault) int {
	served, last := make([]bool, len(steps)), 0
	for symbol, step := range steps {
		if served[symbol] = step == 0; step != Never {
			last = max(last, int(step))
		}
	}
	incremental, ok := layout.(Incremental)
	if !ok {
		return bisect(layout, steps, last, fault)
	}
	// A list of the symbols of each step, as numbers plus one.
	first, next := make([]int32, last+1), make([]int32, len(steps))
	for symbol, step := range steps {
		if step != 0 && step != Never {
			first[step], next[symbol] = int32(symbol)+1, first[step]
		}
	}
	peeler := incremental.NewPeeler(served, fault)
	for step, entry := range first {
		for ; entry != 0; entry = next[entry-1] {
			peeler.Add(int(entry - 1))
		}
		if !peeler.Stalled() {
			return step
		}
	}
	return Never
}

func bisect(layout scheme.Layout, steps []int32, last int, fault *scheme.Fault) int {
	served := make([]bool, len(steps))
	found := sort.Search(last+1, func(until int) bool {
		for symbol, step := range steps {
			served[symbol] = int(step) <= until
		}
		return layout.Peel(served, fault).State != scheme.Stalled
	})
	if found > last {
		return Never
	}
	return found
}
