package collector

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// savedFormat changes only if a key changes its meaning. All is stored by name, so
// keys may be added, and one that an earlier release did not write reads as zero.
const savedFormat = 1

// saved is a Collector's state as stored. Each type mirrors the one it is named after.
type saved struct {
	Format  int                   `json:"format"`
	Now     time.Time             `json:"now"`
	Lights  int                   `json:"lights"`
	Latest  uint64                `json:"latest"`
	Closed  uint64                `json:"closed"`
	Members []savedMember         `json:"members"`
	Open    map[uint64]savedBlock `json:"trials"`
	Phases  []phase               `json:"phases"`
	// Weighed says that the producer's traffic came with the size of its payloads.
	Weighed bool    `json:"weighed,omitempty"`
	Origin  *origin `json:"origin,omitempty"`
}

type savedMember struct {
	member
	Sampling savedSampling `json:"sampling"`
}

type savedSampling struct {
	Positions   int  `json:"positions"`
	Count       int  `json:"count"`
	Replacement bool `json:"replacement"`
}

type savedBlock struct {
	Truth *Truth `json:"truth"`
	// Witnesses are keyed by their index in Members.
	Witnesses map[int]witness `json:"witnesses"`
	// Draws has only the positions that were drawn.
	Draws     map[int]int `json:"draws"`
	Stall     node.Event  `json:"stall,omitzero"`
	Ledger    witness     `json:"ledger"`
	Dispersed *int64      `json:"dispersed,omitempty"`
}

// Save returns all that the collector has learnt, as JSON for Restore.
func (c *Collector) Save() ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := saved{Format: savedFormat, Now: c.now, Lights: c.lights, Latest: c.latest, Closed: c.closed, Weighed: c.weighed, Origin: c.origin, Open: map[uint64]savedBlock{}}
	for _, m := range c.members {
		s.Members = append(s.Members, savedMember{*m, savedSampling(m.Sampling)})
	}
	for slot, t := range c.open {
		s.Open[slot] = t.save(c.members)
	}
	for _, p := range c.phases {
		s.Phases = append(s.Phases, *p)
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
	c.origin = s.Origin
	c.weighed = s.Weighed || s.Latest == 0
	for _, m := range s.Members {
		m.member.Sampling = sampling.Plan(m.Sampling)
		c.admit(m.member)
	}
	for _, slot := range slices.Sorted(maps.Keys(s.Open)) {
		if c.open[slot], err = s.Open[slot].restore(c.members, scheme.Base(c.cfg.Layout).N); err != nil {
			return fmt.Errorf("slot %d: %w", slot, err)
		}
	}
	for _, p := range s.Phases {
		restored := c.phase(p.Name)
		p.expect, p.mixed = restored.expect, restored.mixed
		*restored = p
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
		if !slices.ContainsFunc(figures.Times, func(t figures.Time) bool { return moment(t.Name) == name }) {
			return s, fmt.Errorf("a newer release wrote the figures, with the time %q", name)
		}
	}
	return s, nil
}

func (s saved) moments() (names []moment) {
	for _, t := range s.Open {
		names = slices.AppendSeq(names, maps.Keys(t.Ledger.Moments))
		for _, w := range t.Witnesses {
			names = slices.AppendSeq(names, maps.Keys(w.Moments))
		}
	}
	for _, p := range s.Phases {
		names = slices.AppendSeq(slices.AppendSeq(names, maps.Keys(p.Struck.Timings)), maps.Keys(p.Spared.Timings))
	}
	slices.Sort(names)
	return names
}

func (t *openBlock) save(members []*member) savedBlock {
	s := savedBlock{t.truth, map[int]witness{}, map[int]int{}, t.stall, t.ledger, t.dispersed}
	for i, m := range members {
		if w := t.witnesses[m]; w != nil {
			s.Witnesses[i] = *w
		}
	}
	for position, first := range t.draws {
		if first != Undrawn {
			s.Draws[position] = first
		}
	}
	return s
}

func (s savedBlock) restore(members []*member, positions int) (*openBlock, error) {
	t := &openBlock{
		truth: s.Truth, witnesses: map[*member]*witness{}, draws: NewDraws(positions),
		stall: s.Stall, ledger: s.Ledger, dispersed: s.Dispersed,
	}
	for _, i := range slices.Sorted(maps.Keys(s.Witnesses)) {
		if i < 0 || i >= len(members) {
			return nil, fmt.Errorf("there is no member %d", i)
		}
		t.witnesses[members[i]] = new(s.Witnesses[i])
	}
	for _, position := range slices.Sorted(maps.Keys(s.Draws)) {
		if position < 0 || position >= positions {
			return nil, fmt.Errorf("there is no position %d", position)
		}
		t.draws[position] = s.Draws[position]
	}
	return t, nil
}
