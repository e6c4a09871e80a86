package director

import (
	"context"
	"fmt"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
)

// changeSybils replaces the last phase's, and returns once gossip flows over the new links.
func (d *Director) changeSybils(ctx context.Context, s plan.Sybils) error {
	if len(s.Groups) == 0 && !d.amongSybils {
		return nil
	}
	old := d.sybils
	d.sybils = nil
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
	for number := range s.Nodes {
		// The pause lets an interrupt through in virtual time.
		const wave = 1000
		if number%wave == wave-1 && !wait.Sleep(ctx, time.Millisecond) {
			return ctx.Err()
		}
		sybil, err := d.Env.StartRogue(cfg, func(c role.Config) (role.Role, error) { return role.NewSybil(c, s.Groups) })
		if err != nil {
			return fmt.Errorf("starting a Sybil: %w", err)
		}
		d.sybils = append(d.sybils, sybil)
	}
	return nil
}

func closeAll(nodes []RogueNode) {
	for _, n := range nodes {
		_ = n.Close()
		n.Unplug()
	}
}
