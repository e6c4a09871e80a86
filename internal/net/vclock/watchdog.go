package vclock

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

// pulse shows the outside that the virtual clock moves.
type pulse struct {
	beats atomic.Int64 // since the watchdog last looked
}

// beatUntil beats in the bubble until done is closed. The faster the clock
// runs, the rarer the beats, so that a long sleep stays cheap. When it races
// through weeks the beats stop, since a timer that is always set would hide a
// deadlock from the runtime.
func (p *pulse) beatUntil(done <-chan struct{}, onBeat func()) {
	const (
		shortest         = 100 * time.Millisecond
		longest          = 24 * time.Hour
		beatsPerDoubling = 16
		beatsPerSweep    = 8
	)
	sinceSweep := 0
	for pause := shortest; pause < longest; pause = shortest << (p.beats.Add(1) / beatsPerDoubling) {
		select {
		case <-done:
			return
		case <-time.After(pause):
			onBeat()
		}
		if sinceSweep++; sinceSweep == beatsPerSweep {
			sinceSweep = 0
			sweepTimers()
		}
	}
	<-done
}

// sweepTimers frees the stopped timers. A bubble keeps each, with all that it
// refers to, until it would have rung: for a deadline, a whole closed stream.
// Moving a pending timer makes the runtime tidy up.
func sweepTimers() { time.AfterFunc(time.Hour, func() {}).Reset(time.Nanosecond) }

// watch waits for the bubble to end, or for a span of stuck without progress.
// Spans are counted in looks, so that suspending the process does no harm.
func (b *bubble) watch(stuck time.Duration, ended <-chan error) error {
	// Every look also quickens the pulse, and with it the relay of an interrupt.
	step := min(max(stuck/16, time.Millisecond), time.Second)
	looksPerSpan := int64(stuck / step)
	if stuck <= 0 {
		step, looksPerSpan = time.Second, math.MaxInt64
	}
	var idle, busy int64
	for idle <= looksPerSpan {
		select {
		case err := <-ended:
			return err
		case <-time.After(step + rand.N(step/8)): // out of step with any ticker
		}
		if computing() {
			busy++
		} else {
			idle++
		}
		// A progress bar may be caught drawing now and then; real work is
		// seen again and again.
		if b.pulse.beats.Swap(0) > 0 || busy > looksPerSpan/4 {
			idle, busy = 0, 0
		}
	}
	return fmt.Errorf("%w: nothing has happened for %v; a goroutine waits for a mutex, or for something outside the bubble\n\n%s",
		ErrStuck, stuck, b.stacks())
}

// computing reports whether any goroutine but the caller uses or wants a CPU.
// Unlike CPU time, this holds on a machine too loaded to grant any, and reads
// the same on every operating system.
func computing() bool {
	samples := []metrics.Sample{
		{Name: "/sched/goroutines/running:goroutines"},
		{Name: "/sched/goroutines/runnable:goroutines"},
	}
	metrics.Read(samples)
	return samples[0].Value.Uint64()+samples[1].Value.Uint64() > 1
}
