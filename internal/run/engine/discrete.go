package engine

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
	machine "github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/run/director"
	"github.com/pcmtnet/pcmtnet/internal/run/discrete"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// discreteEngine runs the nodes' machines from one queue of events.
type discreteEngine struct{}

// Discrete is its name.
const Discrete = "discrete"

// virtualEpoch is where the clocks of sim and thin begin too.
var virtualEpoch = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

func (discreteEngine) name() string { return Discrete }

func (discreteEngine) setting(o Options) (plan.Setting, error) {
	if o.Clock == Real {
		return plan.Setting{}, errors.New("the discrete engine has no real clock; use --engine thin, or --dashboard to watch it at the real clock's pace")
	}
	return plan.Setting{ShapedLinks: true, Watched: o.Watched, Repeats: true, OneThread: true, Traces: true}, nil
}

func (discreteEngine) check(p *plan.Plan) error {
	if p.Scenario.Compute.Measured {
		p.Notes = append(p.Notes, "compute is measured anew for each run, so times differ between runs; the scenario that --out keeps has the figures, and repeats")
	}
	return checkLive(p, discreteCost)
}

func (discreteEngine) needs(p *plan.Plan) Needs { return Needs{Memory: discreteMemory(p)} }

func (discreteEngine) work(p *plan.Plan) work { return liveWork(p, discreteCost) }

func (e discreteEngine) play(ctx context.Context, r *Run) error { return e.host(ctx, r, playLive) }

func (discreteEngine) host(ctx context.Context, r *Run, play player) (err error) {
	p := r.Plan
	clock := &timeline.Clock{Epoch: virtualEpoch, Paced: p.Setting.Watched}
	if clock.Paced {
		clock.Epoch = time.Now().Round(0)
	}
	links := memnet.NewModel(p.Seed, &clock.Queue)
	links.SetRegions(p.Scenario.Network.Regions.Latencies())
	net := discrete.New(clock, links, p.Random(plan.Routers, 0), r.options.OnMessage)
	stuck := clock.Run(ctx, func(ctx context.Context) { err = play(ctx, r, discretePlatform{net}) })
	return cmp.Or(stuck, err)
}

// discretePlatform has hosts without libp2p.
type discretePlatform struct{ net *discrete.Network }

func (discretePlatform) newGate() gate { return &discrete.Gate{} }
func (d discretePlatform) end()        { d.net.End() }

func (n *network) placeOf(m *member) discrete.Place {
	guard, _ := m.gate.(*discrete.Gate)
	return discrete.Place{Name: m.name, ID: m.id, Index: m.index, Link: memnetLink(n.plan, m.link), Gate: guard}
}

func (d discretePlatform) start(n *network, m *member, cfg node.Config) (*instance, error) {
	d.net.OnLink = n.countLink
	h, built, err := discrete.Start(d.net, n.placeOf(m), cfg, func(c machine.Config) (machine.Role, error) { return n.newMachine(m, c) })
	if err != nil {
		return nil, err
	}
	started := &instance{h, h.Info(), h.Unplug, h.Disconnect}
	if producer, ok := built.(*machine.Producer); ok {
		started.node = discrete.Producer{Host: h, Role: producer}
	}
	return started, nil
}

func (n *network) newMachine(m *member, c machine.Config) (machine.Role, error) {
	switch m.role {
	case report.Producer:
		return machine.NewProducer(c, m.key)
	case report.FullNode:
		return machine.NewFull(c)
	case report.Ledger:
		return machine.NewLedger(c, m.key, n.plan.Beacon)
	case report.OracleNode:
		return machine.NewCorruptible(c, m.key)
	}
	return machine.NewLight(c, machine.LightConfig(n.lightConfig(m)))
}

func (d discretePlatform) forDirector(n *network) (director.Producer, director.Hosts) {
	producer := n.producer.running().(discrete.Producer)
	return producer, discreteHosts{producer, d.net, n}
}

// discreteHosts is a director.Hosts.
type discreteHosts struct {
	discrete.Producer
	net     *discrete.Network
	members *network
}

func (d discreteHosts) StartRogue(cfg node.Config, build func(machine.Config) (machine.Role, error)) (director.RogueNode, error) {
	rogue, err := d.members.newRogue()
	if err != nil {
		return nil, err
	}
	h, _, err := discrete.Start(d.net, d.members.placeOf(rogue), cfg, build)
	return h, err
}
