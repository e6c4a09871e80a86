package engine

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/director"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

const tick = 250 * time.Millisecond

func checkLive(p *plan.Plan, cost hostCost) error {
	if p.Scenario.Sampling.Unlinkable {
		return p.Scenario.Errorf("sampling.unlinkable", "real nodes cannot hide whose request is whose; use --engine model")
	}
	if !p.Roomy() {
		p.Notes = append(p.Notes, "the timing is tight for these links, so honest messages may miss their deadlines")
	}
	return checkEffort(p, cost)
}

// live is a run with real nodes, on any transport and clock.
type live struct {
	*Run
	net   *network
	roomy bool

	// These belong to the director's goroutine.
	faulty    bool      // the phase has events
	disturbed bool      // since the last block was sealed, something may have kept nodes from their work
	decided   time.Time // by when all blocks so far should have their final verdicts
	// faulting plays the events of a phase, and leaves its error in faultErr.
	faulting, observing wait.Group
	faultErr            error
}

func playLive(ctx context.Context, r *Run, on platform) (err error) {
	clock := wait.ClockOf(ctx)
	net, err := newNetwork(r, on, clock)
	if err != nil {
		return err
	}
	l := &live{Run: r, net: net, roomy: r.Plan.Roomy() && !r.Plan.Lossy() && r.Plan.FullLinks() > 0 && r.reached}
	l.faulting.Clock, l.observing.Clock = clock, clock
	ctx, stop := context.WithCancel(ctx)
	defer func() {
		stop()
		if d := r.Director(); d != nil {
			d.Wait()
		}
		l.faulting.Wait()
		l.observing.Wait()
		l.observe()
		err = errors.Join(err, net.close())
	}()
	if err := net.start(ctx); err != nil {
		return err
	}
	l.observing.Go(func() {
		for wait.Sleep(ctx, max(tick, r.Plan.Timing.BlockTime)) {
			if l.observe(); r.Plan.Registry.Failure() != nil {
				stop()
			}
		}
	})
	d, err := director.New(net.directorConfig(l.reveal))
	if err != nil {
		return err
	}
	r.director.Store(d)
	if err := d.Play(ctx, r.options.Loop, director.Cues{BeforePhase: l.beforePhase, AfterPhase: l.afterPhase}); err != nil {
		return err
	}
	return l.seal(ctx)
}

func (l *live) observe() {
	l.Collector.Advance(l.net.clock.Now())
	for _, m := range l.net.members() {
		l.Collector.SetState(m.state())
	}
}

func (l *live) reveal(truth collector.Truth) {
	p := l.Plan
	// Dishonest nodes take their share of a link before they are dropped.
	crowded := len(truth.Rogues) > 0 && p.Limited()
	l.net.mu.Lock()
	truth.Sybils = l.net.crowded
	l.net.mu.Unlock()
	cutOff := truth.Sybils != nil && truth.Sybils.Nodes > 0
	truth.Punctual = truth.Punctual && l.roomy && !l.faulty && !cutOff
	truth.Disturbed = !l.roomy || l.faulty || crowded || cutOff
	l.expect(truth.Announced.Add(p.VerdictTime() + truth.Overtime))
	// A node that is away judges, or changes its verdict, when it is back.
	i := slices.IndexFunc(p.Scenario.Phases, func(p scenario.Phase) bool { return p.Name == truth.Phase })
	if i >= 0 {
		phase := &p.Scenario.Phases[i]
		truth.Disturbed = truth.Disturbed || phase.Join.Light > 0 && (truth.Relents || p.History < phase.Blocks)
		truth.Overtime += l.awayTime(phase)
	}
	l.disturbed = l.disturbed || truth.Disturbed
	l.Collector.Reveal(truth)
	l.Run.reveal(truth)
}

// expect notes a time before which verdicts may still come.
func (l *live) expect(until time.Time) {
	if until.After(l.decided) {
		l.decided = until
	}
}

// awayTime is how long after its first block the last of a phase's nodes may begin to judge it.
func (l *live) awayTime(phase *scenario.Phase) (away time.Duration) {
	p := l.Plan
	for _, event := range phase.Events {
		_, end := p.Span(phase, event)
		away = max(away, end+p.RejoinTime())
	}
	// A block that has left the history is not begun on, and need not stay open.
	if p.History < phase.Blocks {
		away = min(away, time.Duration(p.History)*p.Timing.BlockTime+p.RejoinTime())
	}
	if phase.Join.Light > 0 {
		away = max(away, p.PhaseTime(phase)) + p.VerdictTime() + p.RejoinTime()
	}
	return away
}

func (l *live) beforePhase(ctx context.Context, phase *scenario.Phase, _ uint64) error {
	if len(phase.Events) == 0 {
		return nil
	}
	// A restart or a new link has full nodes ask again for old blocks.
	if err := l.seal(ctx); err != nil {
		return err
	}
	f := newFaults(l.net, phase)
	l.faulty = true
	// Those that start with the first block come before it.
	err := f.play(ctx, 0)
	l.faulting.Go(func() {
		defer f.closeFarEnds()
		l.faultErr = f.play(ctx, math.MaxInt64)
	})
	return err
}

func (l *live) afterPhase(ctx context.Context, phase *scenario.Phase, firstSlot uint64) error {
	if l.faulty {
		l.faulting.Wait()
		if l.faultErr != nil {
			return l.faultErr
		}
		l.faulty = false
		l.awaitReturn(ctx)
	}
	// In a loop, each phase's nodes join once.
	if phase.Join.Light > 0 && len(l.net.lights()) < l.Plan.LightNodes() {
		// By then gossip has forgotten the proofs, so joiners must ask for them.
		if !wait.SleepUntil(ctx, l.decided) {
			return ctx.Err()
		}
		if err := l.net.addLightNodes(ctx, phase.Join.Light, firstSlot); err != nil {
			return err
		}
		l.disturbed = true
		l.awaitReturn(ctx)
	}
	// The next phase's blocks would share the links with these. On a real clock the wait is not worth it while there is room.
	if l.disturbed || !l.Plan.Setting.RealClock && !l.Plan.Setting.Watched {
		return l.seal(ctx)
	}
	return ctx.Err()
}

// awaitReturn gives nodes that were away the time to link up again.
func (l *live) awaitReturn(ctx context.Context) {
	wait.Sleep(ctx, l.Plan.RejoinTime())
	l.expect(l.net.clock.Now().Add(l.Plan.VerdictTime()))
}

// seal waits for the verdicts on all blocks so far, for as long as nodes work on them, and makes them final.
func (l *live) seal(ctx context.Context) error {
	p := l.Plan
	if l.decided.IsZero() {
		return nil
	}
	wait.SleepUntil(ctx, l.decided)
	for patience := p.LongestSilence(); ctx.Err() == nil; wait.Sleep(ctx, max(tick, p.Timing.SampleTimeout/16)) {
		silence := l.net.clock.Since(time.Unix(0, l.net.lastEvent.Load()))
		// What a node that was held up has just done may still change the verdicts of others.
		settled := !l.disturbed || silence >= p.Timing.SampleTimeout
		if settled && l.Collector.Outstanding() == 0 || min(silence, l.net.clock.Since(l.decided)) >= patience {
			l.Collector.Seal()
			l.decided, l.disturbed = time.Time{}, false
			break
		}
	}
	return ctx.Err()
}
