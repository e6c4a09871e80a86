package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
)

// Options says how to play a sweep.
type Options struct {
	// Jobs is the most runs at once, and Memory the most that they may need together.
	// A run that needs more than all of it runs alone.
	Jobs   int
	Memory int64
	// Store is nil to keep nothing.
	Store *Store
	// OnRun, if set, is called when a run has ended well, one call at a time.
	OnRun func()
}

// Runs counts the runs of the sweep's shard.
func (s *Sweep) Runs() int { return s.Shard.share(s.runs()) }

// Play runs what is still to run. If the context ends, or the error is not nil,
// the result is partial. A run that breaks does not stop the others.
func (s *Sweep) Play(ctx context.Context, o Options) (*Result, error) {
	l := &log{header: newHeader(&s.Definition, s.Shard), records: map[int]record{}}
	if o.Store != nil {
		maps.Copy(l.records, o.Store.earlier.records)
	}
	var todo []task
	for run := s.Shard.Index; run <= s.runs(); run += s.Shard.Count {
		if _, done := l.records[run]; !done {
			point, _ := s.locate(run)
			todo = append(todo, task{run, s.checked[point].memory})
		}
	}
	if s.RealClock {
		o.Jobs = 1 // runs would slow each other, and measure that
	}
	cores := max(1, runtime.GOMAXPROCS(0)/max(1, min(o.Jobs, len(todo))))
	var mu sync.Mutex
	var broke []error
	err := schedule(ctx, todo, o.Jobs, o.Memory, func(ctx context.Context, run int) error {
		r, err := o.Store.keep(func(events io.Writer) (record, error) { return s.play(ctx, run, cores, events) })
		mu.Lock()
		defer mu.Unlock()
		switch {
		case err == nil:
			if l.records[run] = r; o.OnRun != nil {
				o.OnRun()
			}
		case errors.As(err, &diskError{}):
			return err
		case ctx.Err() == nil && len(broke) < mostFaults:
			broke = append(broke, fmt.Errorf("run %d broke: %w\n  %s", run, err, s.replay(run)))
		}
		return nil
	})
	return l.result(), errors.Join(slices.Insert(broke, 0, err)...)
}

type task struct {
	run    int
	memory int64
}

// schedule starts the tasks in order, until one fails or the context ends.
func schedule(ctx context.Context, tasks []task, jobs int, memory int64, do func(context.Context, int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(jobs, 1))
	free := semaphore.NewWeighted(memory)
	for _, t := range tasks {
		need := min(t.memory, memory)
		if free.Acquire(ctx, need) != nil {
			break
		}
		group.Go(func() error {
			defer free.Release(need)
			return do(ctx, t.run)
		})
	}
	return group.Wait()
}

// play runs one run, and writes its events unless w is nil.
func (s *Sweep) play(ctx context.Context, number, cores int, w io.Writer) (record, error) {
	if err := ctx.Err(); err != nil {
		return record{}, err
	}
	var counter collector.TrialCounter
	events := bundle.NewEvents(w, number)
	options := engine.Options{Engine: s.Engine, Clock: s.Clock, Cores: cores, OnBlock: counter.Add}
	if w != nil {
		options.OnEvent = events.Event
		options.OnBlock = func(b collector.Block) {
			counter.Add(b)
			events.Block(b)
		}
	}
	point, _ := s.locate(number)
	seeded := *s.checked[point].scenario
	seeded.Seed = new(s.seed(number))
	if measured, ok := s.Measured[point]; ok {
		seeded.Compute = measured.compute()
	}
	run, err := engine.Prepare(&seeded, options)
	if err != nil {
		return record{}, err
	}
	if digest, err := bundle.PayloadDigest(run.Plan); err != nil || digest != s.checked[point].payload {
		return record{}, cmp.Or(err, fmt.Errorf("%s has changed since the sweep began", cmp.Or(seeded.Payload.File, seeded.Payload.Files, seeded.Payload.Shares)))
	}
	counter = collector.TrialCounter{Scenario: &seeded, Layout: run.Plan.Scheme, Sampling: run.Plan.Sampling.Plan}
	result, err := run.Play(ctx)
	if writeErr := events.Close(); writeErr != nil {
		return record{}, diskError{writeErr}
	}
	if err == nil && result.Partial {
		err = context.Canceled
	}
	return record{Tag: bundle.Tag{Type: recordTag.Type, Run: number}, Repeat: collector.Repeat{Report: result, Trials: counter.Trials}}, err
}
