package engine

import (
	"context"
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/host"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/net/vclock"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// stuckAfter is how long virtual time may stand still with nothing computing.
const stuckAfter = 30 * time.Second

// sim runs real nodes on libp2p hosts over a network in memory.
type sim struct{}

func (sim) name() string { return "sim" }

func (sim) setting(o Options) (plan.Setting, error) {
	if o.Watched && o.Clock == Virtual {
		return plan.Setting{}, errors.New("a run in virtual time cannot be watched; leave out --clock virtual")
	}
	return plan.Setting{RealClock: o.Watched || o.Clock == Real, ShapedLinks: true, Watched: o.Watched}, nil
}

func (sim) check(p *plan.Plan) error { return checkLive(p) }

func (sim) needs(p *plan.Plan) Needs { return Needs{Memory: liveMemory(p)} }

func (sim) play(ctx context.Context, r *Run) error {
	if r.Plan.Setting.RealClock {
		return playLive(ctx, r, memoryTransport(r.Plan))
	}
	var err error
	bubbleErr := vclock.RunContext(ctx, stuckAfter, func(ctx context.Context) { err = playLive(ctx, r, memoryTransport(r.Plan)) })
	if bubbleErr != nil {
		return bubbleErr
	}
	return err
}

func memoryTransport(p *plan.Plan) (t transport) {
	net := memnet.New(p.Seed)
	t.newHost = func(cfg p2p.Config, index int, link scenario.Link) (host.Host, error) {
		return p2p.NewMemory(cfg, net, index, memnet.Link{Latency: *link.Latency, Jitter: *link.Jitter, Up: *link.Up, Down: *link.Down})
	}
	if p.Limited() {
		t.carried = net.Carried
	}
	return t
}
