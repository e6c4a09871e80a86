package role

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Light keeps only headers, and judges each block by samples and fraud proofs.
type Light struct {
	*Node
	config LightConfig
	plan   sampling.Tolerant
	// linkFullAt is a pace, in bytes a second, at which a trial only took from the reply under way.
	linkFullAt float64
	retries    quota
}

// LightConfig is node.LightConfig, with no field left nil.
type LightConfig struct {
	Samples     int
	Replacement bool
	Tolerate    int
	Strategy    sampling.Strategy
	Random      func(slot uint64) rand.Source
	FromSlot    uint64
	Groups      int
}

// lightBlock is what a light node has of a block.
type lightBlock struct {
	// kept are the batches that its route has delivered.
	kept []Verified
	// grew is woken with each.
	grew latch
	// search is nil unless it is looking for samples.
	search *sampleSearch
}

// NewLight makes a light node.
func NewLight(cfg Config, light LightConfig) (l *Light, err error) {
	l = &Light{config: light, retries: quota{left: maxRetries}}
	if l.Node, err = newNode(cfg, l, Leaf); err != nil {
		return nil, err
	}
	l.plan.Plan = sampling.Plan{Positions: scheme.Base(l.scheme).N, Count: light.Samples, Replacement: light.Replacement}
	l.plan.Tolerate = light.Tolerate
	if err := l.plan.Validate(); err != nil {
		return nil, err
	}
	if err := l.keep(light.Groups); err != nil {
		return nil, err
	}
	l.fromSlot = max(1, light.FromSlot)
	l.keepsAncestors = false
	return l, l.startRoute(route.Light)
}

func (l *Light) onSlot(s *slot) {
	s.held = &lightBlock{}
	switch {
	case s.verdict().Reason == event.Withheld && l.timing.Retry > 0:
		l.draw(s, func(positions []int) { l.retry(s, positions) })
	case len(s.verdicts) > 0:
	case s.late():
		l.whileOpen(s, func() { l.judge(s) })
	default:
		l.judge(s)
	}
}

func (l *Light) onProof(s *slot, proof *fraudproof.Proof) {
	l.takeUp(s)
	l.decide(s, event.Event{Verdict: event.Rejected, Reason: event.Reason(proof.Kind())})
	if s.held != nil && s.held.search != nil {
		l.soon(s.held.search.scope, s.held.search.review)
	}
}

func (l *Light) judge(s *slot) {
	l.takeUp(s)
	l.draw(s, func(positions []int) {
		l.sample(s, positions, func(missing []int) {
			if len(missing) > l.plan.Tolerate {
				l.decide(s, event.Event{Verdict: event.Rejected, Reason: event.Withheld, Missing: missing})
				l.retry(s, positions)
				return
			}
			l.after(&s.scope, "end the fraud window", s.seen.Add(l.timing.FraudWindow).Sub(l.now), func() { l.accept(s) })
		})
	})
}

// accept ends a slot's fraud window.
func (l *Light) accept(s *slot) {
	if s.proof != nil {
		return
	}
	confirm := func() {
		l.confirm(&s.scope, func() { l.approve(s, approval{verdict: event.Accepted}) })
	}
	// A proof may have gone by while this node was not listening.
	away := s.late() || l.pausesOf(s)() || !l.settledBy(s.seen)
	if away && !l.caughtUpSince(s.seen) {
		l.catchUp(&s.scope, confirm)
	} else {
		confirm()
	}
}

// whileOpen catches up, and calls then if the slot is left to judge. Peers rightly refuse a block that has left the history.
func (l *Light) whileOpen(s *slot, then func()) {
	l.catchUp(&s.scope, func() {
		switch {
		case s.proof != nil:
		case s.header.Slot() >= l.firstSlot():
			then()
		default:
			l.skip(s)
		}
	})
}

// draw gives the slot's positions. They are stored before they are used and kept
// across restarts: a fresh draw would give a withholder another chance.
func (l *Light) draw(s *slot, then func(positions []int)) {
	number := s.header.Slot()
	l.load(DrawTable, number, func(encoded []byte) {
		if encoded != nil {
			if positions, err := decodeDraw(encoded, l.plan.Positions); l.checkStore(err) {
				then(positions)
			}
			return
		}
		var positions []int
		var err error
		l.run(&s.scope, "draw", func() {
			positions, err = l.plan.Task(peerid.NodeID(l.Self), l.config.Random(number)).Draw(l.config.Strategy)
		}, func() {
			if err != nil {
				l.fail(fmt.Errorf("the sampling strategy failed: %w", err))
				return
			}
			l.saveMessage(DrawTable, number, &wire.Symbols{Numbers: wire.Pack(positions)}, func() { then(positions) })
		})
	})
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

func (l *Light) hold(_ *scope, s *slot, batch Verified, then func()) {
	b := s.held
	if !slices.ContainsFunc(b.kept, func(old Verified) bool { return old.names(batch.Symbols) }) {
		b.kept = append(b.kept, batch)
		l.wake(&b.grew)
	}
	if b.search != nil {
		b.search.note(batch.Symbols, batch.batch)
	}
	then()
}

func (l *Light) answer(in *scope, s *slot, request Request, then func(Reply, error)) {
	var reply Reply
	var err error
	kept := s.held.kept
	l.run(in, "encode symbols", func() {
		var source scheme.Source
		if source, err = l.sourceOf(s, kept, request.Symbols); err == nil {
			reply, err = Answer(l.scheme, l.Memo.sharing(l.scheme, s.header, source), request)
		}
	}, func() { then(reply, err) })
}

// sourceOf finds the batch that has all of some symbols, or else pools those that have any.
func (l *Light) sourceOf(s *slot, kept []Verified, symbols []int) (scheme.Source, error) {
	if i := slices.IndexFunc(kept, func(v Verified) bool { return !lacksAny(v.source, symbols) }); i >= 0 {
		return kept[i].source, nil
	}
	pool, err := l.scheme.NewPool(s.header.Root())
	for _, v := range kept {
		if err == nil && slices.ContainsFunc(symbols, v.source.Has) {
			err = pool.Add(v.Symbols, v.batch)
		}
	}
	return pool, err
}

func lacksAny(source scheme.Source, symbols []int) bool {
	return slices.ContainsFunc(symbols, func(symbol int) bool { return !source.Has(symbol) })
}
