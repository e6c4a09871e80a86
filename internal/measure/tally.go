package measure

import (
	"math"
	"sort"

	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Tally is the verdicts on one block, before they are held against its truth.
type Tally struct {
	Accepted  int64
	Reasons   Reasons
	Undecided int64
	Full      Full
	// AfterDecode counts the rejections for withholding that came after a full node had decoded.
	AfterDecode int64
	// Plans counts the light nodes by how they draw.
	Plans map[sampling.Plan]int64
	// Bytes of sample replies were received in so many Downloads.
	Bytes, Downloads int64
	Draws            Draws
	// Record is set in a side chain.
	Record *Record
}

// Draws holds, for each base position, the number of the first light node that drew it.
type Draws []int

// Undrawn marks a position that nobody drew.
const Undrawn = math.MaxInt

// NewDraws returns the draws of no nodes.
func NewDraws(positions int) Draws {
	draws := make(Draws, positions)
	for i := range draws {
		draws[i] = Undrawn
	}
	return draws
}

// judge turns a block's tally into figures.
func judge(layout scheme.Layout, truth *Truth, t *Tally) *sum {
	s := &sum{blocks: 1, full: t.Full, bytes: t.Bytes, downloads: t.Downloads}
	s.light = Light{Accepted: t.Accepted, Rejected: t.Reasons.proven() + t.Reasons.Withheld, Undecided: t.Undecided, Reasons: t.Reasons}
	if truth.Fraud != "" || t.Full.Decoded == 0 {
		s.light.Fooled = t.Accepted
	}
	if truth.Fraud == "" {
		s.light.FalseAlarms = t.AfterDecode + t.Reasons.proven()
	}
	s.forecast = forecast(truth, t.Plans, s.light)
	if t.Record != nil {
		s.oracle = judgeRecord(truth, t.Record, t.Full)
	}
	if truth.Recoverable {
		s.recovery.blocks = 1
		if t.Full.Decoded+t.Full.Fraud > 0 {
			s.recovery.recovered = 1
		} else {
			s.recovery.mostFooled = t.Accepted
		}
		if needed, ok := nodesNeeded(layout, truth, t.Draws); ok {
			s.recovery.needed = Spread{Blocks: 1, Min: needed, Mean: float64(needed), Max: needed}
		}
	}
	return s
}

func forecast(truth *Truth, plans map[sampling.Plan]int64, light Light) forecastSum {
	var expected float64
	for plan, nodes := range plans {
		expected += float64(nodes) * truth.odds(plan)
	}
	verdicts := light.Verdicts()
	switch {
	case truth.Forecast == "":
		return forecastSum{unknown: true}
	case expected == 0:
		return forecastSum{surprises: light.Rejected}
	case expected == float64(verdicts):
		return forecastSum{certain: expected, surprises: verdicts - light.Rejected}
	}
	return forecastSum{trials: verdicts, rejections: light.Rejected, expected: expected}
}

// nodesNeeded finds the fewest light nodes, in order, whose samples end the stall.
func nodesNeeded(layout scheme.Layout, truth *Truth, draws Draws) (int, bool) {
	refused := mark(truth.Refused, len(draws))
	refusedFull := mark(truth.RefusedFull, scheme.Symbols(layout))
	served := make([]bool, len(refusedFull))
	suffice := func(nodes int) bool {
		for symbol := range served {
			forwarded := symbol < len(draws) && draws[symbol] < nodes && (truth.Disclosing || !refused[symbol])
			served[symbol] = forwarded || !refusedFull[symbol]
		}
		return layout.Peel(served, truth.Fault).State != scheme.Stalled
	}
	all := 0
	for _, first := range draws {
		if first != Undrawn {
			all = max(all, first+1)
		}
	}
	needed := sort.Search(all+1, suffice)
	return needed, needed <= all
}

func mark(members []int, size int) []bool {
	set := make([]bool, size)
	for _, member := range members {
		if member >= 0 && member < size {
			set[member] = true
		}
	}
	return set
}
