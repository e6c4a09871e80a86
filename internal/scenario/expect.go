package scenario

import (
	"github.com/pcmtnet/pcmtnet/internal/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/units"
)

// Expect is what a phase's report must show.
type Expect struct {
	Figures
	Honest *Figures `doc:"The same figures, for the blocks that a share below 1 leaves alone."`
}

// Figures bounds the fields of the report that have the same names.
type Figures struct {
	Accepted      *Bound        `doc:"Light nodes' verdicts that accept."`
	Rejected      *Bound        `doc:"Light nodes' verdicts that reject."`
	Undecided     *Bound        `doc:"Verdicts that light nodes never reached."`
	Fooled        *Bound        `doc:"Acceptances of a block that is fraudulent, or that was attacked and no honest full node could decode."`
	FalseAlarms   *Bound        `doc:"Rejections of a block that nobody attacked, or of a valid one that a full node decoded before the deadline."`
	AcceptedFirst *Bound        `doc:"Acceptances that a later proof overturned."`
	DownloadBytes *Bound        `unit:"size" doc:"Mean bytes of sample replies per light node and block."`
	Decoded       *Bound        `doc:"Blocks decoded, summed over full nodes."`
	Unchecked     *Bound        `doc:"Blocks decoded whose transfers could not all be checked, summed over full nodes."`
	Stalled       *Bound        `doc:"Blocks on which decoding stalled, summed over full nodes."`
	Fraud         *Bound        `doc:"Blocks found fraudulent, summed over full nodes."`
	DetectionRate *Bound        `unit:"fraction" max:"1" doc:"Rejections over all verdicts of light nodes."`
	PeersDropped  *Bound        `only:"expect" doc:"How often an honest node dropped a peer, over the whole phase."`
	Reasons       Reasons       `doc:"Rejections by their reason."`
	Oracle        OracleFigures `doc:"What became of a side chain's blocks."`
}

// Reasons bounds the rejections by their reason. The keys have hyphens, as in the report.
type Reasons struct {
	IncorrectCoding    *Bound `key:"incorrect-coding" doc:"Rejections for a proof of incorrect coding."`
	InvalidTransaction *Bound `key:"invalid-transaction" doc:"Rejections for a proof of an invalid transfer."`
	Equivocation       *Bound `doc:"Rejections for two signed headers in one slot."`
	Withheld           *Bound `doc:"Rejections for a sample that was missing at the deadline."`
}

// Bound is a range, or agreement with the prediction. A single value sets Min and
// Max. They are counts, unless the figure's tag gives another unit.
type Bound struct {
	Min       *float64 `is:"single" unit:"count" min:"0" doc:"The least that passes."`
	Max       *float64 `is:"single" unit:"count" min:"0" doc:"The most that passes."`
	Predicted bool     `is:"bare" excludes:"min,max" only:"detection_rate" doc:"The figure agrees with the prediction."`
}

// Check refuses a bound that everything passes, or nothing.
func (b Bound) Check(at strictyaml.Scope) {
	switch {
	case b == Bound{}:
		at.Errorf("expects nothing; give it a value, min or max")
	case b.Min != nil && b.Max != nil && *b.Min > *b.Max:
		at.Errorf("min %s is above max %s, so nothing can pass", units.FormatFraction(*b.Min), units.FormatFraction(*b.Max))
	}
}

// String completes "expected ...": "0", "at least 5", "0.6 to 0.7" or "as predicted".
func (b Bound) String() string {
	switch {
	case b.Predicted:
		return "as predicted"
	case b.Min == nil && b.Max == nil:
		return "anything"
	case b.Max == nil:
		return "at least " + units.FormatFraction(*b.Min)
	case b.Min == nil:
		return "at most " + units.FormatFraction(*b.Max)
	case *b.Min == *b.Max:
		return units.FormatFraction(*b.Min)
	}
	return units.FormatFraction(*b.Min) + " to " + units.FormatFraction(*b.Max)
}
