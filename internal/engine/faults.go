package engine

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/attack"
	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
)

// step is one change to the network, at a time after the phase's first block.
type step struct {
	at time.Duration
	do func() error
}

// cut reports whether two nodes cannot reach each other. A dishonest node is nil.
type cut func(a, b *member) bool

// faults plays the events of one phase.
type faults struct {
	net   *network
	steps []step
	cuts  map[int]cut // by the event's index
}

// span gives the start and end of an event.
func (l *live) span(phase *scenario.Phase, e scenario.Event) (start, end time.Duration) {
	if e.For > 0 {
		return e.At, e.At + e.For
	}
	return e.At, max(l.phaseTime(phase), e.At+l.verdictTime())
}

func (l *live) playFaults(ctx context.Context, phase *scenario.Phase) error {
	began := time.Now()
	f := &faults{net: l.net, cuts: map[int]cut{}}
	for i, e := range phase.Events {
		start, end := l.span(phase, e)
		switch {
		case e.Partition != nil:
			f.addCut(i, start, end, partition(f.group(e.Partition)))
		case e.Eclipse != nil:
			f.addCut(i, start, end, eclipse(f.group(e.Eclipse), l.net.producer))
		case e.Crash != nil:
			f.addOutage(start, end, f.group(e.Crash))
		case e.Churn != nil:
			f.addChurn(start, end, e.Churn)
		}
	}
	slices.SortStableFunc(f.steps, func(a, b step) int { return cmp.Compare(a.at, b.at) })
	for _, s := range f.steps {
		if !attack.Sleep(ctx, time.Until(began.Add(s.at))) {
			return ctx.Err()
		}
		if err := s.do(); err != nil {
			return err
		}
	}
	return nil
}

func (f *faults) group(g *scenario.Group) (members []*member) {
	light := f.net.lights()
	for _, number := range g.Light {
		members = append(members, light[number])
	}
	for _, number := range g.Full {
		members = append(members, f.net.full[number])
	}
	for _, number := range g.Oracle {
		members = append(members, f.net.oracle[number])
	}
	if g.Producer {
		members = append(members, f.net.producer)
	}
	return members
}

func setOf(members []*member) map[*member]bool {
	set := make(map[*member]bool, len(members))
	for _, m := range members {
		set[m] = true
	}
	return set
}

func partition(group []*member) cut {
	inside := setOf(group)
	return func(a, b *member) bool { return inside[a] != inside[b] }
}

func eclipse(group []*member, producer *member) cut {
	victim := setOf(group)
	honest := func(m *member) bool { return m != nil && m != producer }
	return func(a, b *member) bool { return victim[a] && honest(b) || victim[b] && honest(a) }
}

func (f *faults) addCut(event int, start, end time.Duration, c cut) {
	f.steps = append(f.steps,
		step{start, func() error { f.cuts[event] = c; f.applyCuts(); return nil }},
		step{end, func() error { delete(f.cuts, event); f.applyCuts(); return nil }})
}

func (f *faults) applyCuts() {
	var cuts []cut
	for _, c := range f.cuts {
		cuts = append(cuts, c)
	}
	for _, m := range f.net.members() {
		m.gate.Set(func(id peer.ID) bool {
			other := f.net.member(id)
			return slices.ContainsFunc(cuts, func(c cut) bool { return c(m, other) })
		})
	}
}

func (f *faults) addOutage(start, end time.Duration, group []*member) {
	f.steps = append(f.steps,
		step{start, func() error { return f.crash(group) }},
		step{end, func() error { return f.restart(group) }})
}

func (f *faults) crash(group []*member) error {
	for _, m := range group {
		m.outages++
	}
	return shutDown(group)
}

func (f *faults) restart(group []*member) error {
	for _, m := range group {
		if m.outages--; m.outages == 0 {
			if err := f.net.boot(m); err != nil {
				return err
			}
		}
	}
	// Over TCP they are back on new ports.
	f.net.link(f.net.members())
	return nil
}

func (f *faults) addChurn(start, end time.Duration, churn *scenario.Churn) {
	p, light := f.net.plan, f.net.lights()
	every := cmp.Or(churn.Every, 2*p.Timing.BlockTime)
	down := max(1, int(math.Round(churn.Share*float64(len(light)))))
	for at := start; at < end; at += every {
		var group []*member
		for _, number := range p.Random(plan.Churn, uint64(at)).Perm(len(light))[:down] {
			group = append(group, light[number])
		}
		f.addOutage(at, min(at+every, end), group)
	}
}
