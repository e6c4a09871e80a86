// Package collector joins what nodes concluded with what the producer really did.
// Every figure that pcmtnet shows is computed here.
package collector

import (
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Config describes the network that a Collector watches.
type Config struct {
	Run    report.Run
	Layout scheme.Layout
	// OtherDecoder is Layout with the decoder that the run has not. It is nil if no full node can choose that.
	OtherDecoder scheme.Layout
	Timing       chain.Timing
	History      int
	// RootBytes and ProofBytes are the scheme's root, and its largest proof.
	RootBytes, ProofBytes int
	// Sampling is the scenario's draw, for the bound on recovery.
	Sampling sampling.Plan
	Route    registry.Routing
	// Custody is the groups that light nodes keep or sample, if they do.
	Custody sampling.Custody
	Places  Places
	// Accomplice says whether a light node is linked to one of so many. It may be nil if there never are any.
	Accomplice func(number, accomplices int) (which int, linked bool)
	// Phases gives the order of the report and its expectations. Others follow as they appear.
	Phases []scenario.Phase
	// RealClock keeps verdicts that a slow machine caused out of the detection rate.
	RealClock bool
	// MaxDigests keeps only the latest digests and commitments of a phase, for a network that runs for ever. 0 keeps all.
	MaxDigests int
	// Repeats says that the seed decides races too.
	Repeats bool
	// OnBlock, if set, gets each block in order once it is final. It must not call the Collector.
	OnBlock func(Block)
	// OnVerdict, if set, gets the verdicts on a block just before that: the ledger's, the full nodes' and the
	// light nodes', each in the order of their enrolment. A block that is added whole has none. It must not call the Collector.
	OnVerdict func(NodeVerdict)
}

// EndlessDigests is the MaxDigests of a network that loops.
const EndlessDigests = 256

// Collector turns events into a Report. It has no clock of its own, and is safe
// for concurrent use. Its memory does not grow with the number of blocks, digests aside.
type Collector struct {
	cfg   Config
	bound func() (*int, string)

	mu      sync.Mutex
	now     time.Time
	members []*member
	byName  map[string]*member
	lights  int
	open    map[uint64]*openBlock
	latest  uint64 // the highest slot whose truth is known
	closed  uint64 // slots up to this are final
	phases  []*phase
	// origin is that of the latest branch whose first block is final.
	origin *origin
	// weighed is false if an earlier release counted some of the producer's upload, without the payloads that it stands for.
	weighed bool
}

// member is saved as it is, like phase.
type member struct {
	Member
	Number   int            `json:"number"` // among the light nodes
	LastSlot uint64         `json:"last_slot"`
	Up       bool           `json:"up"`
	Traffic  []node.Traffic `json:"traffic"`

	groups []int // of a light node with an ID
}

func (m *member) owes(slot uint64) bool { return slot >= m.FromSlot && slot <= m.LastSlot }

// phase holds the final blocks of one phase.
type phase struct {
	Name    string `json:"name"`
	Struck  sum    `json:"struck"`
	Spared  sum    `json:"spared"`
	Dropped int64  `json:"dropped"`
	// Strays are the latest peers among those dropped that no phase has claimed.
	Strays []string `json:"strays,omitempty"`

	expect map[string]*scenario.Bound
	mixed  bool
}

func (p *phase) sumFor(truth *Truth) *sum {
	if truth.Spared {
		return &p.Spared
	}
	return &p.Struck
}

// NewCollector returns a collector without members.
func NewCollector(cfg Config) *Collector {
	c := &Collector{cfg: cfg, weighed: true, byName: map[string]*member{}, open: map[uint64]*openBlock{}}
	for _, p := range cfg.Phases {
		c.phases = append(c.phases, &phase{Name: p.Name, expect: p.Expect.Bounds(), mixed: len(p.Attacks) > 0 && p.Share < 1})
	}
	c.bound = sync.OnceValues(func() (*int, string) { return recoveryBound(cfg.Layout, cfg.Sampling) })
	return c
}

// Enrol adds a node. For one that is known it only undoes Dismiss.
func (c *Collector) Enrol(m Member) {
	c.mu.Lock()
	defer c.mu.Unlock()
	known := c.byName[m.Name]
	if known == nil {
		known = c.admit(member{Member: m, Number: c.lights})
		if m.Role == report.LightNode {
			c.lights++
		}
	}
	c.setSlot(&known.LastSlot, math.MaxUint64)
}

func (c *Collector) admit(m member) *member {
	if id, err := hex.DecodeString(m.ID); err == nil && len(id) == sha256.Size {
		custody := c.cfg.Custody
		if m.Groups > 0 {
			custody.PerNode = m.Groups
		}
		m.groups = custody.Of([sha256.Size]byte(id))
	}
	c.byName[m.Name] = &m
	c.members = append(c.members, &m)
	return &m
}

// setSlot changes the first or the last slot that a member owes.
func (c *Collector) setSlot(bound *uint64, slot uint64) {
	if *bound != slot {
		*bound = slot
		c.forgetSums()
	}
}

// forgetSums must follow any change of the members, or a block's figures would depend on when someone last looked at them.
func (c *Collector) forgetSums() {
	for _, t := range c.open {
		t.cached = nil
	}
}

// Reveal tells what the producer did with a block.
func (c *Collector) Reveal(truth Truth) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if t := c.openBlock(truth.Slot); t != nil && t.truth == nil {
		t.truth = &truth
		c.latest = max(c.latest, truth.Slot)
		c.claimDrops(c.phase(truth.Phase), truth.Rogues)
	}
}

// Record takes an event of an enrolled node. Taking one again changes nothing,
// but for a dropped peer.
func (c *Collector) Record(name string, e node.Event) {
	c.mu.Lock()
	defer c.mu.Unlock()
	m := c.byName[name]
	switch {
	case m == nil:
	case e.Kind == node.PeerDropped:
		c.countDrop(e.Peer)
	case m.Role != report.OracleNode:
		if t := c.openBlock(e.Slot); t != nil {
			t.record(m, e)
		}
	}
}

// Judged is a whole block's figures, from an engine that has no nodes.
type Judged struct {
	Truth Truth
	sum   *sum
}

// Judge does the work on a block that needs no others, so that several can be judged at once.
// First is the first block of its branch, or nil.
func (c *Collector) Judge(truth Truth, tally Tally, first *Judged) Judged {
	if first != nil && c.cfg.follows() {
		truth.origin = newOrigin(&first.Truth, first.sum)
	}
	tally.weighPlaces(c.cfg.Places)
	return Judged{truth, judge(c.cfg.Layout, &truth, &tally)}
}

// Add takes the next block.
func (c *Collector) Add(block Judged) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.finalise(&block.Truth, block.sum)
}

// Advance tells the time. Blocks settle by it, and become final once no node keeps them.
func (c *Collector) Advance(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now = now
	// A node may begin on a block as it leaves the history, and report late.
	grace := 4*c.cfg.Timing.Deadline() + wire.OverturnTime(c.cfg.Timing)
	for _, slot := range c.slots() {
		t := c.open[slot]
		young := slot+uint64(c.cfg.History)+uint64(grace/c.cfg.Timing.BlockTime) >= c.latest
		if young || t.truth != nil && !c.overdue(t.truth) {
			break
		}
		c.close(slot)
	}
	c.members = slices.DeleteFunc(c.members, func(m *member) bool {
		gone := m.LastSlot < c.closed
		if gone {
			delete(c.byName, m.Name)
			c.forgetSums()
		}
		return gone
	})
}

// Finish makes all blocks final. If the run was interrupted, those that had not
// settled are left out: their rejections come sooner than their acceptances.
func (c *Collector) Finish(interrupted bool) *report.Report {
	c.closeAll(interrupted)
	result := c.Report()
	result.Partial = interrupted
	result.Passed = result.Passed && !interrupted
	return result
}

// Seal makes all blocks final, so that nothing which happens later changes their figures.
func (c *Collector) Seal() { c.closeAll(false) }

func (c *Collector) closeAll(onlySettled bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, slot := range c.slots() {
		if t := c.open[slot]; onlySettled && !c.settled(t) {
			t.truth = nil
		}
		c.close(slot)
	}
}

func (c *Collector) slots() []uint64 { return slices.Sorted(maps.Keys(c.open)) }

// openBlock returns nil for a slot that is final.
func (c *Collector) openBlock(slot uint64) *openBlock {
	if slot > c.closed && c.open[slot] == nil {
		c.open[slot] = &openBlock{witnesses: map[*member]*witness{}, draws: NewDraws(scheme.Base(c.cfg.Layout).N)}
	}
	return c.open[slot]
}

func (c *Collector) phase(name string) *phase {
	i := slices.IndexFunc(c.phases, func(p *phase) bool { return p.Name == name })
	if i < 0 {
		i, c.phases = len(c.phases), append(c.phases, &phase{Name: name})
	}
	return c.phases[i]
}

func (c *Collector) close(slot uint64) {
	if t := c.open[slot]; t.truth != nil {
		c.tellVerdicts(t)
		if c.cfg.follows() && t.truth.beginsBranch() {
			c.origin = c.asOrigin(t)
		}
		c.finalise(t.truth, c.sum(t))
	}
	delete(c.open, slot)
	c.closed = slot
}

func (c *Collector) finalise(truth *Truth, s *sum) {
	total := c.phase(truth.Phase).sumFor(truth)
	add(total, s)
	if keep := c.cfg.MaxDigests; keep > 0 {
		for _, list := range []*[]string{&total.Digests, &total.Commitments} {
			*list = slices.Delete(*list, 0, max(0, len(*list)-keep))
		}
	}
	if c.cfg.OnBlock != nil {
		c.cfg.OnBlock(s.block(truth, true))
	}
}

func (c *Collector) sum(t *openBlock) *sum {
	// A block that is only remembered has no witnesses to sum anew.
	if o := c.originOf(t.truth); o != t.origin && t.witnesses != nil {
		t.origin = o
		t.cached = nil
	}
	return t.sum(&c.cfg, c.members)
}

func (c *Collector) overdue(truth *Truth) bool {
	return c.now.Sub(truth.Announced) > c.cfg.Timing.Deadline()+truth.Overtime+c.cfg.Timing.SampleTimeout
}

func (c *Collector) settled(t *openBlock) bool {
	if t.truth == nil {
		return false
	}
	if c.overdue(t.truth) {
		return true
	}
	s := c.sum(t)
	return t.truth.Overtime == 0 && s.Light.Verdicts() > 0 && s.Light.Undecided+s.Full.Undecided == 0
}
