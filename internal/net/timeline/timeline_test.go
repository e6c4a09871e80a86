package timeline

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// A plain list, searched for its least time and counter, says what must run next.
func TestEventsRunByTimeAndThenInTheOrderOfSetting(t *testing.T) {
	type entry struct {
		at           time.Duration
		order, index int
	}
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		var q Queue
		var waiting []entry
		events := make([]Event, 300)
		order, rung := 0, 0
		drop := func(index int) { waiting = slices.DeleteFunc(waiting, func(e entry) bool { return e.index == index }) }
		change := func() {
			index := random.IntN(len(events))
			drop(index)
			if random.IntN(5) == 0 {
				q.Remove(&events[index])
				return
			}
			// Some lie in the past, many coincide, and the rest span all digits.
			at := q.Now() + time.Duration(random.Int64N(1<<random.IntN(50))) - 2
			q.Set(&events[index], at)
			order++
			waiting = append(waiting, entry{max(at, q.Now()), order, index})
		}
		first := func() entry {
			return slices.MinFunc(waiting, func(a, b entry) int { return cmp.Or(cmp.Compare(a.at, b.at), a.order-b.order) })
		}
		for index := range events {
			events[index].Handler = Func(func() {
				if want := first(); want.index != index || want.at != q.Now() {
					t.Fatalf("seed %d: event %d ran at %v, in place of %+v", seed, index, q.Now(), want)
				}
				rung++
				drop(index)
				change()
			})
		}
		for range 500 {
			for range 8 {
				change()
			}
			if next, found := q.Next(); q.Len() != len(waiting) || found && next != first().at {
				t.Fatalf("seed %d: %d wait, the next at %v; want %d", seed, q.Len(), next, len(waiting))
			}
			to := q.Now() + time.Duration(random.Int64N(1<<random.IntN(44)))
			q.Advance(to)
			if q.Now() != to || len(waiting) > 0 && first().at <= to {
				t.Fatalf("seed %d: advancing to %v stopped at %v", seed, to, q.Now())
			}
		}
		if rung < 2000 {
			t.Fatalf("only %d events ran", rung)
		}
	}
}

func TestTasksSleepWakeAndTakeNoRealTime(t *testing.T) {
	var c Clock
	var log []time.Duration
	err := c.Run(t.Context(), func(ctx context.Context) {
		main := Of(ctx).Running()
		c.Go(func() {
			c.Suspend(ctx, time.Hour)
			log = append(log, c.Now())
			main.Wake()
		})
		c.Suspend(ctx, 24*time.Hour)
		c.Suspend(ctx, time.Minute)
		log = append(log, c.Now())
	})
	if want := []time.Duration{time.Hour, 61 * time.Minute}; err != nil || !slices.Equal(log, want) {
		t.Errorf("%v, %v; want %v", log, err, want)
	}
}

func TestAnEndedContextWakesItsTasksWhileEventsGoOn(t *testing.T) {
	var c Clock
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var tick Event
	tick.Handler = Func(func() {
		c.Set(&tick, c.Now()+time.Second)
		if c.Now() == time.Minute {
			cancel()
		}
	})
	c.Set(&tick, 0)
	held := true
	if err := c.Run(ctx, func(ctx context.Context) { held = c.Suspend(ctx, Never) }); err != nil || held || c.Now() > time.Hour {
		t.Errorf("%v at %v, and the context held: %t", err, c.Now(), held)
	}
}

func TestAWaitThatNothingCanEndIsAnError(t *testing.T) {
	var c Clock
	if err := c.Run(t.Context(), func(ctx context.Context) { c.Suspend(ctx, Never) }); !errors.Is(err, ErrStuck) {
		t.Errorf("got %v", err)
	}
}

func TestAPacedClockIsNeverAheadOfTheRealOne(t *testing.T) {
	const sleep = 30 * time.Millisecond
	c, began := Clock{Paced: true}, time.Now()
	if err := c.Run(t.Context(), func(ctx context.Context) { c.Suspend(ctx, sleep) }); err != nil || c.Now() != sleep || time.Since(began) < sleep {
		t.Errorf("%v: it is at %v after %v", err, c.Now(), time.Since(began))
	}
}
