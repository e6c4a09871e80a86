package collector

import (
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Tally is the verdicts on one block, before they are held against its truth.
type Tally struct {
	Accepted  int64
	Reasons   report.Reasons
	Undecided int64
	Full      report.Full
	// AfterDecode counts the rejections for withholding that came after a full node had decoded.
	AfterDecode int64
	// Plans counts the light nodes by how they draw, but for the Latecomers.
	Plans      map[sampling.Plan]int64
	Latecomers Latecomers
	// Strategy names one by which some light nodes choose, unless all draw uniformly.
	Strategy string
	// Deviations counts the verdicts that are not what the forecast makes of their node's draw.
	Deviations int64
	// Bytes of sample replies were received in so many Downloads.
	Bytes, Downloads int64
	Draws            Draws
	// Record is set in a side chain.
	Record *Record
}

// Reject counts rejections for a reason.
func (t *Tally) Reject(reason node.Reason, count int64) {
	switch reason {
	case node.IncorrectCoding:
		t.Reasons.IncorrectCoding += count
	case node.InvalidTransaction:
		t.Reasons.InvalidTransaction += count
	case node.Equivocation:
		t.Reasons.Equivocation += count
	default:
		t.Reasons.Withheld += count
	}
}

func (t *Tally) proven() int64 {
	return t.Reasons.IncorrectCoding + t.Reasons.InvalidTransaction + t.Reasons.Equivocation
}

// Latecomers are the light nodes that began on a block once the producer had stopped withholding it.
type Latecomers struct {
	Verdicts, Rejected int64
	// First is the number above those of all other nodes, or 0 if there are no latecomers.
	First int
}

// Draws holds, for each base position, the number of the first light node that drew it.
type Draws []int

// Undrawn marks a position that nobody drew.
const Undrawn = math.MaxInt

// NewDraws returns the draws of no nodes.
func NewDraws(positions int) Draws {
	return slices.Repeat(Draws{Undrawn}, positions)
}

// judge turns a block's tally into figures.
func judge(layout scheme.Layout, truth *Truth, t *Tally) *sum {
	s := &sum{Blocks: 1, Full: t.Full, Bytes: t.Bytes, Downloads: t.Downloads}
	s.Light = report.Light{Accepted: t.Accepted, Rejected: t.proven() + t.Reasons.Withheld, Undecided: t.Undecided, Reasons: t.Reasons}
	if truth.Fraud != "" || rebuilt(t.Full) == 0 && !truth.intact() {
		s.Light.Fooled = t.Accepted
	}
	switch {
	case truth.intact():
		s.Light.FalseAlarms = s.Light.Rejected
	case truth.Fraud == "":
		s.Light.FalseAlarms = t.AfterDecode + t.proven()
	}
	s.Forecast, s.Scatter = forecast(truth, t, s.Light), newScatter(truth, t, s.Light)
	if t.Record != nil {
		s.Oracle = judgeRecord(truth, t.Record, t.Full)
	}
	if truth.Recoverable {
		s.Recovery = judgeRecovery(layout, truth, t)
	}
	return s
}
