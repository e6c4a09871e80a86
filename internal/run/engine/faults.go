package engine

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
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
	began time.Time
	steps []step // that are left, in order
	// These go by the event's index.
	cuts    map[int]cut
	farEnds map[int][]func()
}

func newFaults(net *network, phase *scenario.Phase) *faults {
	f := &faults{net: net, began: net.clock.Now(), cuts: map[int]cut{}, farEnds: map[int][]func(){}}
	for i, e := range phase.Events {
		start, end := net.plan.Span(phase, e)
		switch {
		case e.Partition != nil:
			f.addCut(i, start, end, partition(f.group(e.Partition)))
		case e.Eclipse != nil:
			f.addCut(i, start, end, eclipse(f.group(e.Eclipse), net.producer))
		case e.Crash != nil:
			f.addOutage(start, end, f.group(e.Crash))
		case e.HalfOpen != nil:
			f.addHalfOpen(i, start, end, f.group(e.HalfOpen))
		case e.Churn != nil:
			f.addChurn(start, end, e.Churn)
		}
	}
	slices.SortStableFunc(f.steps, func(a, b step) int { return cmp.Compare(a.at, b.at) })
	return f
}

// play takes the steps up to a time.
func (f *faults) play(ctx context.Context, until time.Duration) error {
	for ; len(f.steps) > 0 && f.steps[0].at <= until; f.steps = f.steps[1:] {
		if !wait.SleepUntil(ctx, f.began.Add(f.steps[0].at)) {
			return ctx.Err()
		}
		if err := f.steps[0].do(); err != nil {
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

func (f *faults) addHalfOpen(event int, start, end time.Duration, group []*member) {
	f.steps = append(f.steps,
		step{start, func() error {
			for _, m := range group {
				f.farEnds[event] = append(f.farEnds[event], m.gate.HalfOpen())
			}
			return nil
		}},
		step{end, func() error { f.closeFarEndsOf(event); return nil }})
}

func (f *faults) closeFarEndsOf(event int) {
	for _, closeFarEnds := range f.farEnds[event] {
		closeFarEnds()
	}
	delete(f.farEnds, event)
}

// closeFarEnds leaves no connection behind if the run is interrupted.
func (f *faults) closeFarEnds() {
	for _, event := range slices.Sorted(maps.Keys(f.farEnds)) {
		f.closeFarEndsOf(event)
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
	return f.net.shutDown(group, &stage{})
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
	f.net.linkSybils()
	return nil
}

func (f *faults) addChurn(start, end time.Duration, churn *scenario.Churn) {
	light := f.net.lights()
	for outage, numbers := range f.net.plan.ChurnOutages(churn, plan.Outage{Start: start, End: end}, len(light)) {
		var group []*member
		for _, number := range numbers {
			group = append(group, light[number])
		}
		f.addOutage(outage.Start, outage.End, group)
	}
}
