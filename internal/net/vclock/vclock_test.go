package vclock_test

import (
	"context"
	"errors"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"weak"

	"github.com/pcmtnet/pcmtnet/internal/net/vclock"
)

const (
	patient   = time.Minute
	impatient = 100 * time.Millisecond
)

// A new Go release could break synctest outside tests, and only there.
func TestWorksFromMain(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "run", "./testdata/program").CombinedOutput()
	const want = "slept 24h0m0s\n<nil>\npanic true\ndeadlock true\nleak true\nstuck true\nslept 24h0m0s\n<nil>\n"
	if err != nil || string(out) != want {
		t.Errorf("the program ended with %v and printed:\n%s", err, out)
	}
}

func TestBubblesRunAtOnceWithClocksOfTheirOwn(t *testing.T) {
	const bubbles = 4
	var inside atomic.Int32
	var all sync.WaitGroup
	for i := range bubbles {
		all.Go(func() {
			want, slept := time.Duration(i+1)*365*24*time.Hour, time.Duration(0)
			err := vclock.Run(patient, func() {
				start := time.Now()
				for inside.Add(1); inside.Load() < bubbles; {
					runtime.Gosched()
				}
				time.Sleep(want)
				slept = time.Since(start)
			})
			if err != nil || slept != want {
				t.Errorf("slept %v of %v: %v", slept, want, err)
			}
		})
	}
	all.Wait()
}

func waitForEver() { <-make(chan struct{}) }

func tickForEver() {
	for {
		time.Sleep(time.Second)
	}
}

func lockTwice() {
	var mu sync.Mutex
	mu.Lock()
	time.AfterFunc(time.Second, mu.Unlock)
	mu.Lock()
}

func TestFailuresNameTheirCause(t *testing.T) {
	outside := make(chan struct{})
	for name, c := range map[string]struct {
		f        func()
		stuck    time.Duration
		want     error
		mentions string
	}{
		"panic":           {func() { panic("out of cheese") }, patient, vclock.ErrPanic, "out of cheese"},
		"panic with leak": {func() { go tickForEver(); panic("first") }, patient, vclock.ErrPanic, "first"},
		"goexit":          {runtime.Goexit, patient, vclock.ErrPanic, "Goexit"},
		"deadlock":        {waitForEver, patient, vclock.ErrDeadlock, "waitForEver"},
		"unwatched":       {waitForEver, 0, vclock.ErrDeadlock, "waitForEver"},
		"blocked leak":    {func() { go waitForEver() }, patient, vclock.ErrLeak, "waitForEver"},
		"ticking leak":    {func() { go tickForEver() }, patient, vclock.ErrLeak, "tickForEver"},
		"mutex":           {lockTwice, impatient, vclock.ErrStuck, "lockTwice"},
		"outside channel": {func() { <-outside }, impatient, vclock.ErrStuck, "vclock_test.go"},
	} {
		t.Run(name, func(t *testing.T) {
			err := vclock.Run(c.stuck, c.f)
			if !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.mentions) {
				t.Fatalf("got %v\nwant %q mentioning %q", err, c.want, c.mentions)
			}
			if c.mentions != "waitForEver" && strings.Contains(err.Error(), "waitForEver") {
				t.Errorf("the error shows another bubble's goroutines: %v", err)
			}
		})
	}
}

func TestSleepersMayFinishAfterF(t *testing.T) {
	if err := vclock.Run(patient, func() { go time.Sleep(30 * time.Second) }); err != nil {
		t.Error(err)
	}
}

func TestLongComputationIsProgress(t *testing.T) {
	var enough atomic.Bool
	time.AfterFunc(4*impatient, func() { enough.Store(true) })
	err := vclock.Run(impatient, func() {
		for !enough.Load() {
			runtime.KeepAlive(&enough)
		}
	})
	if err != nil {
		t.Error(err)
	}
}

// A run that is paced to the real clock uses next to no CPU.
func TestMovingClockIsProgress(t *testing.T) {
	pace := time.NewTicker(impatient / 10)
	defer pace.Stop()
	steps := make(chan struct{})
	go func() {
		defer close(steps)
		for range 40 {
			<-pace.C
			steps <- struct{}{}
		}
	}()
	err := vclock.Run(impatient, func() {
		for range steps {
			time.Sleep(time.Second)
		}
	})
	if err != nil {
		t.Error(err)
	}
}

func TestBubblesDoNotNest(t *testing.T) {
	var inner error
	outer := vclock.Run(patient, func() { inner = vclock.Run(patient, func() {}) })
	if outer != nil || inner == nil {
		t.Errorf("outer: %v; inner: %v", outer, inner)
	}
}

func TestInterruptReachesTheBubble(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	started := make(chan struct{})
	go func() {
		<-started
		interrupt()
	}()
	for range 2 { // the second run is interrupted before it starts
		err := vclock.RunContext(ctx, patient, func(inside context.Context) {
			if ctx.Err() == nil {
				close(started)
				for ctx.Err() == nil {
					runtime.Gosched()
				}
			}
			select {
			case <-inside.Done():
			case <-time.After(time.Second):
				t.Error("a virtual second after the interrupt, the bubble has not heard of it")
			}
		})
		if err != nil {
			t.Error(err)
		}
	}
}

func TestStoppedTimersAreFreed(t *testing.T) {
	err := vclock.Run(patient, func() {
		stream := new([1 << 10]byte)
		held := weak.Make(stream)
		deadline := time.AfterFunc(time.Hour, func() { clear(stream[:]) })
		for range 10 { // the runtime does drop a stopped timer that is last in its heap
			defer time.AfterFunc(2*time.Hour, func() {}).Stop()
		}
		deadline.Stop()
		time.Sleep(10 * time.Minute)
		runtime.GC()
		if held.Value() != nil {
			t.Error("a stopped timer still holds its function's memory")
		}
	})
	if err != nil {
		t.Error(err)
	}
}
