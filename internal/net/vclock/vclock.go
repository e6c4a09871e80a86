// Package vclock runs code in virtual time: the clock stands still while any
// goroutine has work, and jumps to the next timer when all of them wait.
//
// It rests on testing/synctest, whose use outside tests works but is not
// supported. This file is the only one that knows.
//
// Avoid Reset on a timer or ticker that is pending or was lately waited on:
// each makes the runtime walk all the bubble's timers. Make a new one instead.
//
// Code in a bubble must keep three rules.
//   - Never wait for time to pass (sleep, network I/O) while holding a mutex or
//     inside a sync.Once that another goroutine wants: waiting for those stops
//     the clock.
//   - Waiting on a channel made outside stops it too.
//   - Channels, timers, contexts and WaitGroups made inside must not be touched
//     from outside; the runtime ends the process if they are. A context makes
//     its channel on first use, so take none inside but through RunContext.
package vclock

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"runtime/pprof"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// The ways in which Run fails. Its errors wrap one of these, and go on to show
// the stacks of the goroutines concerned.
var (
	ErrPanic    = errors.New("panic in virtual time")
	ErrDeadlock = errors.New("deadlock in virtual time: every goroutine waits and no timer is set")
	ErrLeak     = errors.New("goroutines outlived the run in virtual time")
	ErrStuck    = errors.New("virtual time is stuck")
)

// grace is the virtual time that goroutines get to end after f has returned.
// Some of pubsub's sleep without watching their context.
const grace = time.Minute

// Run calls f in a new bubble of virtual time, and returns when f and all the
// goroutines that it started have ended. Any number of bubbles may run at once,
// but not one inside another.
//
// If the clock stands still and the process is idle for the real duration
// stuck, Run gives the bubble up; 0 waits for ever. After any error, what is
// left of the bubble stays in memory. A panic on another goroutine than f's
// ends the process, as it always does.
func Run(stuck time.Duration, f func()) error {
	return RunContext(context.Background(), stuck, func(context.Context) { f() })
}

// RunContext is Run for work that can be interrupted. It gives f a context of
// the bubble's own, without ctx's values or deadline, and cancels it when f
// returns or when the virtual clock moves on after ctx has ended.
func RunContext(ctx context.Context, stuck time.Duration, f func(context.Context)) error {
	if inBubble() {
		return errors.New("virtual time cannot start inside virtual time")
	}
	b := &bubble{outcome: make(chan error, 1)}
	ended := make(chan error, 1)
	go pprof.Do(context.Background(), b.labels(), func(context.Context) {
		// Deferred, because synctest reports by panic or by Goexit.
		defer func() { ended <- b.verdict(recover()) }()
		synctest.Test(&testing.T{}, func(*testing.T) { b.main(ctx, f) })
	})
	return b.watch(stuck, ended)
}

// inBubble relies on virtual time having no monotonic reading.
func inBubble() bool { return !strings.Contains(time.Now().String(), " m=") }

type bubble struct {
	pulse   pulse
	outcome chan error // how f ended, once it has
}

func (b *bubble) main(outside context.Context, f func(context.Context)) {
	inside, cancel := context.WithCancel(context.Background())
	relay := func() {
		if outside.Err() != nil { // Err, unlike Done, ties no channel to the bubble
			cancel()
		}
	}
	relay()
	done := make(chan struct{})
	go func() {
		defer close(done)
		b.call(func() { f(inside) })
	}()
	b.pulse.beatUntil(done, relay)
	cancel()
	time.Sleep(grace)
}

func (b *bubble) call(f func()) {
	err := fmt.Errorf("%w: runtime.Goexit was called", ErrPanic)
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v\n\n%s", ErrPanic, cause, debug.Stack())
		}
		b.outcome <- err
	}()
	f()
	err = nil
}

// verdict is Run's result, given what synctest panicked with, if anything.
func (b *bubble) verdict(complaint any) error {
	select {
	case err := <-b.outcome:
		if err == nil && complaint != nil {
			return fmt.Errorf("%w\n\n%s", ErrLeak, b.stacks())
		}
		return err
	default:
		return fmt.Errorf("%w (%v)\n\n%s", ErrDeadlock, complaint, b.stacks())
	}
}
