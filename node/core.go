package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/routes"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// core drives one role's state machine on a libp2p host.
type core struct {
	host    host.Host
	log     *zap.Logger
	onEvent func(Event)
	onStop  func(error)
	traffic traffic
	gossip  gossip
	// custody is that of the genesis, and may be nil.
	custody *chain.Custody

	// mu is held for each step of the machine, and guards the fields below. A step never waits.
	mu      sync.Mutex
	machine *role.Node
	links   links
	streams map[*role.Exchange]*stream
	// tasks are those that the present step has asked for.
	tasks []task

	ctx    context.Context
	cancel context.CancelCauseFunc
	// lasting ends only once all tasks have, for what they would otherwise wait on for ever.
	lasting context.Context
	end     context.CancelFunc
	running sync.WaitGroup
}

// task does some waiting, and returns the input that comes of it, or nil.
type task func() role.Input

// driver is a core as its machine sees it: a role.Driver. Its methods are called within a step.
type driver struct{ *core }

var errClosed = errors.New("the node is closed")

// start builds a role's machine, and brings it up.
func start[R role.Role](cfg Config, build func(role.Config) (R, error)) (n *core, machine R, err error) {
	n = &core{
		host: cfg.Host, log: cmp.Or(cfg.Logger, zap.NewNop()), onEvent: cfg.OnEvent, onStop: cfg.OnStop,
		traffic: newTraffic(cfg.Carried), gossip: newGossip(), links: newLinks(), streams: map[*role.Exchange]*stream{},
	}
	machineConfig, err := n.machineConfig(cfg)
	if err != nil {
		return nil, machine, err
	}
	n.custody = cfg.Chain.SharedGenesis().Custody
	scheme.Prepare(cfg.Chain.Scheme())
	n.ctx, n.cancel = context.WithCancelCause(context.Background())
	n.lasting, n.end = context.WithCancel(context.Background())
	if machine, err = build(machineConfig); err != nil {
		n.cancel(err)
		n.end()
		return nil, machine, err
	}
	n.machine = machine.Machine()
	n.call(func() { err = n.machine.Start() })
	if err == nil {
		n.startLinks()
		// Before gossip, so that a peer which sees gossip support also sees what kind of node this is.
		n.startStreams()
		n.announceGroups()
		err = n.startGossip()
	}
	if err != nil {
		n.cancel(err)
		return nil, machine, n.Close()
	}
	return n, machine, nil
}

func (n *core) machineConfig(cfg Config) (c role.Config, err error) {
	if cfg.Host == nil || cfg.Chain == nil {
		return c, errors.New("a node needs a Host and a Chain")
	}
	if cfg.Heartbeat < 0 || cfg.Lag < 0 {
		return c, fmt.Errorf("a Heartbeat of %v and a Lag of %v: neither may be negative; 0 takes the default", cfg.Heartbeat, cfg.Lag)
	}
	c = role.Config{
		Driver: driver{n}, Self: cfg.Host.ID(), Chain: cfg.Chain, Route: cfg.Route, Random: cfg.Random, Logger: n.log, Store: cfg.Store,
		Compute: role.Compute(cfg.Compute), Heartbeat: cmp.Or(cfg.Heartbeat, wire.Heartbeat(0)), Lag: cmp.Or(cfg.Lag, wire.RealLag),
	}
	name := cfg.Chain.SharedGenesis().Route
	if c.Route == nil {
		c.Route = routes.Builtin[name]
	}
	if c.Route == nil {
		return c, fmt.Errorf("the genesis names the route %q, which is not built in; set Route", name)
	}
	if c.Random == nil {
		c.Random = sampling.Secure()
	}
	if cfg.Groups != nil {
		c.Cache = &cfg.Groups.cache
		c.Cells = &cfg.Groups.cells
	}
	return c, nil
}

// step gives the machine one input, and returns the tasks that follow. The caller must see that each is worked.
func (n *core) step(in role.Input) []task { return n.stepOn(func() role.Input { return in }) }

// stepOn is step for an input that is made under the lock, and may be nil.
func (n *core) stepOn(input func() role.Input) []task {
	n.mu.Lock()
	defer n.mu.Unlock()
	if in := input(); in != nil {
		n.machine.Step(time.Now(), in)
	}
	n.flushGossip()
	n.flushParts()
	tasks := n.tasks
	n.tasks = nil
	if n.ctx.Err() != nil {
		return nil
	}
	n.running.Add(len(tasks))
	return tasks
}

// give is step for a caller that must not wait.
func (n *core) give(in role.Input) { n.spawn(n.step(in)) }

func (n *core) spawn(tasks []task) {
	for _, t := range tasks {
		go n.work(t)
	}
}

func (n *core) call(f func()) { n.give(role.Call(f)) }

// follow is step for a goroutine that has nothing else to do. It takes the first task itself, and
// the first that follows from that, and so on. Most exchanges then need no further goroutine.
func (n *core) follow(in role.Input) { n.work(n.keepFirst(n.step(in))) }

func (n *core) keepFirst(tasks []task) task {
	if len(tasks) == 0 {
		return nil
	}
	n.spawn(tasks[1:])
	return tasks[0]
}

func (n *core) work(t task) {
	for t != nil {
		in := t()
		t = nil
		if in != nil {
			t = n.keepFirst(n.step(in))
		}
		n.running.Done()
	}
}

// do asks for a task, from within a step.
func (n *core) do(t task) { n.tasks = append(n.tasks, t) }

// await makes a call whose result comes in a later step. begin returns what calls it off, or nil.
func await[T any](ctx context.Context, n *core, begin func(done func(T, error)) (cancel func())) (T, error) {
	var value, none T
	var cancel func()
	ended := make(chan error, 1)
	n.call(func() {
		cancel = begin(func(result T, err error) {
			value = result
			ended <- err
		})
	})
	select {
	case err := <-ended:
		return value, err
	case <-n.ctx.Done():
		return none, context.Cause(n.ctx)
	case <-ctx.Done():
	}
	if cancel != nil {
		n.call(cancel)
	}
	return none, ctx.Err()
}

// cancelled is a role.Stopper.
type cancelled context.CancelFunc

func (c cancelled) Stop() bool {
	c()
	return true
}

func (d driver) SetTimer(t *role.Timer) role.Stopper {
	return time.AfterFunc(t.After, func() { d.follow(t) })
}

func (d driver) Run(j *role.Job) (stopper role.Stopper) {
	ctx := d.ctx
	if j.Waits {
		var cancel context.CancelFunc
		ctx, cancel = context.WithCancel(ctx)
		stopper = cancelled(cancel)
	}
	d.do(func() role.Input {
		j.Work(ctx)
		return j
	})
	return stopper
}

func (d driver) Emit(e event.Event) {
	if d.onEvent != nil {
		d.onEvent(eventOf(e))
	}
}

func (d driver) Fail(err error) {
	d.cancel(err)
	if d.onStop != nil {
		d.onStop(err)
	}
}

// Done is closed once the node is closed, or has stopped because its store, its strategy or its route failed.
func (n *core) Done() <-chan struct{} { return n.ctx.Done() }

// Close stops the node and waits for it. It returns the error that had already
// stopped the node, if any.
func (n *core) Close() error {
	n.call(func() {
		n.cancel(errClosed)
		n.machine.Stop()
	})
	n.running.Wait()
	n.end()
	if cause := context.Cause(n.ctx); !errors.Is(cause, errClosed) {
		return cause
	}
	return nil
}

// Status returns the node's state.
func (n *core) Status() Status {
	var s role.Status
	n.call(func() { s = n.machine.Status() })
	return Status{
		Ready: s.Ready(n.gossip.watch), Deaf: s.Deaf, Links: len(n.host.Network().Peers()), FullNodes: s.FullLinks(n.gossip.watch),
		LatestSlot: s.LatestSlot, LatestVerdict: s.LatestVerdict,
	}
}
