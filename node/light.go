package node

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Light keeps only headers, and judges each block by samples and fraud proofs.
type Light struct {
	*core
	plan     sampling.Tolerant
	strategy sampling.Strategy
	random   func(slot uint64) rand.Source
	// linkFullAt is a pace, in bytes a second, at which a trial only took from the reply under way.
	linkFullAt atomic.Int64
}

// LightConfig is how a light node samples.
type LightConfig struct {
	// Samples is the number of draws per block.
	Samples int
	// Replacement lets a position be drawn twice.
	Replacement bool
	// Tolerate is how many samples may be missing at the deadline.
	Tolerate int
	// Strategy chooses the positions. Nil draws them uniformly. If it panics, or
	// chooses none or one that does not exist, the node stops and Close says why.
	Strategy sampling.Strategy
	// Random gives the source of a slot's draw. Nil means crypto/rand, the only
	// safe choice against a producer that is not part of the experiment.
	Random func(slot uint64) rand.Source
	// FromSlot makes the node ignore earlier slots.
	FromSlot uint64
}

// NewLight starts a light node.
func NewLight(cfg Config, light LightConfig) (*Light, error) {
	l := &Light{strategy: light.Strategy, random: light.Random}
	var err error
	if l.core, err = newCore(cfg, l, newLeaf); err != nil {
		return nil, err
	}
	l.plan.Plan = sampling.Plan{Positions: scheme.Base(l.scheme).N, Count: light.Samples, Replacement: light.Replacement}
	l.plan.Tolerate = light.Tolerate
	if err := l.plan.Validate(); err != nil {
		return nil, err
	}
	if l.strategy == nil {
		l.strategy = sampling.Uniform{}
	}
	if l.random == nil {
		l.random = func(uint64) rand.Source { return sampling.Secure() }
	}
	l.fromSlot, l.keepsAncestors = max(1, light.FromSlot), false
	if err := l.start(); err != nil {
		return nil, err
	}
	return l, nil
}

func (l *Light) onSlot(s *slot) {
	if len(s.verdicts) == 0 {
		l.spawn(func() { l.judge(s) })
	}
}

func (l *Light) onProof(s *slot, proof *fraudproof.Proof) {
	l.decideLocked(s, Event{Verdict: Rejected, Reason: Reason(proof.Kind())})
}

func (l *Light) judge(s *slot) {
	late := s.late()
	if late && !l.stillOpen(s) {
		return
	}
	positions, ok := l.draw(s)
	if !ok {
		return
	}
	missing, ok := l.sample(s, positions)
	if !ok {
		return
	}
	if len(missing) > l.plan.Tolerate {
		l.decide(s, Event{Verdict: Rejected, Reason: Withheld, Missing: missing})
		return
	}
	// A timer, since a node is in the fraud window of several blocks at once, and a goroutine for each is much of its memory.
	window := time.AfterFunc(time.Until(s.seen.Add(l.timing.FraudWindow)), func() { l.spawn(func() { l.accept(s, late) }) })
	context.AfterFunc(s.ctx, func() { window.Stop() })
}

// accept ends a slot's fraud window.
func (l *Light) accept(s *slot, late bool) {
	if s.ctx.Err() != nil || closed(s.convicted) {
		return
	}
	// A proof may have gone by while this node was not listening.
	away := late || l.pausesOf(s)() || !l.settledBy(s.seen)
	if away && !l.caughtUpSince(s.seen) && !l.catchUp(s.ctx) {
		return
	}
	if l.confirm(s.ctx) {
		l.decide(s, Event{Verdict: Accepted})
	}
}

// stillOpen catches up, and reports whether a slot is left to judge. Peers rightly refuse a block that has left the history.
func (l *Light) stillOpen(s *slot) bool {
	if !l.catchUp(s.ctx) || closed(s.convicted) {
		return false
	}
	l.table.Lock()
	defer l.table.Unlock()
	return s.header.Slot() >= l.firstSlot()
}

// draw returns the slot's positions. They are stored before they are used and kept
// across restarts: a fresh draw would give a withholder another chance.
func (l *Light) draw(s *slot) ([]int, bool) {
	number := s.header.Slot()
	encoded, err := l.store.Get(drawTable, number)
	if !l.check(err) {
		return nil, false
	}
	if encoded != nil {
		positions, err := decodeDraw(encoded, l.plan.Positions)
		return positions, l.check(err)
	}
	positions, err := l.plan.Task(peerid.NodeID(l.host.ID()), l.random(number)).Draw(l.strategy)
	if err != nil {
		l.cancel(fmt.Errorf("the sampling strategy failed: %w", err))
		return nil, false
	}
	encoded, err = proto.Marshal(&wire.Symbols{Numbers: wire.Pack(positions)})
	return positions, l.check(err) && l.save(drawTable, number, encoded)
}

func decodeDraw(encoded []byte, limit int) ([]int, error) {
	var stored wire.Symbols
	if err := proto.Unmarshal(encoded, &stored); err != nil {
		return nil, fmt.Errorf("a stored draw: %w", err)
	}
	if len(stored.Numbers) == 0 {
		return nil, errors.New("a stored draw is empty")
	}
	return wire.Unpack(stored.Numbers, limit)
}
