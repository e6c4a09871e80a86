package collector

import (
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Tally is the verdicts on one block, before they are held against its truth.
type Tally struct {
	// Light lacks what follows from the truth and from the rest: Rejected, Fooled, FalseAlarms and DownloadBytes.
	report.Light
	Full report.Full
	// AfterDecode counts the rejections for withholding that came after a full node had decoded.
	AfterDecode int64
	// Inherited counts the rejections for an ancestor that go back to a false alarm.
	Inherited int64
	// Prospects counts the light nodes by what decides their odds.
	Prospects map[Prospect]Verdicts
	// FirstLate is the number above those of all light nodes that are not Late, or 0 if none is.
	FirstLate int
	// Strategy names one by which some light nodes choose, unless all draw uniformly.
	Strategy string
	// Deviations counts the verdicts that are not what the forecast makes of their node's draw.
	Deviations int64
	// Bytes of sample replies were received in so many Downloads.
	Bytes, Downloads int64
	Draws            Draws
	// Record is set in a side chain.
	Record *Record
	// Places has the verdicts, times and downloads of the nodes in each place, if a report tells those apart.
	Places map[Place]*Tally

	timings timings
	stake   stakeSum
	// someStake is that of the first node that was weighed.
	someStake *float64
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
	case node.Ancestor:
		t.Reasons.Ancestor += count
	default:
		t.Reasons.Withheld += count
	}
}

func (t *Tally) proven() int64 {
	return t.Reasons.IncorrectCoding + t.Reasons.InvalidTransaction + t.Reasons.Equivocation
}

// Rejections sums the reasons.
func (t *Tally) Rejections() int64 { return t.proven() + t.Reasons.Withheld + t.Reasons.Ancestor }

// Verdicts counts those of some light nodes, and the rejections among them.
type Verdicts struct{ All, Rejected int64 }

// Foresee counts light nodes under their prospect.
func (t *Tally) Foresee(p Prospect, v Verdicts) {
	if t.Prospects == nil {
		t.Prospects = map[Prospect]Verdicts{}
	}
	t.Prospects[p] = Verdicts{t.Prospects[p].All + v.All, t.Prospects[p].Rejected + v.Rejected}
}

// In returns the part of a place.
func (t *Tally) In(place Place) *Tally {
	if t.Places == nil {
		t.Places = map[Place]*Tally{}
	}
	if t.Places[place] == nil {
		t.Places[place] = &Tally{}
	}
	return t.Places[place]
}

// verdicts holds the light nodes' verdicts against the truth, and against what all full nodes made of the block.
func (t *Tally) verdicts(truth *Truth, full report.Full) verdictSum {
	light := t.Light
	light.Rejected = t.Rejections()
	if truth.fools(full) {
		light.Fooled = t.Accepted
	}
	switch {
	case truth.origin != nil && truth.origin.Lost:
	case truth.origin != nil:
		light.FalseAlarms = light.Rejected - t.Reasons.Ancestor + t.Inherited
	case truth.intact():
		light.FalseAlarms = light.Rejected
	case truth.Fraud == "":
		light.FalseAlarms = t.AfterDecode + t.Inherited + t.proven()
	}
	return verdictSum{light, t.Full, t.Bytes, t.Downloads}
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
	s := &sum{Blocks: 1, verdictSum: t.verdicts(truth, t.Full), Timings: t.timings, Stake: t.stakes(truth), Commitments: slices.Clip(truth.Committed)}
	for place, part := range t.Places {
		s.Places.add(placeSum{place, part.verdicts(truth, t.Full), part.timings})
	}
	s.Forecast, s.Scatter = forecast(truth, t), newScatter(truth, t, s.Light)
	if t.Record != nil {
		s.Oracle = judgeRecord(truth, t.Record, t.Full)
	}
	if truth.Recoverable {
		s.Recovery = judgeRecovery(layout, truth, t)
	}
	return s
}
