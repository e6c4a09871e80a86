package elimination

import (
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/pcmt/graph"
)

// System is a graph with some symbols held, in echelon form. Its columns are the inactive variables.
type System struct {
	order
	g *graph.Graph
	// equations are independent leftovers. None has the pivot of one before it, or a column below its own.
	equations []equation
	// free lists the columns that are no equation's pivot.
	free []int
}

type equation struct {
	check   int32
	pivot   int
	columns sets.Bits
	// added are the earlier equations that were added to the check.
	added sets.Bits
}

// New solves a graph whose symbols, taken together, give all other variables by peeling.
func New(g *graph.Graph, held []bool) *System {
	s := &System{g: g, order: newOrder(g, held)}
	columns := len(s.inactive)
	rows, values := newMatrix(len(s.leftovers), columns), make([]band, g.Variables())
	for from := 0; from < columns; from += bandBits {
		for column, v := range s.inactive {
			if values[v] = (band{}); column >= from && column < from+bandBits {
				sets.Bits(values[v][:]).Flip(column - from)
			}
		}
		s.propagate(values)
		for i, check := range s.leftovers {
			sum := s.sumOf(values, check, graph.None)
			copy(rows.row(i)[from/sets.WordBits:], sum[:])
		}
	}
	s.reduce(rows)
	return s
}

// propagate takes the steps on bits, from those of the inactive variables. All that is held counts as zero.
func (s *System) propagate(values []band) {
	for _, step := range s.steps {
		values[step.Variable] = s.sumOf(values, step.Check, step.Variable)
	}
}

func (s *System) sumOf(values []band, check, without int32) (sum band) {
	for _, v := range s.g.Check(int(check)) {
		if v != without {
			sum.add(&values[v])
		}
	}
	return sum
}

// reduce is Gaussian elimination on the leftovers.
func (s *System) reduce(rows matrix) {
	columns := len(s.inactive)
	free := sets.All(columns)
	added := newMatrix(min(columns, len(s.leftovers)), columns)
	for i := 0; i < len(s.leftovers) && len(s.equations) < columns; i++ {
		e := equation{check: s.leftovers[i], columns: rows.row(i), added: added.row(len(s.equations))}
		clear(e.added)
		for n, earlier := range s.equations {
			if e.columns.Has(earlier.pivot) {
				from := earlier.pivot / sets.WordBits
				e.columns[from:].Add(earlier.columns[from:])
				e.added.Flip(n)
			}
		}
		if e.pivot = e.columns.First(); e.pivot >= 0 {
			free[e.pivot], s.equations = false, append(s.equations, e)
		}
	}
	s.free = sets.Members(free)
}

// Leftovers lists the checks that gave no variable. If the held symbols belong to a codeword,
// the values that [System.Sums] computes satisfy them all. The caller must not change it.
func (s *System) Leftovers() []int32 { return s.leftovers }
