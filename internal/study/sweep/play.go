package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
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

// Runs counts the runs of the sweep's shard. It means nothing for a bisection.
func (s *Sweep) Runs() int { return s.Shard.share(s.runs()) }

// Play runs what is still to run. If the context ends, or the error is not nil,
// the result is partial. A run that breaks does not stop the others.
func (s *Sweep) Play(ctx context.Context, o Options) (*Result, error) {
	p := &player{Sweep: s, Options: o, log: &log{header: newHeader(&s.Definition, s.Shard), records: map[int]record{}}}
	p.ended.L = &p.mu
	if o.Store != nil {
		maps.Copy(p.log.records, o.Store.earlier.records)
	}
	if s.RealClock {
		o.Jobs = 1 // runs would slow each other, and measure that
	}
	tasks, sideBySide := p.bisect, s.rows()*s.Repeats
	if s.Bisect == nil {
		todo := p.grid()
		tasks, sideBySide = slices.Values(todo), len(todo)
	}
	p.cores = max(1, runtime.GOMAXPROCS(0)/max(1, min(o.Jobs, sideBySide)))
	err := schedule(ctx, tasks, o.Jobs, o.Memory, p.do)
	return p.log.result(), errors.Join(slices.Insert(p.faults, 0, err)...)
}

// player is the state of one Play.
type player struct {
	*Sweep
	Options
	cores int

	mu      sync.Mutex
	log     *log
	faults  []error
	running int
	ended   sync.Cond
}

// task is a run with all that it needs to know of its point.
type task struct {
	run int
	checkedPoint
	measured *Measured
}

func (s *Sweep) task(run int) task {
	point, _ := s.locate(run)
	t := task{run: run, checkedPoint: s.checked[point]}
	if measured, ok := s.Measured[point]; ok {
		t.measured = &measured
	}
	return t
}

func (p *player) grid() (todo []task) {
	for run := p.Shard.Index; run <= p.runs(); run += p.Shard.Count {
		if _, done := p.log.records[run]; !done {
			todo = append(todo, p.task(run))
		}
	}
	p.running = len(todo)
	return todo
}

// bisect yields each run once, as the outcomes of others call for it.
func (p *player) bisect(yield func(task) bool) {
	b := p.log.bisector()
	begun := map[int]bool{}
	for {
		t, ok := p.next(b, begun)
		if !ok || !yield(t) {
			return
		}
	}
}

// next waits until there is a run to play. It reports false if there will be none.
func (p *player) next(b *bisector, begun map[int]bool) (task, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for {
		for run := range b.wanted() {
			point, _ := p.locate(run)
			_, checked := p.checked[point]
			// Other runs would slow the measuring of a new shape.
			if begun[run] || !checked && len(p.Measured) > 0 && p.running > 0 {
				continue
			}
			if !checked {
				if _, err := p.check(point); err != nil {
					err = fmt.Errorf("%w\n--bisect came to %s, which is refused; give a step or a list of values that the scenario takes", err, p.describe(point))
					p.faults = append(p.faults, command.BadInput(err))
					return task{}, false
				}
			}
			begun[run] = true
			p.running++
			return p.task(run), true
		}
		if p.running == 0 {
			return task{}, false
		}
		p.ended.Wait()
	}
}

// do plays a run and keeps its record. Only an error that must stop the sweep is returned.
func (p *player) do(ctx context.Context, t task) error {
	r, err := p.Store.keep(func(events io.Writer) (record, error) { return p.play(ctx, t, p.cores, events) })
	p.mu.Lock()
	defer p.mu.Unlock()
	p.running--
	p.ended.Signal()
	switch {
	case err == nil:
		p.log.records[t.run] = r
		if p.OnRun != nil {
			p.OnRun()
		}
	case errors.As(err, &diskError{}):
		return err
	case ctx.Err() == nil && len(p.faults) < mostFaults:
		p.faults = append(p.faults, fmt.Errorf("run %d broke: %w\n  %s", t.run, err, p.replay(t.run)))
	}
	return nil
}

// schedule starts the tasks in order, until one fails or the context ends.
func schedule(ctx context.Context, tasks iter.Seq[task], jobs int, memory int64, do func(context.Context, task) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(jobs, 1))
	free := semaphore.NewWeighted(memory)
	for t := range tasks {
		need := min(t.memory, memory)
		if free.Acquire(ctx, need) != nil {
			break
		}
		group.Go(func() error {
			defer free.Release(need)
			return do(ctx, t)
		})
	}
	return group.Wait()
}

// play runs one run, and writes its events unless w is nil.
func (s *Sweep) play(ctx context.Context, t task, cores int, w io.Writer) (record, error) {
	if err := ctx.Err(); err != nil {
		return record{}, err
	}
	var counter collector.TrialCounter
	events := bundle.NewEvents(w, t.run)
	options := engine.Options{Engine: s.Engine, Clock: s.Clock, Cores: cores, OnBlock: counter.Add}
	if w != nil {
		options.OnEvent = events.Event
		options.OnBlock = func(b collector.Block) {
			counter.Add(b)
			events.Block(b)
		}
	}
	seeded := *t.scenario
	seeded.Seed = new(s.seed(t.run))
	if t.measured != nil {
		seeded.Compute = t.measured.compute()
	}
	run, err := engine.Prepare(&seeded, options)
	if err != nil {
		return record{}, err
	}
	if digest, err := bundle.PayloadDigest(run.Plan); err != nil || digest != t.payload {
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
	r := record{Tag: bundle.Tag{Type: recordTag.Type, Run: t.run}, Repeat: collector.Repeat{Report: result, Trials: counter.Trials}}
	if s.Bisect != nil {
		r.Measured = t.measured
	}
	return r, err
}
