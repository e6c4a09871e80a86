package wait

import (
	"context"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
)

// Clock is the time that some code runs in: the timeline that its context carries, or else Go's own.
// Code that keeps to it, to [Sleep] and to a [Group] runs on both. The zero value is Go's.
type Clock struct{ timeline *timeline.Clock }

// ClockOf returns that of a context.
func ClockOf(ctx context.Context) Clock { return Clock{timeline.Of(ctx)} }

// Now is the present moment.
func (c Clock) Now() time.Time {
	if c.timeline == nil {
		return time.Now()
	}
	return c.timeline.Time()
}

// Since is the time that has passed since a moment.
func (c Clock) Since(t time.Time) time.Duration { return c.Now().Sub(t) }

// Sleep reports whether the time passed before the context ended.
func Sleep(ctx context.Context, d time.Duration) bool {
	if c := timeline.Of(ctx); c != nil {
		return c.Suspend(ctx, d)
	}
	return Until(ctx, nil, d)
}

// SleepUntil is Sleep up to a moment.
func SleepUntil(ctx context.Context, t time.Time) bool { return Sleep(ctx, t.Sub(ClockOf(ctx).Now())) }

// Group is a sync.WaitGroup on a Clock. One caller at a time may Wait.
type Group struct {
	Clock      Clock
	goroutines sync.WaitGroup
	tasks      int
	waiter     *timeline.Task
}

// Go runs f beside the caller.
func (g *Group) Go(f func()) {
	if g.Clock.timeline == nil {
		g.goroutines.Go(f)
		return
	}
	g.tasks++
	g.Clock.timeline.Go(func() {
		f()
		g.tasks--
		if g.tasks == 0 && g.waiter != nil {
			g.waiter.Wake()
		}
	})
}

// Wait returns once all of them have.
func (g *Group) Wait() {
	g.goroutines.Wait()
	if c := g.Clock.timeline; g.tasks > 0 {
		c.WakeCancelled()
		g.waiter = c.Running()
		c.Suspend(context.Background(), timeline.Never)
		g.waiter = nil
	}
}
