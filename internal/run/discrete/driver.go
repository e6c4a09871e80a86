package discrete

import (
	"context"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/node"
)

// driver is a host as its machine sees it: a role.Driver.
type driver struct{ *Host }

// input is the event that gives a machine one.
type input struct {
	event timeline.Event
	host  *Host
	input role.Input
	// timer says that the machine stops it, also once it has rung, and job that its work comes first.
	timer bool
	job   *role.Job
}

func (h *Host) giveAfter(d time.Duration, in role.Input) *input {
	clock, e := h.net.clock, h.net.inputs.take()
	e.event.Handler, e.host, e.input = e, h, in
	clock.Set(&e.event, clock.Now()+min(d, timeline.Never-clock.Now()))
	return e
}

// give has the machine take an input after all that is due now. It may be called from within a step.
func (h *Host) give(in role.Input) { h.giveAfter(0, in) }

func (e *input) Ring() {
	h, in, job := e.host, e.input, e.job
	if !e.timer {
		e.Stop()
	}
	if job != nil && !h.stopped {
		job.Work(h.net.ctx)
	}
	h.step(in)
}

// Stop is called once, and gives the event back.
func (e *input) Stop() bool {
	n := e.host.net
	n.clock.Remove(&e.event)
	e.host, e.input, e.job, e.timer = nil, nil, nil, false
	n.inputs.put(e)
	return true
}

func (d driver) SetTimer(t *role.Timer) role.Stopper {
	e := d.giveAfter(t.After, t)
	e.timer = true
	return e
}

func (d driver) Run(j *role.Job) role.Stopper {
	if !j.Waits {
		d.giveAfter(0, j).job = j
		return nil
	}
	ctx, cancel := context.WithCancel(d.net.ctx)
	w := &waitingJob{cancel: cancel}
	w.task = d.net.clock.Go(func() {
		j.Work(ctx)
		w.task = nil
		d.give(j)
	})
	return w
}

// waitingJob is one that may sleep, and so runs as a task. That is nil once it has ended.
type waitingJob struct {
	task   *timeline.Task
	cancel context.CancelFunc
}

func (w *waitingJob) Stop() bool {
	w.cancel()
	if w.task != nil {
		w.task.Wake()
	}
	return true
}

func (d driver) Emit(e event.Event) {
	if d.onEvent == nil {
		return
	}
	d.onEvent(node.Event{
		Kind: node.EventKind(e.Kind), Slot: e.Slot, At: e.At, Verdict: node.Verdict(e.Verdict), Reason: node.Reason(e.Reason), Revision: e.Revision, Layer: e.Layer, SHA256: e.SHA256,
		Positions: e.Positions, Missing: e.Missing, Bytes: e.Bytes, Groups: e.Groups, Rebuilt: e.Rebuilt, Ages: e.Ages, Peer: e.Peer,
	})
}

func (d driver) Fail(err error) {
	d.failure = err
	d.stopped = true
	if d.onStop != nil {
		d.onStop(err)
	}
}

func (d driver) IsFull(id peer.ID) bool {
	if c := d.conns[id]; c != nil {
		return c.farIsFull
	}
	other := d.net.hosts[id]
	return other != nil && other.full
}

func (d driver) ClaimOf(id peer.ID) wire.Claim {
	if other := d.net.hosts[id]; other != nil {
		return other.machine.Claim()
	}
	return wire.Claim{}
}

func (d driver) RoundTrip(id peer.ID) time.Duration {
	if c := d.linkTo(id); c != nil {
		return c.roundTrip
	}
	return 0
}

func (d driver) Reading(id peer.ID) (role.Reading, bool) {
	if c := d.linkTo(id); c != nil {
		return role.Reading(c.wire.Reading()), true
	}
	return role.Reading{}, false
}

func (d driver) Received() int64 { return d.access.Received() }
