package attacks

import (
	"cmp"
	"context"
	"fmt"

	"go.uber.org/zap"
	"google.golang.org/protobuf/types/known/wrapperspb"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/report"
)

// CorruptOracle bribes the first so many oracle nodes.
type CorruptOracle struct {
	Nodes     int    `min:"1" max:"10_000" doc:"How many nodes. By default, as many as beta allows; more break the guarantee."`
	Behaviour string `default:"serve-nothing" enum:"serve-nothing,serve-junk,never-vote" doc:"Vote for any block and then serve nothing, or junk; or never vote."`
}

// Doc describes the attack in the schema.
func (CorruptOracle) Doc() string { return "Bribe oracle nodes." }

func (c CorruptOracle) String() string {
	if c.Nodes == 0 {
		return fmt.Sprintf("corrupt oracle (%s)", c.Behaviour)
	}
	return fmt.Sprintf("corrupt oracle (%s, %s)", c.Behaviour, words.Plural(c.Nodes, "node"))
}

// Apply implements attack.Attack.
func (c CorruptOracle) Apply(e *attack.Effects) error {
	if err := needs(e, report.OracleNode); err != nil {
		return err
	}
	o, slot, b := all(e).Plan().Scenario.Oracle, e.Slot(), role.Behaviour(c.Behaviour)
	nodes := cmp.Or(c.Nodes, o.Tolerated())
	switch {
	case nodes == 0:
		return fmt.Errorf("beta %g of %d nodes is none; say how many with nodes", o.Beta, o.Nodes)
	case nodes >= o.Nodes:
		return attack.KeyErrorf("nodes", "%d leaves none of the %d oracle nodes honest", nodes, o.Nodes)
	}
	all(e).Bribe(nodes, b == role.NeverVote, func(ctx context.Context, p effects.Producer) { pay(ctx, p, b, nodes, slot) })
	return nil
}

func pay(ctx context.Context, p effects.Producer, b role.Behaviour, nodes int, slot uint64) {
	bribing := wait.Group{Clock: wait.ClockOf(ctx)}
	for number, id := range p.OracleNodes[:nodes] {
		bribing.Go(func() {
			if err := p.Send(ctx, id, b.Bribe(), wrapperspb.UInt64(slot), p.Plan.DialTime()); err != nil {
				p.Logger.Warn("an oracle node takes no bribe: it is down, or not corruptible", zap.Int("node", number), zap.Error(err))
			}
		})
	}
	bribing.Wait()
}
