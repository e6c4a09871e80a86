package collector

import (
	"maps"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// stakeSum is the stake behind the verdicts on some blocks.
type stakeSum struct {
	// Blocks falls short of the sum's if an earlier release judged some.
	Blocks    int      `json:"blocks"`
	Uneven    bool     `json:"uneven,omitempty"`
	Accepted  float64  `json:"accepted"`
	Rejected  float64  `json:"rejected"`
	Undecided float64  `json:"undecided"`
	Fooled    float64  `json:"fooled"`
	Samples   arrivals `json:"samples,omitzero"`
}

// sides counts the verdicts of light and full nodes together.
type sides struct{ accepted, rejected, undecided int64 }

func (t *Tally) sides() sides {
	return sides{
		accepted:  t.Accepted + rebuilt(t.Full) - t.Full.Orphaned,
		rejected:  t.Rejections() + t.Full.Stalled + t.Full.Fraud + t.Full.Orphaned,
		undecided: t.Undecided + t.Full.Undecided,
	}
}

func (s sides) since(before sides) sides {
	return sides{s.accepted - before.accepted, s.rejected - before.rejected, s.undecided - before.undecided}
}

// weigh counts verdicts of nodes that each have a stake.
func (t *Tally) weigh(verdicts sides, stake float64) {
	if verdicts == (sides{}) {
		return
	}
	if t.someStake == nil {
		t.someStake = new(stake)
	}
	t.stake.Uneven = t.stake.Uneven || stake != *t.someStake
	// The conversions keep a processor from fusing the two steps, which would change the last digit.
	t.stake.Accepted += float64(stake * float64(verdicts.accepted))
	t.stake.Rejected += float64(stake * float64(verdicts.rejected))
	t.stake.Undecided += float64(stake * float64(verdicts.undecided))
}

// weighPlaces is for a tally that comes without its nodes.
func (t *Tally) weighPlaces(places Places) {
	if len(t.Places) == 0 {
		t.weigh(t.sides(), 1)
	}
	for _, place := range slices.SortedFunc(maps.Keys(t.Places), Place.compare) {
		t.weigh(t.Places[place].sides(), places.stakeOf(place))
	}
}

// stakes holds the acceptances against the truth.
func (t *Tally) stakes(truth *Truth) stakeSum {
	s := t.stake
	s.Blocks = 1
	if truth.fools(t.Full) {
		s.Fooled = s.Accepted
	}
	return s
}

// timeToSamples is how long after the slot's start a node had its samples, or a full node the block.
func (t *Truth) timeToSamples(m *Member, w *witness) time.Duration {
	at := w.Moments[toSamples]
	if m.Role == report.FullNode {
		at = w.Moments[toDecode]
	}
	// An unchecked verdict comes a timeout after the decoding, whose time is not known.
	if at.IsZero() || w.Verdict == node.Unchecked {
		return never
	}
	return t.sinceSlotStart(at)
}

func (c *count) addArrival(m *Member, w *witness) {
	if !m.joinedAfter(c.truth) {
		c.tally.stake.Samples.add(m.Weight.Stake(), c.truth.timeToSamples(m, w), c.cfg.Timing.SampleTimeout)
	}
}

// figures is nil unless all the blocks were weighed, and some stake owed a verdict.
func (s *stakeSum) figures(blocks int) *report.Stake {
	total := s.Accepted + s.Rejected + s.Undecided
	if s.Blocks != blocks || total == 0 {
		return nil
	}
	return &report.Stake{
		Total: total, Uneven: s.Uneven, TimeToSamples: s.Samples.times(),
		Accepted: s.Accepted / total, Rejected: s.Rejected / total, Undecided: s.Undecided / total, Fooled: s.Fooled / total,
	}
}

// arrivals is the stake that had its samples at each time, in memory that does not grow with the nodes or the blocks.
type arrivals struct {
	// ByMillisecond has the times as roundUp gives them.
	ByMillisecond map[int]float64 `json:"by_millisecond,omitempty"`
	Longest       time.Duration   `json:"longest_nanoseconds"`
	// These split all the stake by the deadline.
	InTime float64 `json:"in_time"`
	Later  float64 `json:"later"`
	Never  float64 `json:"never"`
}

func (a *arrivals) add(stake float64, after, deadline time.Duration) {
	if stake == 0 {
		return // or the longest time could be that of a node which does not count
	}
	if after == never {
		a.Never += stake
		return
	}
	a.ByMillisecond = addCount(a.ByMillisecond, roundUp(after), stake)
	a.Longest = max(a.Longest, after)
	if after <= deadline {
		a.InTime += stake
	} else {
		a.Later += stake
	}
}

// roundUp gives whole milliseconds, with at most four digits that are not 0. It belongs to savedFormat.
// Rounding up keeps a comparison with any such time exact, where rounding to the nearest would let a late node pass.
func roundUp(d time.Duration) (ms int) {
	const steps = 10_000
	unit := time.Millisecond
	for d/unit >= steps {
		unit *= 10
	}
	units := (d + unit - 1) / unit
	return int(units * (unit / time.Millisecond))
}

// slack is far above the error of a sum of stakes, so that 99 of 100 nodes with a stake of 0.1 are 99%.
const slack = 1e-9

func (a *arrivals) times() *report.StakeTimes {
	total := a.InTime + a.Later + a.Never
	if total == 0 {
		return nil
	}
	ascending := slices.Sorted(maps.Keys(a.ByMillisecond))
	longest := milliseconds(a.Longest)
	until := func(percent float64) *float64 {
		spare := total * (100 - percent) / 100 * (1 + slack)
		behind := a.Never
		if behind > spare {
			return nil
		}
		i := len(ascending) - 1
		for ; i > 0 && behind+a.ByMillisecond[ascending[i]] <= spare; i-- {
			behind += a.ByMillisecond[ascending[i]]
		}
		return new(min(float64(ascending[i]), longest))
	}
	return &report.StakeTimes{
		Total: total, P50: until(50), P90: until(90), P99: until(99), Max: until(100),
		WithinDeadline: a.InTime / total, Never: a.Never / total,
	}
}
