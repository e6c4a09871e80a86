package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/libp2p/go-libp2p/core/host"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	thinnet "github.com/pcmtnet/pcmtnet/internal/net/thin"
	"github.com/pcmtnet/pcmtnet/internal/net/vclock"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// stuckAfter is how long virtual time may stand still with nothing computing.
const stuckAfter = 30 * time.Second

// simulated runs real nodes over a network in memory.
type simulated struct {
	label string
	// hosts returns what makes them.
	hosts func(*memnet.Network) hostMaker
	cost  hostCost
}

// A run is large from so many nodes that sample, or so many of their verdicts: sim then takes ten seconds or more.
const (
	largeNetwork = 1000
	manyVerdicts = 20_000
)

type hostMaker func(cfg p2p.Config, index int, link memnet.Link) (host.Host, error)

// sim has libp2p's own hosts, and thin those that only take their time.
var (
	sim  = simulated{label: "sim", hosts: libp2pHosts, cost: libp2pCost}
	thin = simulated{label: "thin", hosts: thinHosts, cost: thinCost}
)

func libp2pHosts(net *memnet.Network) hostMaker {
	return func(cfg p2p.Config, index int, link memnet.Link) (host.Host, error) {
		return p2p.NewMemory(cfg, net, index, link)
	}
}

func thinHosts(net *memnet.Network) hostMaker {
	hosts := thinnet.New(net)
	return func(cfg p2p.Config, index int, link memnet.Link) (host.Host, error) {
		return p2p.NewThin(cfg, hosts, index, link)
	}
}

func (e simulated) name() string { return e.label }

func (simulated) setting(o Options) (plan.Setting, error) {
	if o.Watched && o.Clock == Virtual {
		return plan.Setting{}, errors.New("a run in virtual time cannot be watched; leave out --clock virtual")
	}
	return plan.Setting{RealClock: o.Watched || o.Clock == Real, ShapedLinks: true, Watched: o.Watched}, nil
}

func (e simulated) check(p *plan.Plan) error {
	if nodes := p.Samplers(); nodes >= largeNetwork || float64(nodes)*float64(p.Blocks()) >= manyVerdicts {
		if faster := e.faster(p); faster != "" {
			p.Notes = append(p.Notes, fmt.Sprintf("--engine %s gives the same verdicts for a run of this size, faster and in less memory", faster))
		}
	}
	return checkLive(p, e.cost)
}

// faster names the quickest engine with nodes that plays the plan too, unless that is this one.
func (e simulated) faster(p *plan.Plan) string {
	switch {
	case (!p.Setting.RealClock || p.Setting.Watched) && wouldPlay(discreteEngine{}, p):
		return Discrete
	case e.label == thin.label:
		return ""
	}
	return thin.label
}

func (e simulated) needs(p *plan.Plan) Needs { return Needs{Memory: liveMemory(p, e.cost)} }

func (e simulated) work(p *plan.Plan) work { return liveWork(p, e.cost) }

func (e simulated) play(ctx context.Context, r *Run) error { return e.host(ctx, r, playLive) }

func (e simulated) host(ctx context.Context, r *Run, play player) error {
	if r.Plan.Setting.RealClock {
		return play(ctx, r, e.transport(r.Plan))
	}
	var err error
	bubbleErr := vclock.RunContext(ctx, stuckAfter, func(ctx context.Context) { err = play(ctx, r, e.transport(r.Plan)) })
	if bubbleErr != nil {
		return bubbleErr
	}
	return err
}

func (e simulated) transport(p *plan.Plan) *transport {
	t, net := &transport{}, memnet.New(p.Seed)
	net.SetRegions(p.Scenario.Network.Regions.Latencies())
	newHost := e.hosts(net)
	t.newHost = func(cfg p2p.Config, index int, link scenario.Link) (host.Host, error) {
		return newHost(cfg, index, memnetLink(p, link))
	}
	if p.Limited() {
		t.carried = net.Carried
	}
	return t
}

func memnetLink(p *plan.Plan, link scenario.Link) memnet.Link {
	return memnet.Link{
		Latency: *link.Latency, Jitter: *link.Jitter, Up: *link.Up, Down: *link.Down,
		Loss: link.Lost(), SlowStart: link.StartsSlowly(), Region: max(0, p.Scenario.Network.Regions.Index(link.Region)),
	}
}
