package engine

import (
	"context"
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/host"

	"github.com/pcmtnet/pcmtnet/internal/memnet"
	"github.com/pcmtnet/pcmtnet/internal/p2p"
	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/internal/vclock"
)

const (
	// stuckAfter is how long virtual time may stand still with nothing computing.
	stuckAfter = 30 * time.Second
	// interruptPoll is how often, in virtual time, a run looks for an interrupt.
	interruptPoll = 20 * time.Millisecond
)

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
		return playLive(ctx, r, memoryHosts(r.Plan.Seed))
	}
	var err error
	bubbleErr := vclock.Run(stuckAfter, func() {
		inside, stop := context.WithCancel(context.Background())
		defer stop()
		// Waiting on the outer context would stop the clock, so it is polled.
		go func() {
			for ctx.Err() == nil && inside.Err() == nil {
				time.Sleep(interruptPoll)
			}
			stop()
		}()
		err = playLive(inside, r, memoryHosts(r.Plan.Seed))
		stop()
		time.Sleep(interruptPoll)
	})
	if bubbleErr != nil {
		return bubbleErr
	}
	return err
}

func memoryHosts(seed uint64) hostMaker {
	net := memnet.New(seed)
	return func(cfg p2p.Config, index int, link scenario.Link) (host.Host, error) {
		return p2p.NewMemory(cfg, net, index, memnet.Link{Latency: *link.Latency, Jitter: *link.Jitter, Up: *link.Up, Down: *link.Down})
	}
}
