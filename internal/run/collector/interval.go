package collector

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// z95 is the normal quantile of a 95% interval.
const z95 = 1.959963984540054

// Scatter holds how the rejections of some blocks differ from block to block, in a form that adds up.
type Scatter struct {
	// Blocks counts those that had verdicts due, and Varied those whose odds another seed could change.
	Blocks int `json:"blocks"`
	Varied int `json:"varied"`
	// These sum the products of a block's n verdicts and r rejections.
	NN float64 `json:"nn"`
	NR float64 `json:"nr"`
	RR float64 `json:"rr"`
	// Verdicts sums n. Figures of an earlier release have verdicts that it does not cover.
	Verdicts int64 `json:"verdicts"`
	// ByNode says that a strategy, an accomplice or an ancestor may give each node the same verdict on every block.
	ByNode bool `json:"by_node,omitempty"`
	// Repeated counts the verdicts on a branch's later blocks, of nodes that follow a chain. The sums above leave them out.
	Repeated           int64 `json:"repeated,omitempty"`
	RepeatedRejections int64 `json:"repeated_rejections,omitempty"`
}

func newScatter(truth *Truth, t *Tally, light report.Light) Scatter {
	if truth.origin != nil {
		return Scatter{Repeated: light.Verdicts(), RepeatedRejections: light.Rejected, ByNode: truth.origin.ByNode}
	}
	n, r := float64(light.Verdicts()), float64(light.Rejected)
	s := Scatter{NN: n * n, NR: n * r, RR: r * r, Verdicts: light.Verdicts()}
	if n > 0 {
		s.ByNode = (t.Strategy != "" || truth.Relayed && truth.Accomplices > 0) && truth.Forecast != AllAccept && truth.Forecast != AllReject
		s.ByNode = s.ByNode || light.Reasons.Ancestor > 0
		if s.Blocks = 1; truth.Varies || s.ByNode {
			s.Varied = 1
		}
	}
	return s
}

// interval gives the 95% interval of the detection rate, and whether its trials are blocks rather than verdicts.
func (s *sum) interval() (low, high float64, byBlock bool) {
	if s.Scatter.Repeated > 0 {
		return s.intervalOfBranches()
	}
	verdicts, f := s.Light.Verdicts(), &s.Forecast
	low, high = sampling.Wilson(s.Light.Rejected, verdicts)
	// Without a scatter, only blocks that all had one forecast, and kept to it, are known to be alike.
	unrecorded := s.Scatter.Verdicts < verdicts
	unlike := f.Unknown || f.Surprises > 0 || f.Trials > 0 && f.Trials < verdicts || f.Certain > 0 && f.Certain < float64(verdicts)
	if s.Scatter.Varied == 0 && !f.outweighsChance(f.Deviations) && (!unrecorded || !unlike) {
		return low, high, false
	}
	rate := float64(s.Light.Rejected) / float64(verdicts)
	if unrecorded {
		wideLow, wideHigh := wilson(rate, float64(s.Blocks))
		return min(low, wideLow), max(high, wideHigh), true
	}
	if s.Scatter.ByNode {
		low, high = wilson(rate, float64(verdicts)/float64(s.Scatter.Blocks))
	}
	blockLow, blockHigh := s.Scatter.interval(rate)
	return min(low, blockLow), max(high, blockHigh), true
}

// interval treats blocks as the trials. To Student's interval on their rates it adds
// room for a kind of block too rare to have come up, which no variance can show. It is
// never wider than if all verdicts on each block were the same.
func (s Scatter) interval(rate float64) (low, high float64) {
	blocks, verdicts := float64(s.Blocks), float64(s.Verdicts)
	low, high = wilson(rate, verdicts*verdicts/s.NN)
	if s.Blocks < 2 {
		return low, high
	}
	variance := max(0, s.RR-2*rate*s.NR+rate*rate*s.NN) / (verdicts * verdicts) * blocks / (blocks - 1)
	seen := distuv.StudentsT{Sigma: 1, Nu: blocks - 1}.Quantile(0.975) * math.Sqrt(variance)
	unseen := z95 * z95 / (blocks + z95*z95)
	return max(low, rate-math.Hypot(seen, unseen*rate)), min(high, rate+math.Hypot(seen, unseen*(1-rate)))
}

// wilson is sampling.Wilson for hits that need not be whole.
func wilson(rate, trials float64) (low, high float64) {
	centre := (rate*trials + z95*z95/2) / (trials + z95*z95)
	half := z95 * math.Sqrt(trials*rate*(1-rate)+z95*z95/4) / (trials + z95*z95)
	return max(0, min(rate, centre-half)), min(1, max(rate, centre+half))
}
