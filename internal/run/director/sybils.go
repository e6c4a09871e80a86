package director

import (
	"bytes"
	"context"
	"fmt"
	"sync"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// changeSybils replaces the last phase's, and returns once gossip flows over the new links.
func (d *Director) changeSybils(ctx context.Context, s plan.Sybils) error {
	if len(s.Groups) == 0 && !d.amongSybils {
		return nil
	}
	old := d.sybils
	d.sybils = nil
	d.liars = nil
	d.amongSybils = len(s.Groups) > 0
	err := d.startSybils(ctx, s)
	if err == nil {
		d.Env.Relink(s, d.sybils)
	}
	closeAll(old)
	if err != nil || len(old)+len(d.sybils) == 0 {
		return err
	}
	if setting := d.Plan.Setting; len(old) > 0 && !setting.RealClock && !setting.Watched {
		// A node that was turned away from a mesh stays out for so long. In real time that is not worth the wait.
		wait.Sleep(ctx, pubsub.GossipSubPruneBackoff)
	}
	wait.Sleep(ctx, d.Plan.MeshTime()+d.Plan.RejoinTime())
	return nil
}

func (d *Director) startSybils(ctx context.Context, s plan.Sybils) error {
	cfg := node.Config{Chain: d.Chain, Route: d.Plan.Route.Route, Heartbeat: d.Plan.Heartbeat()}
	lie := role.Lie{Junk: d.junk(), Sends: s.Lie == plan.Junk}
	for number := range s.Nodes {
		// The pause lets an interrupt through in virtual time.
		const wave = 1000
		if number%wave == wave-1 && !wait.Sleep(ctx, time.Millisecond) {
			return ctx.Err()
		}
		var machine *role.Rogue
		sybil, err := d.Env.StartRogue(cfg, func(c role.Config) (_ role.Role, err error) {
			if s.Lie == "" {
				machine, err = role.NewSybil(c, s.Groups)
			} else {
				machine, err = role.NewLiar(c, s.Groups, lie)
			}
			return machine, err
		})
		if err != nil {
			return fmt.Errorf("starting a Sybil: %w", err)
		}
		d.sybils = append(d.sybils, sybil)
		if s.Lie != "" {
			d.liars = append(d.liars, liar{sybil, machine})
		}
	}
	return nil
}

// liar is a Sybil that pretends to hold its groups.
type liar struct {
	node    RogueNode
	machine *role.Rogue
}

// junk gives each group as many bytes as its batch has. All liars share them.
func (d *Director) junk() func(group int) []byte {
	batches := sync.OnceValue(func() (all [][]byte) {
		s, custody := d.Plan.Scheme, d.Plan.Custody
		for group := range custody.Groups {
			size := s.BatchSize(custody.Positions(scheme.Base(s).N, group))
			all = append(all, bytes.Repeat([]byte{0xBA}, size))
		}
		return all
	})
	return func(group int) []byte { return batches()[group] }
}

func (d *Director) tellLies(header *chain.Header) {
	for _, l := range d.liars {
		l.node.Call(func() { l.machine.NewAct().Lie(header) })
	}
}

func closeAll(nodes []RogueNode) {
	for _, n := range nodes {
		_ = n.Close()
		n.Unplug()
	}
}
