package measure

import (
	"bytes"
	"encoding/gob"
	"time"

	"github.com/pcmtnet/pcmtnet/node"
)

// saved is a Collector's state with exported fields. Each type mirrors the one it is named after.
type saved struct {
	Now            time.Time
	Lights         int
	Latest, Closed uint64
	Members        []savedMember
	Trials         map[uint64]savedTrial
	Phases         []savedPhase
}

type savedMember struct {
	Member   Member
	Number   int
	LastSlot uint64
	Up       bool
	Traffic  []node.Traffic
}

type savedTrial struct {
	Truth *Truth
	// Witnesses are keyed by their index in Members.
	Witnesses map[int]savedWitness
	Draws     Draws
	Stall     node.Event
}

type savedWitness struct {
	Verdict  node.Verdict
	Reason   node.Reason
	Layer    int
	Digest   string
	Missing  []int
	Bytes    int
	Sampled  bool
	Moments  [acceptedFor]time.Time
	Accepted time.Time
}

type savedPhase struct {
	Name           string
	Struck, Spared savedSum
	Dropped        int64
}

// Save returns all that the collector has learnt, for Restore.
func (c *Collector) Save() ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := saved{Now: c.now, Lights: c.lights, Latest: c.latest, Closed: c.closed, Trials: map[uint64]savedTrial{}}
	for _, m := range c.members {
		s.Members = append(s.Members, savedMember{m.Member, m.number, m.lastSlot, m.up, m.traffic})
	}
	for slot, t := range c.trials {
		s.Trials[slot] = t.save(c.members)
	}
	for _, p := range c.phases {
		s.Phases = append(s.Phases, savedPhase{p.name, p.struck.save(), p.spared.save(), p.dropped})
	}
	var encoded bytes.Buffer
	err := gob.NewEncoder(&encoded).Encode(s)
	return encoded.Bytes(), err
}

// Restore puts a new collector into the state that Save returned.
func (c *Collector) Restore(encoded []byte) error {
	var s saved
	if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&s); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now, c.lights, c.latest, c.closed = s.Now, s.Lights, s.Latest, s.Closed
	for _, m := range s.Members {
		restored := &member{Member: m.Member, number: m.Number, lastSlot: m.LastSlot, up: m.Up, traffic: m.Traffic}
		c.members, c.byName[restored.Name] = append(c.members, restored), restored
	}
	for slot, t := range s.Trials {
		c.trials[slot] = t.restore(c.members)
	}
	for _, p := range s.Phases {
		restored := c.phase(p.Name)
		restored.struck, restored.spared, restored.dropped = p.Struck.restore(), p.Spared.restore(), p.Dropped
	}
	return nil
}

func (t *trial) save(members []*member) savedTrial {
	s := savedTrial{Truth: t.truth, Witnesses: map[int]savedWitness{}, Draws: t.draws, Stall: t.stall}
	for i, m := range members {
		if w := t.witnesses[m]; w != nil {
			s.Witnesses[i] = savedWitness{w.verdict, w.reason, w.layer, w.digest, w.missing, w.bytes, w.sampled, w.moments, w.accepted}
		}
	}
	return s
}

func (s savedTrial) restore(members []*member) *trial {
	t := &trial{truth: s.Truth, witnesses: map[*member]*witness{}, draws: s.Draws, stall: s.Stall}
	for i, m := range members {
		if w, found := s.Witnesses[i]; found {
			t.witnesses[m] = &witness{
				verdict: w.Verdict, reason: w.Reason, layer: w.Layer, digest: w.Digest, missing: w.Missing,
				bytes: w.Bytes, sampled: w.Sampled, moments: w.Moments, accepted: w.Accepted,
			}
		}
	}
	return t
}

type savedSum struct {
	Blocks           int
	Light            Light
	Full             Full
	Bytes, Downloads int64
	Digests          []string
	Forecast         savedForecast
	Recovery         savedRecovery
	Timings          [timedMoments]savedHistogram
	Lagging          int
}

type savedForecast struct {
	Unknown                       bool
	Certain                       float64
	Surprises, Trials, Rejections int64
	Expected                      float64
}

type savedRecovery struct {
	Blocks, Recovered int
	MostFooled        int64
	Needed            Spread
}

type savedHistogram struct {
	Buckets map[int]int64
	Count   int64
	Longest time.Duration
}

func (s *sum) save() savedSum {
	f, r := s.forecast, s.recovery
	out := savedSum{
		Blocks: s.blocks, Light: s.light, Full: s.full, Bytes: s.bytes, Downloads: s.downloads, Digests: s.digests, Lagging: s.lagging,
		Forecast: savedForecast{f.unknown, f.certain, f.surprises, f.trials, f.rejections, f.expected},
		Recovery: savedRecovery{r.blocks, r.recovered, r.mostFooled, r.needed},
	}
	for i, h := range s.timings {
		out.Timings[i] = savedHistogram{h.buckets, h.count, h.longest}
	}
	return out
}

func (s savedSum) restore() sum {
	f, r := s.Forecast, s.Recovery
	out := sum{
		blocks: s.Blocks, light: s.Light, full: s.Full, bytes: s.Bytes, downloads: s.Downloads, digests: s.Digests, lagging: s.Lagging,
		forecast: forecastSum{
			unknown: f.Unknown, certain: f.Certain, surprises: f.Surprises, trials: f.Trials, rejections: f.Rejections, expected: f.Expected,
		},
		recovery: recoverySum{blocks: r.Blocks, recovered: r.Recovered, mostFooled: r.MostFooled, needed: r.Needed},
	}
	for i, h := range s.Timings {
		out.timings[i] = histogram{buckets: h.Buckets, count: h.Count, longest: h.Longest}
	}
	return out
}
