package measure

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// savedFormat changes only if a key changes its meaning. All is stored by name, so
// keys may be added, and one that an earlier release did not write reads as zero.
const savedFormat = 1

// momentNames are the stored names of the timed moments, whose numbers may change.
var momentNames = [timedMoments]string{
	toHeader: "header", toSamples: "samples", toDecode: "decode", toProof: "proof",
	toVerdict: "verdict", toCommit: "commit", acceptedFor: "accepted_for",
}

// saved is a Collector's state as stored. Each type mirrors the one it is named after.
type saved struct {
	Format  int                   `json:"format"`
	Now     time.Time             `json:"now"`
	Lights  int                   `json:"lights"`
	Latest  uint64                `json:"latest"`
	Closed  uint64                `json:"closed"`
	Members []savedMember         `json:"members"`
	Trials  map[uint64]savedTrial `json:"trials"`
	Phases  []savedPhase          `json:"phases"`
}

type savedMember struct {
	Name     string         `json:"name"`
	Role     Role           `json:"role"`
	Sampling savedSampling  `json:"sampling"`
	FromSlot uint64         `json:"from_slot"`
	Joined   time.Time      `json:"joined"`
	Number   int            `json:"number"`
	LastSlot uint64         `json:"last_slot"`
	Up       bool           `json:"up"`
	Traffic  []node.Traffic `json:"traffic"`
}

type savedSampling struct {
	Positions   int  `json:"positions"`
	Count       int  `json:"count"`
	Replacement bool `json:"replacement"`
}

type savedTrial struct {
	Truth *Truth `json:"truth"`
	// Witnesses are keyed by their index in Members.
	Witnesses map[int]savedWitness `json:"witnesses"`
	// Draws has only the positions that were drawn.
	Draws     map[int]int  `json:"draws"`
	Stall     node.Event   `json:"stall,omitzero"`
	Ledger    savedWitness `json:"ledger"`
	Dispersed *int64       `json:"dispersed,omitempty"`
}

type savedWitness struct {
	Verdict  node.Verdict         `json:"verdict,omitempty"`
	Reason   node.Reason          `json:"reason,omitempty"`
	Layer    int                  `json:"layer,omitempty"`
	Digest   string               `json:"digest,omitempty"`
	Missing  []int                `json:"missing,omitempty"`
	Bytes    int                  `json:"bytes,omitempty"`
	Sampled  bool                 `json:"sampled,omitempty"`
	Refused  bool                 `json:"refused,omitempty"`
	Moments  map[string]time.Time `json:"moments,omitempty"`
	Accepted time.Time            `json:"accepted,omitzero"`
}

type savedPhase struct {
	Name    string   `json:"name"`
	Struck  savedSum `json:"struck"`
	Spared  savedSum `json:"spared"`
	Dropped int64    `json:"dropped"`
	Strays  []string `json:"strays,omitempty"`
}

// Save returns all that the collector has learnt, as JSON for Restore.
func (c *Collector) Save() ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := saved{Format: savedFormat, Now: c.now, Lights: c.lights, Latest: c.latest, Closed: c.closed, Trials: map[uint64]savedTrial{}}
	for _, m := range c.members {
		s.Members = append(s.Members, savedMember{m.Name, m.Role, savedSampling(m.Sampling), m.FromSlot, m.Joined, m.number, m.lastSlot, m.up, m.traffic})
	}
	for slot, t := range c.trials {
		s.Trials[slot] = t.save(c.members)
	}
	for _, p := range c.phases {
		s.Phases = append(s.Phases, savedPhase{p.name, p.struck.save(), p.spared.save(), p.dropped, p.strays})
	}
	return json.Marshal(s)
}

// Restore puts a new collector into the state that Save returned, in this release or an earlier one.
func (c *Collector) Restore(encoded []byte) error {
	s, err := parseSaved(encoded)
	if err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now, c.lights, c.latest, c.closed = s.Now, s.Lights, s.Latest, s.Closed
	for _, m := range s.Members {
		restored := &member{
			Member: Member{Name: m.Name, Role: m.Role, Sampling: sampling.Plan(m.Sampling), FromSlot: m.FromSlot, Joined: m.Joined},
			number: m.Number, lastSlot: m.LastSlot, up: m.Up, traffic: m.Traffic,
		}
		c.members, c.byName[m.Name] = append(c.members, restored), restored
	}
	for slot, t := range s.Trials {
		if c.trials[slot], err = t.restore(c.members, scheme.Base(c.cfg.Layout).N); err != nil {
			return fmt.Errorf("slot %d: %w", slot, err)
		}
	}
	for _, p := range s.Phases {
		restored := c.phase(p.Name)
		restored.struck, restored.spared, restored.dropped, restored.strays = p.Struck.restore(), p.Spared.restore(), p.Dropped, p.Strays
	}
	return nil
}

// parseSaved refuses what a newer release added, since the next Save would lose it.
func parseSaved(encoded []byte) (s saved, err error) {
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&s)
	switch {
	case s.Format > savedFormat:
		return s, fmt.Errorf("a newer release wrote the figures, in format %d", s.Format)
	case err != nil:
		return s, fmt.Errorf("the figures are damaged, or a newer release wrote them: %w", err)
	case s.Format < 1:
		return s, fmt.Errorf("the figures have the unknown format %d", s.Format)
	}
	for _, name := range s.moments() {
		if !slices.Contains(momentNames[:], name) {
			return s, fmt.Errorf("a newer release wrote the figures, with the time %q", name)
		}
	}
	return s, nil
}

func (s saved) moments() (names []string) {
	for _, t := range s.Trials {
		names = slices.AppendSeq(names, maps.Keys(t.Ledger.Moments))
		for _, w := range t.Witnesses {
			names = slices.AppendSeq(names, maps.Keys(w.Moments))
		}
	}
	for _, p := range s.Phases {
		names = slices.AppendSeq(slices.AppendSeq(names, maps.Keys(p.Struck.Timings)), maps.Keys(p.Spared.Timings))
	}
	return names
}

func (t *trial) save(members []*member) savedTrial {
	s := savedTrial{t.truth, map[int]savedWitness{}, map[int]int{}, t.stall, t.ledger.save(), t.dispersed}
	for i, m := range members {
		if w := t.witnesses[m]; w != nil {
			s.Witnesses[i] = w.save()
		}
	}
	for position, first := range t.draws {
		if first != Undrawn {
			s.Draws[position] = first
		}
	}
	return s
}

func (s savedTrial) restore(members []*member, positions int) (*trial, error) {
	t := &trial{
		truth: s.Truth, witnesses: map[*member]*witness{}, draws: NewDraws(positions),
		stall: s.Stall, ledger: s.Ledger.restore(), dispersed: s.Dispersed,
	}
	for i, w := range s.Witnesses {
		if i < 0 || i >= len(members) {
			return nil, fmt.Errorf("there is no member %d", i)
		}
		t.witnesses[members[i]] = new(w.restore())
	}
	for position, first := range s.Draws {
		if position < 0 || position >= positions {
			return nil, fmt.Errorf("there is no position %d", position)
		}
		t.draws[position] = first
	}
	return t, nil
}

func (w *witness) save() savedWitness {
	s := savedWitness{w.verdict, w.reason, w.layer, w.digest, w.missing, w.bytes, w.sampled, w.refused, map[string]time.Time{}, w.accepted}
	for moment, at := range w.moments {
		if !at.IsZero() {
			s.Moments[momentNames[moment]] = at
		}
	}
	return s
}

func (s savedWitness) restore() witness {
	w := witness{
		verdict: s.Verdict, reason: s.Reason, layer: s.Layer, digest: s.Digest, missing: s.Missing,
		bytes: s.Bytes, sampled: s.Sampled, refused: s.Refused, accepted: s.Accepted,
	}
	for moment := range w.moments {
		w.moments[moment] = s.Moments[momentNames[moment]]
	}
	return w
}
