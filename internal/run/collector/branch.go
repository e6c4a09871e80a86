package collector

import (
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// origin is what became of the attacked block that a branch begins with. Where nodes follow a chain, the verdicts on
// its descendants are held against it. It is saved, since it may be final long before they are.
type origin struct {
	Slot uint64 `json:"slot"`
	// Lost says that accepting it is being fooled. Otherwise, Rightful names the nodes whose rejection was no false alarm.
	Lost     bool            `json:"lost"`
	Rightful map[string]bool `json:"rightful,omitempty"`
	Rejected int64           `json:"rejected"`
	// These are as in report.Detection.
	Predicted    *float64 `json:"predicted"`
	Miss         *float64 `json:"miss"`
	NoPrediction string   `json:"no_prediction,omitempty"`
	// ByNode is as in Scatter.
	ByNode bool `json:"by_node,omitempty"`
}

func newOrigin(truth *Truth, s *sum) *origin {
	d := s.detection()
	return &origin{
		Slot: truth.Slot, Lost: truth.fools(s.Full), Rejected: s.Light.Rejected,
		Predicted: d.Predicted, Miss: d.Miss, NoPrediction: d.NoPrediction, ByNode: s.Scatter.ByNode,
	}
}

func (cfg *Config) follows() bool { return cfg.Run.Chain != nil && cfg.Run.Chain.Follow }

func (t *Truth) beginsBranch() bool { return t.Branch != 0 && t.Branch == t.Slot }

// originOf returns nil unless a block extends a branch, and nodes follow a chain.
func (c *Collector) originOf(truth *Truth) *origin {
	if !c.cfg.follows() || truth.Branch == 0 || truth.beginsBranch() {
		return nil
	}
	if first := c.open[truth.Branch]; first != nil && first.truth != nil {
		return c.asOrigin(first)
	}
	if c.origin != nil && c.origin.Slot == truth.Branch {
		return c.origin
	}
	return nil
}

// asOrigin gives the same pointer for as long as the block's figures stay the same.
func (c *Collector) asOrigin(first *openBlock) *origin {
	s := c.sum(first)
	if first.describes == s {
		return first.described
	}
	o := newOrigin(first.truth, s)
	first.described = o
	first.describes = s
	if o.Lost {
		return o
	}
	o.Rightful = map[string]bool{}
	count := first.newCount(&c.cfg, c.members)
	for m, w := range first.counted(c.members) {
		if v := count.nodeVerdict(m, w, s.Full); v.Verdict == node.Rejected && !v.FalseAlarm {
			o.Rightful[m.Name] = true
		}
	}
	return o
}

// inheritsFalseAlarm reports whether a node's rejection for an ancestor goes back to one.
func (c *count) inheritsFalseAlarm(m *member) bool {
	if o := c.truth.origin; o != nil {
		return !o.Rightful[m.Name]
	}
	// Off a branch every ancestor is honest, and the rejection is right only if the block itself is lost.
	return !c.firstDecode.IsZero()
}

// foresee expects each node to do with a descendant what it did with the first block. That is no new trial.
func (o *origin) foresee(truth *Truth, t *Tally) forecastSum {
	if o.Predicted == nil {
		return forecastSum{Unknown: true, Why: o.NoPrediction}
	}
	rejected := t.Rejections()
	verdicts := t.Accepted + rejected + t.Undecided
	var f forecastSum
	f.Certain = *o.Predicted * float64(verdicts)
	f.Surprises = max(rejected-o.Rejected, o.Rejected-rejected)
	f.Deviations = f.Surprises + t.Undecided
	if truth.Disturbed {
		f.Excused = f.Deviations
	}
	if o.Miss != nil {
		f.Miss = missSum{Misses: *o.Miss * float64(verdicts), Foreseen: verdicts}
	}
	return f
}

// intervalOfBranches leaves out the verdicts that only repeat those on a branch's first block.
func (s *sum) intervalOfBranches() (low, high float64, byBlock bool) {
	verdicts := s.Light.Verdicts()
	repeated := s.Scatter.Repeated
	rate := float64(s.Light.Rejected) / float64(verdicts)
	if verdicts == repeated {
		trials := float64(verdicts) / float64(s.Blocks)
		byBlock = s.Scatter.ByNode
		if byBlock {
			trials = 1
		}
		low, high = wilson(rate, trials)
		return low, high, byBlock
	}
	firsts := *s
	rejected := s.Light.Rejected - s.Scatter.RepeatedRejections
	firsts.Light = report.Light{Rejected: rejected, Accepted: verdicts - repeated - rejected}
	firsts.Scatter.Repeated = 0
	low, high, byBlock = firsts.interval()
	return min(low, rate), max(high, rate), byBlock
}

// retrying reports whether a light node may yet overturn its rejection.
func (c *Collector) retrying(w *witness) bool {
	return w != nil && w.Reason == node.Withheld && c.cfg.Timing.Retry > 0 && c.now.Sub(w.Moments[toVerdict]) < wire.OverturnTime(c.cfg.Timing)
}
