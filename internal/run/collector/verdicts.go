package collector

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// Undecided stands in for a verdict that never came, or does not count.
const Undecided node.Verdict = "undecided"

// NodeVerdict is what one node adds to the figures of one block.
type NodeVerdict struct {
	Node string
	Role report.Role
	// Class and Region are empty where the report does not tell them apart.
	Class, Region string
	Stake         float64

	Slot   uint64
	Phase  string
	Spared bool

	Verdict node.Verdict
	Reason  node.Reason
	// These say that the verdict is among the report's counts of the same names.
	Fooled, FalseAlarm, Late bool
	// JoinedLater says that the block came before the node, which is therefore not timed.
	JoinedLater bool
	// Bytes of sample replies are nil unless a light node's sampling ended.
	Bytes *int64

	// ToSamples is in milliseconds from the slot's start, as the figures by stake have it. It is nil for never, and if JoinedLater.
	ToSamples *float64
	// HonestKeepers is the fewest that it is linked to, of any group that it keeps and Sybils claim. It is nil without such a group.
	HonestKeepers *int

	timings timings
}

// Milliseconds returns one of the node's times, if the report's percentiles include it.
func (v NodeVerdict) Milliseconds(t figures.Time) (ms float64, timed bool) {
	h, timed := v.timings[moment(t.Name)]
	return milliseconds(h.Longest), timed
}

// tellVerdicts tallies each node alone, by the code that tallies them all, so that the two cannot disagree.
func (c *Collector) tellVerdicts(t *openBlock) {
	if c.cfg.OnVerdict == nil {
		return
	}
	total := c.sum(t)
	count := t.newCount(&c.cfg, c.members)
	if t.truth.viaLedger() {
		c.cfg.OnVerdict(count.ledgerVerdict(c.ledgerName(), &t.ledger, total.Oracle))
	}
	classes := c.cfg.Places.classNames()
	for m, w := range t.counted(c.members) {
		v := count.nodeVerdict(m, w, total.Full)
		v.Class = classes.of(m.Place)
		if regions := c.cfg.Places.Regions; len(regions) > 0 {
			v.Region = regions[m.Place.Region]
		}
		c.cfg.OnVerdict(v)
	}
}

func (c *Collector) ledgerName() string {
	if i := slices.IndexFunc(c.members, func(m *member) bool { return m.Role == report.Ledger }); i >= 0 {
		return c.members[i].Name
	}
	return string(report.Ledger)
}

func (c *count) nodeVerdict(m *member, w *witness, allFull report.Full) NodeVerdict {
	var own Tally
	if m.Role == report.FullNode {
		c.noteFull(w)
		c.addFull(&own, m, w)
	} else {
		c.addLight(&own, m, w)
	}
	light := own.verdicts(c.truth, allFull).Light
	v := c.verdictOf(&m.Member, w, light.Undecided+own.Full.Undecided > 0)
	v.Fooled = light.Fooled > 0
	v.FalseAlarm = light.FalseAlarms > 0
	v.Late = light.Late > 0
	v.HonestKeepers = c.truth.Sybils.fewestKeepers(m.Name)
	v.timings = own.timings
	if after := c.truth.timeToSamples(&m.Member, w); after != never && !v.JoinedLater {
		v.ToSamples = new(milliseconds(after))
	}
	if own.Downloads > 0 {
		v.Bytes = new(own.Bytes)
	}
	return v
}

func (c *count) ledgerVerdict(name string, w *witness, judged oracleSum) NodeVerdict {
	ledger := &Member{Name: name, Role: report.Ledger}
	var own Tally
	c.addTimes(&own, ledger, w)
	v := c.verdictOf(ledger, w, judged.Undecided > 0)
	v.Fooled = judged.Fooled > 0
	v.timings = own.timings
	return v
}

func (c *count) verdictOf(m *Member, w *witness, undecided bool) NodeVerdict {
	v := NodeVerdict{
		Node: m.Name, Role: m.Role, Stake: m.Weight.Stake(), Slot: c.truth.Slot, Phase: c.truth.Phase, Spared: c.truth.Spared,
		Verdict: Undecided, JoinedLater: m.joinedAfter(c.truth),
	}
	if !undecided {
		v.Verdict = w.Verdict
		v.Reason = w.Reason
	}
	return v
}
