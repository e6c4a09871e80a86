package timeline

import (
	"context"
	"errors"
	"iter"
	"math"
	"time"
)

// Never is the limit of a wait that has none.
const Never = time.Duration(math.MaxInt64)

// ErrStuck says that every task waits, and no event is left to wake one.
var ErrStuck = errors.New("the run is stuck: all of it waits, and nothing is left to happen")

// Clock is a Queue on which plain sequential code can sleep. Such a task is a coroutine, so one thing runs at a time.
type Clock struct {
	Queue
	// Epoch is the moment of time 0.
	Epoch time.Time
	// Paced keeps the clock from running ahead of the real one.
	Paced bool

	running *Task
	// all are the tasks ever made, and idle those that wait for more work.
	all, idle []*Task
}

// Time is the present moment.
func (c *Clock) Time() time.Time { return c.Epoch.Add(c.now) }

// Task is a function that may be suspended.
type Task struct {
	clock  *Clock
	event  Event
	work   func()
	resume func() (struct{}, bool)
	yield  func(struct{}) bool
	stop   func()
	// suspended is the context that it waits in, or nil.
	suspended context.Context
}

type clockKey struct{}

// Of returns the clock that a context's task runs on, or nil.
func Of(ctx context.Context) *Clock {
	c, _ := ctx.Value(clockKey{}).(*Clock)
	return c
}

// Context puts the clock into a context.
func (c *Clock) Context(ctx context.Context) context.Context {
	return context.WithValue(ctx, clockKey{}, c)
}

// Run runs events until main has returned. If the context ends, the tasks that wait in it are woken.
func (c *Clock) Run(ctx context.Context, main func(context.Context)) error {
	const stepsPerLook, pacing = 1 << 10, 2 * time.Millisecond
	defer c.stopTasks()
	ended, interrupted := false, false
	c.Go(func() {
		main(c.Context(ctx))
		ended = true
	})
	began := time.Now()
	for !ended {
		if !interrupted && ctx.Err() != nil {
			interrupted = true
			c.WakeCancelled()
		}
		limit := Never
		if c.Paced && !interrupted {
			limit = time.Since(began)
		}
		steps := 0
		for steps < stepsPerLook && !ended && c.Step(limit) {
			steps++
		}
		switch {
		case ended || steps == stepsPerLook:
		case c.Len() == 0:
			return ErrStuck
		default:
			time.Sleep(pacing)
		}
	}
	return nil
}

func (c *Clock) stopTasks() {
	for _, t := range c.all {
		c.running = t
		t.stop()
	}
}

// Go starts a task, after the events that are due now. The result stands for it only until it ends.
func (c *Clock) Go(work func()) *Task {
	var t *Task
	if last := len(c.idle) - 1; last >= 0 {
		t = c.idle[last]
		c.idle = c.idle[:last]
	} else {
		t = &Task{clock: c}
		t.event.Handler = Func(t.run)
		t.resume, t.stop = iter.Pull(t.serve)
		c.all = append(c.all, t)
	}
	t.work = work
	c.Set(&t.event, c.now)
	return t
}

// serve does one piece of work after another, since a new coroutine must grow its stack anew.
func (t *Task) serve(yield func(struct{}) bool) {
	t.yield = yield
	for more := true; more; more = yield(struct{}{}) {
		t.work()
		t.work = nil
		t.clock.idle = append(t.clock.idle, t)
	}
}

func (t *Task) run() {
	t.clock.running = t
	t.resume()
	t.clock.running = nil
}

// Running returns the task that calls it.
func (c *Clock) Running() *Task { return c.running }

// Suspend has the running task wait until it is woken, for some time at most. It reports whether the context still holds.
func (c *Clock) Suspend(ctx context.Context, limit time.Duration) bool {
	if ctx.Err() != nil {
		return false
	}
	t := c.running
	t.suspended = ctx
	if limit < Never-c.now {
		c.Set(&t.event, c.now+limit)
	}
	goesOn := t.yield(struct{}{})
	t.suspended = nil
	return goesOn && ctx.Err() == nil
}

// Wake ends a task's wait, if it is suspended.
func (t *Task) Wake() {
	if t.suspended != nil {
		t.clock.Set(&t.event, t.clock.now)
	}
}

// WakeCancelled wakes the tasks whose contexts have ended. Nothing else tells the clock of that.
func (c *Clock) WakeCancelled() {
	for _, t := range c.all {
		if t.suspended != nil && t.suspended.Err() != nil {
			t.Wake()
		}
	}
}
