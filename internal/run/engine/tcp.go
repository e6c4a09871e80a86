package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/libp2p/go-libp2p/core/host"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// tcp runs real nodes on loopback sockets, on the real clock.
type tcp struct{}

func (tcp) name() string { return "tcp" }

func (tcp) setting(o Options) (plan.Setting, error) {
	if o.Clock == Virtual {
		return plan.Setting{}, errors.New("the tcp engine has no virtual clock; use --engine sim")
	}
	return plan.Setting{RealClock: true, Watched: o.Watched}, nil
}

func (tcp) check(p *plan.Plan) error {
	if slices.ContainsFunc(links(p.Scenario), func(l keyedLink) bool { return p.Scenario.Written(l.key) }) {
		p.Notes = append(p.Notes, "the tcp engine runs at the speed of loopback, and ignores latency, jitter, bandwidth, loss, slow start and regions")
	}
	return checkLive(p, libp2pCost)
}

func (tcp) needs(p *plan.Plan) Needs {
	// Both ends of every link are in this process, and each host listens.
	const spare = 64
	hosts := 1 + p.Scenario.Nodes.Full + p.Samplers() + mostSybils(p)
	return Needs{Memory: liveMemory(p, libp2pCost), Files: 2*linkCount(p) + hosts + spare}
}

func (tcp) work(p *plan.Plan) work { return liveWork(p, libp2pCost) }

func (tcp) play(ctx context.Context, r *Run) error {
	return playLive(ctx, r, &transport{newHost: func(cfg p2p.Config, _ int, _ scenario.Link) (host.Host, error) { return p2p.NewTCP(cfg) }})
}
