package collector

import (
	"cmp"
	"iter"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// count is the work of summing one open block.
type count struct {
	cfg   *Config
	truth *Truth
	// strict says that a missed deadline is the machine's fault.
	strict      bool
	firstDecode time.Time
	tally       Tally
	digests     []string
	lagging     bool
	races       races
	held        heldUp
	// prompt is the number above those of all light nodes that are not Late, and anyLate says that some are.
	prompt  int
	anyLate bool
}

func (t *openBlock) newCount(cfg *Config, members []*member) *count {
	truth := new(*t.truthFor(cfg, members))
	truth.origin = t.origin
	return &count{cfg: cfg, truth: truth, strict: cfg.RealClock && truth.Punctual, tally: Tally{Draws: t.draws}}
}

// counted yields the nodes whose verdicts count, given or not.
// Full nodes come first: a false alarm depends on when they decoded.
func (t *openBlock) counted(members []*member) iter.Seq2[*member, *witness] {
	return func(yield func(*member, *witness) bool) {
		var silent witness
		for _, role := range []report.Role{report.FullNode, report.LightNode} {
			for _, m := range members {
				if m.Role != role || !t.recorded() {
					continue
				}
				w := cmp.Or(t.witnesses[m], &silent)
				if (m.owes(t.truth.Slot) || w.Verdict != "") && !yield(m, w) {
					return
				}
			}
		}
	}
}

func (t *openBlock) sum(cfg *Config, members []*member) *sum {
	if t.cached != nil {
		return t.cached
	}
	c := t.newCount(cfg, members)
	for m, w := range t.counted(members) {
		c.add(m, w)
	}
	if t.truth.viaLedger() {
		c.addLedger(t)
		c.addLedgerRace(&t.ledger)
	}
	if c.anyLate {
		c.tally.FirstLate = max(c.prompt, 1)
	}
	s := judge(cfg.Layout, c.truth, &c.tally)
	if s.Digests = distinct(c.digests); c.lagging || s.Light.Late > 0 {
		s.Lagging = 1
	}
	s.Races, s.Held = c.races, c.held
	s.Punctuality = t.punctuality(cfg, members)
	s.Sybils = t.sumGroups(cfg, members)
	t.cached = s
	return s
}

func (c *count) add(m *member, w *witness) {
	add := c.addFull
	if m.Role == report.FullNode {
		c.noteFull(w)
		c.addFullRace(w)
	} else {
		add = c.addLight
		c.addForecast(m, w)
		c.addLightRace(m, w)
		c.addHeldUp(w)
	}
	before := c.tally.sides()
	add(&c.tally, m, w)
	c.tally.weigh(c.tally.sides().since(before), m.Weight.Stake())
	c.addArrival(&m.Member, w)
	if c.cfg.Places.Any() {
		add(c.tally.In(m.Place), m, w)
	}
}

// addTimes takes the moments that are timed for a node's role.
func (c *count) addTimes(t *Tally, m *Member, w *witness) {
	for _, timed := range figures.Times {
		name := moment(timed.Name)
		if at := w.Moments[name]; !at.IsZero() && timed.Roles[m.Role] != "" && !m.joinedAfter(c.truth) {
			t.timings.add(name, c.truth.since(at))
		}
	}
}

// noteFull keeps what a full node's verdict says about the block as a whole.
func (c *count) noteFull(w *witness) {
	switch w.Verdict {
	case node.Decoded, node.Unchecked:
		c.digests = append(c.digests, w.Digest)
		if at := w.Moments[toDecode]; c.firstDecode.IsZero() || at.Before(c.firstDecode) {
			c.firstDecode = at
		}
	case node.Stalled:
		c.lagging = c.lagging || c.strict && len(c.truth.RefusedFull) == 0 && !c.truth.viaLedger()
	case node.Fraud:
	default:
		c.lagging = c.lagging || c.strict
	}
}

func (c *count) addFull(t *Tally, m *member, w *witness) {
	if w.Reason == node.Ancestor {
		t.Full.Orphaned++
	}
	switch full := &t.Full; w.Verdict {
	case node.Decoded:
		full.Decoded++
	case node.Unchecked:
		full.Unchecked++
		return // this verdict comes a timeout after the decoding, and is not timed
	case node.Stalled:
		full.Stalled++
		full.StalledOn = addCount(full.StalledOn, w.Layer, 1)
	case node.Fraud:
		full.Fraud++
	default:
		full.Undecided++
	}
	c.addTimes(t, &m.Member, w)
}

func (c *count) addLight(t *Tally, m *member, w *witness) {
	if w.Sampled {
		t.Bytes += int64(w.Bytes)
		t.Downloads++
	}
	switch {
	case c.strict && c.tooLate(m, w):
		t.Late++
		t.Undecided++
	case w.Verdict == node.Accepted:
		t.Accepted++
		if w.Revision > 0 {
			t.AcceptedLate++
		}
	case w.Verdict == node.Rejected:
		t.Reject(w.Reason, 1)
		if w.Reason == node.Withheld && !c.firstDecode.IsZero() && c.firstDecode.Before(w.Moments[toVerdict]) {
			t.AfterDecode++
		}
		if w.Reason == node.Ancestor && c.inheritsFalseAlarm(m) {
			t.Inherited++
		}
		if overturned := w.overturned(); !w.Accepted.IsZero() && !overturned.IsZero() {
			t.AcceptedFirst++
			t.timings.add(acceptedFor, overturned.Sub(w.Accepted))
		}
	default:
		t.Undecided++
	}
	c.addTimes(t, &m.Member, w)
}

// addForecast holds a light node's verdict against what theory makes of its draw, its links, and of when it began.
func (c *count) addForecast(m *member, w *witness) {
	began := w.Moments[toHeader].Sub(c.truth.Announced)
	p := Prospect{
		Tolerant: sampling.Tolerant{Plan: m.Sampling, Tolerate: m.Tolerate}, Strategy: m.Strategy,
		Unserved: c.unserved(m), Late: c.truth.Freed > 0 && began >= c.truth.Freed,
	}
	if m.Strategy == registry.Custody {
		p.Refused = c.truth.refuses(c.cfg.Custody.Positions(m.Sampling.Positions, m.groups...))
	}
	v := Verdicts{All: 1}
	if w.Verdict == node.Rejected && (!c.strict || !c.tooLate(m, w)) {
		v.Rejected = 1
	}
	c.tally.Foresee(p, v)
	c.tally.Strategy = max(c.tally.Strategy, m.Strategy)
	if c.anyLate = c.anyLate || p.Late; !p.Late {
		c.prompt = max(c.prompt, m.Number+1)
	}
	short := w.Refused || c.truth.refuses(w.Missing) > m.Tolerate || p.Unserved && !w.Few
	mustReject := c.truth.Forecast == AllReject || c.truth.Forecast == ByDraw && !p.Late && short
	if w.Verdict == "" || (v.Rejected > 0) != mustReject {
		c.tally.Deviations++
	}
}

// unserved reports whether a light node has no source for a part of the block.
func (c *count) unserved(m *member) bool {
	if !c.truth.Relayed || c.truth.Accomplices == 0 {
		return c.truth.Relayed
	}
	_, linked := c.cfg.Accomplice(m.Number, c.truth.Accomplices)
	return !linked
}

// tooLate reports whether a verdict rests on a message that was sent but missed its deadline.
func (c *count) tooLate(m *member, w *witness) bool {
	switch {
	case w.Verdict == "":
		return true
	case w.Verdict == node.Accepted:
		return c.truth.Forecast == AllReject
	case w.Reason != node.Withheld:
		return false
	}
	return c.truth.Forecast == AllAccept || !c.firstDecode.IsZero() && !c.truth.Unlinked || !c.unserved(m) && c.truth.refuses(w.Missing) <= m.Tolerate
}
