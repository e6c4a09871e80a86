// Package engine runs a scenario: with real nodes in virtual time or over TCP, or as a model.
//
// The model refuses whatever needs time or links:
//
//   - gossip, topology.peers on custody, and expectations on times;
//   - bandwidth, loss, events, and deadlines that are tight for the links or the computing;
//   - delay, release, dishonest nodes other than accomplices, attacks that wrap the server, and a user's route;
//   - join or equivocate while full nodes depend on light nodes' samples;
//   - chain.retry with adaptive or unlinkable disclosure, and a chain.depth that is too short for a branch.
//
// Its download leaves out that a fraud proof cuts sampling short, and that a very short ask_after brings some
// samples twice.
//
// The engine discrete refuses the real clock, and an attack that wraps the server, which may sleep on Go's
// clock.
//
// A run is refused if it would not fit in memory or in the limit on open files. For a side chain whose nodes
// get tens of thousands of tiny symbols, the estimate on sim can be less than half the peak.
package engine

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/director"
	"github.com/pcmtnet/pcmtnet/internal/run/discrete"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// engine is one way to run a plan.
type engine interface {
	name() string
	setting(Options) (plan.Setting, error)
	// check refuses what the engine cannot run, and may add notes to the plan.
	check(*plan.Plan) error
	needs(*plan.Plan) Needs
	work(*plan.Plan) work
	// play feeds the run's collector. It returns the context's error if that ends first.
	play(context.Context, *Run) error
}

var engines = []engine{sim, thin, discreteEngine{}, tcp{}, model{}}

// Names lists the engines, the default first.
func Names() []string { return namesOf(func(engine) bool { return true }) }

func namesOf(suits func(engine) bool) (names []string) {
	for _, e := range engines {
		if suits(e) {
			names = append(names, e.name())
		}
	}
	return names
}

// usualSetting is an engine's without options, which none refuses.
func usualSetting(e engine) plan.Setting {
	setting, _ := e.setting(Options{})
	return setting
}

// Clock is the kind of time that a run keeps.
type Clock string

// The clocks. An engine that is given none uses its own.
const (
	Virtual Clock = "virtual"
	Real    Clock = "real"
)

// Options says how to run a scenario. All of it may be left zero. In virtual time
// the callbacks run inside the bubble: they may lock and write files, but not wait on channels.
type Options struct {
	Engine string
	Clock  Clock
	// Watched paces the blocks for a person, on the real clock. Loop repeats the script until the context ends.
	Watched bool
	Loop    bool
	// Cores is how many the model may keep busy with different blocks. 0 is all.
	Cores int
	// Searched, if set, is a plan of the same nodes and seed. Its searches for stalling sets are not made again.
	Searched *plan.Plan
	// Logger gets the logs of all nodes.
	Logger *zap.Logger
	// OnEvent and OnTruth get the collector's input, from several goroutines. The model has no events.
	OnEvent func(name string, role report.Role, e node.Event)
	OnTruth func(collector.Truth)
	// OnMessage gets each message that crosses a link. Only the discrete engine has any.
	OnMessage func(discrete.Message)
	// OnBlock gets each block's final figures, in order.
	OnBlock func(collector.Block)
	// OnVerdict gets each node's part in them, just before. The model has no nodes.
	OnVerdict func(collector.NodeVerdict)
}

// Run is a scenario that has passed all checks.
type Run struct {
	Plan *plan.Plan
	// Collector may be read while the run plays.
	Collector *collector.Collector

	engine  engine
	options Options
	work    work
	// reached says that links and queues give every light node a way to its samples.
	reached  bool
	director atomic.Pointer[director.Director]
}

// Prepare checks all that can be checked before a run starts. Its errors are the user's to mend.
func Prepare(s *scenario.Scenario, options Options) (*Run, error) {
	i := slices.IndexFunc(engines, func(e engine) bool { return e.name() == options.Engine || options.Engine == "" })
	if i < 0 {
		return nil, fmt.Errorf("unknown engine %q; there are %s", options.Engine, strings.Join(Names(), ", "))
	}
	if !slices.Contains([]Clock{"", Virtual, Real}, options.Clock) {
		return nil, fmt.Errorf("unknown clock %q; there are %s and %s", options.Clock, Virtual, Real)
	}
	e := engines[i]
	if options.OnMessage != nil && !usualSetting(e).Traces {
		tracing := namesOf(func(e engine) bool { return usualSetting(e).Traces })
		return nil, fmt.Errorf("the %s engine cannot trace its messages; use --engine %s", e.name(), words.Or(tracing))
	}
	setting, err := e.setting(options)
	if err != nil {
		return nil, err
	}
	p, err := plan.New(s, setting)
	if err != nil {
		return nil, err
	}
	if earlier := options.Searched; earlier != nil {
		p.Targeted = earlier.Targeted
		p.Learned = earlier.Learned
	}
	for _, check := range []func(*plan.Plan) error{attacks.Check, e.check} {
		if err := check(p); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(e.needs(p).fit(p, e.name(), thisMachine()), p.Registry.Failure()); err != nil {
		return nil, err
	}

	reached := p.WarnOfReach() && !p.ShortQueues()
	measuring := p.Measuring(e.name())
	measuring.RealClock, measuring.OnBlock = setting.RealClock, options.OnBlock
	measuring.OnVerdict, measuring.Repeats = options.OnVerdict, setting.Repeats
	if options.Loop {
		measuring.MaxDigests = collector.EndlessDigests
	}
	return &Run{Plan: p, Collector: collector.NewCollector(measuring), engine: e, options: options, work: e.work(p), reached: reached}, nil
}

// wouldPlay reports whether an engine takes a plan that was made for another.
func wouldPlay(e engine, p *plan.Plan) bool {
	trial := *p
	trial.Notes = nil
	trial.Setting.OneThread = usualSetting(e).OneThread
	return attacks.Check(&trial) == nil && e.check(&trial) == nil
}

// Needs estimates what the run takes of the machine.
func (r *Run) Needs() Needs { return r.engine.needs(r.Plan) }

// Director returns the producer's director, or nil until the network is up.
func (r *Run) Director() *director.Director { return r.director.Load() }

// Play runs the scenario, once. If the context ends first, or the run breaks, the report is partial.
// If an extension fails there is none, since its answers may have reached any figure.
func (r *Run) Play(ctx context.Context) (*report.Report, error) {
	err := r.engine.play(ctx, r)
	result := r.Collector.Finish(err != nil)
	if failure := r.Plan.Registry.Failure(); failure != nil {
		return nil, failure
	}
	if ctx.Err() != nil {
		err = nil // being interrupted is no fault, and the report says so
	}
	return result, err
}

func (r *Run) reveal(truth collector.Truth) {
	if r.options.OnTruth != nil {
		r.options.OnTruth(truth)
	}
}
