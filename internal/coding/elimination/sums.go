package elimination

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/pcmt/graph"
)

// Sum sets Target to the XOR of Sources, or to zero if there are none. Numbers
// past the graph's variables are temporaries, and each is set only once.
type Sum struct {
	Target  int32
	Sources []int32
}

// Sums computes the wanted variables from the held symbols. One that is determined gets
// its only possible value, and the others those of some codeword that agrees with what is held.
//
// A first pass peels with the inactive variables at zero. By how much it breaks the
// leftovers gives their values, and a second pass peels with those.
func (s *System) Sums(wanted []int32) []Sum {
	w := &writer{g: s.g, next: int32(s.g.Variables()), standIn: make([]int32, s.g.Variables())}
	w.sums = make([]Sum, 0, len(s.peeled)+2*len(s.steps)+2*len(s.inactive))
	for v := range w.standIn {
		w.standIn[v] = int32(v)
	}
	w.peel(s.peeled)

	for _, v := range s.inactive {
		w.standIn[v] = zero
	}
	for _, step := range s.steps {
		w.standIn[step.Variable] = w.temporary(w.others(step.Check, step.Variable))
	}
	reduced := make([]int32, len(s.equations))
	for i, e := range s.equations {
		sources := slices.Grow(w.others(e.check, graph.None), e.added.Count())
		for earlier := range e.added.Members() {
			sources = appendValue(sources, reduced[earlier])
		}
		reduced[i] = w.temporary(sources)
	}

	for i, e := range slices.Backward(s.equations) {
		sources := appendValue(make([]int32, 0, e.columns.Count()), reduced[i])
		for column := range e.columns.Members() {
			sources = appendValue(sources, w.standIn[s.inactive[column]])
		}
		w.set(s.inactive[e.pivot], sources)
	}
	for _, column := range s.free {
		w.set(s.inactive[column], nil)
	}
	w.peel(s.steps)
	return w.neededFor(wanted)
}

// zero stands in for a value that is known to be zero, and needs no XOR.
const zero = -1

type writer struct {
	g    *graph.Graph
	sums []Sum
	next int32 // temporary
	// standIn gives, by variable, where its value in the current pass is.
	standIn []int32
}

func appendValue(sources []int32, value int32) []int32 {
	if value == zero {
		return sources
	}
	return append(sources, value)
}

func (w *writer) others(check, without int32) []int32 {
	variables := w.g.Check(int(check))
	sources := make([]int32, 0, len(variables))
	for _, v := range variables {
		if v != without {
			sources = appendValue(sources, w.standIn[v])
		}
	}
	return sources
}

func (w *writer) set(variable int32, sources []int32) {
	w.sums, w.standIn[variable] = append(w.sums, Sum{variable, sources}), variable
}

func (w *writer) peel(steps []graph.Step) {
	for _, step := range steps {
		w.set(step.Variable, w.others(step.Check, step.Variable))
	}
}

// temporary returns where a sum is, and writes it only if that takes an XOR.
func (w *writer) temporary(sources []int32) int32 {
	switch len(sources) {
	case 0:
		return zero
	case 1:
		return sources[0]
	}
	w.sums, w.next = append(w.sums, Sum{w.next, sources}), w.next+1
	return w.next - 1
}

// neededFor drops the sums that no wanted variable depends on.
func (w *writer) neededFor(wanted []int32) []Sum {
	needed := make([]bool, w.next)
	for _, v := range wanted {
		needed[v] = true
	}
	for _, sum := range slices.Backward(w.sums) {
		if needed[sum.Target] {
			for _, source := range sum.Sources {
				needed[source] = true
			}
		}
	}
	return slices.DeleteFunc(w.sums, func(sum Sum) bool { return !needed[sum.Target] })
}
