// Package vclock runs code in virtual time: the clock stands still while any
// goroutine has work, and jumps to the next timer when all of them wait.
//
// It rests on testing/synctest, whose use outside tests works but is not
// supported. This file is the only one that knows.
//
// Code in a bubble must keep three rules.
//   - Never wait for time to pass (sleep, network I/O) while holding a mutex or
//     inside a sync.Once that another goroutine wants: waiting for those stops
//     the clock.
//   - Waiting on a channel made outside, a context's included, stops it too.
//   - Channels, timers, contexts and WaitGroups made inside must not be touched
//     from outside; the runtime ends the process if they are.
package vclock

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"runtime/pprof"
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
	if inBubble() {
		return errors.New("virtual time cannot start inside virtual time")
	}
	b := &bubble{outcome: make(chan error, 1)}
	ended := make(chan error, 1)
	go pprof.Do(context.Background(), b.labels(), func(context.Context) {
		// Deferred, because synctest reports by panic or by Goexit.
		defer func() { ended <- b.verdict(recover()) }()
		synctest.Test(&testing.T{}, func(*testing.T) { b.main(f) })
	})
	return b.watch(stuck, ended)
}

// inBubble relies on virtual time having no monotonic reading.
func inBubble() bool {
	now := time.Now()
	return now == now.Round(0)
}

type bubble struct {
	pulse   pulse
	outcome chan error // how f ended, once it has
}

func (b *bubble) main(f func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		b.call(f)
	}()
	b.pulse.beatUntil(done)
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
