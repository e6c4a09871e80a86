// Package wait lets time pass, unless a context ends first.
package wait

import (
	"context"
	"sync"
	"time"
)

// Until waits to receive from a channel, for at most d. It reports whether the context still holds.
func Until(ctx context.Context, done <-chan struct{}, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-done:
	case <-timer.C:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// Every calls f after each period, on a goroutine of its own. Stop waits for the call under way.
func Every(period time.Duration, f func()) (stop func()) {
	done := make(chan struct{})
	var calling sync.WaitGroup
	calling.Go(func() {
		ticker := time.NewTicker(period)
		defer ticker.Stop()
		for {
			select {
			case <-done:
				return
			case <-ticker.C:
				f()
			}
		}
	})
	return func() {
		close(done)
		calling.Wait()
	}
}

// Expired reports whether a deadline has passed. The zero time is none.
func Expired(deadline time.Time) bool { return !deadline.IsZero() && time.Until(deadline) <= 0 }

// On is cond.Wait that also wakes at a deadline. It reports false, at once, if that has passed.
func On(cond *sync.Cond, deadline time.Time) bool {
	if Expired(deadline) {
		return false
	}
	if !deadline.IsZero() {
		timer := time.AfterFunc(time.Until(deadline), func() {
			cond.L.Lock() // so that the waiter is asleep by now
			defer cond.L.Unlock()
			cond.Broadcast()
		})
		defer timer.Stop()
	}
	cond.Wait()
	return true
}
