package script

import (
	"context"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/report"
)

const (
	pollTime = 100 * time.Millisecond
	// The first block waits until no peer has come for gatherTime, but not for longer than maxGatherTime.
	gatherTime    = 2500 * time.Millisecond
	maxGatherTime = 30 * time.Second
	remindTime    = 30 * time.Second
)

// awaitAudience waits for the nodes without which a block reaches nobody, and for those that start with them.
func (p *Player) awaitAudience(ctx context.Context, env daemon.Env) {
	lack, committee := "no full node has called yet; the first block waits for one", 0
	present := func() bool { return p.Status().Ready }
	calmTime := gatherTime
	if env.Chain.SharedGenesis().Peers > 0 {
		// Gossip also reaches light nodes, which cannot do without a full node.
		present = func() bool { return p.Status().Ready && env.Linked(report.FullNode) > 0 }
		// Nodes go on finding each other after they have found the producer.
		calmTime = daemon.NoticeTime
	}
	if o := env.Chain.Genesis().Oracle; o != nil {
		lack, committee = "the first block waits for the ledger and a quorum of oracle nodes", len(o.Nodes)
		present = func() bool { return env.Linked(report.Ledger) > 0 && env.Linked(report.OracleNode) >= o.Quorum }
	}
	for reminded := time.Now().Add(gatherTime - remindTime); !present(); {
		if time.Since(reminded) >= remindTime {
			p.log.Warn(lack)
			reminded = time.Now()
		}
		if !wait.Sleep(ctx, pollTime) {
			return
		}
	}
	began, grew, most := time.Now(), time.Now(), 0
	gathering := func() bool { return time.Since(grew) < calmTime || env.Linked(report.OracleNode) < committee }
	for gathering() && time.Since(began) < maxGatherTime && wait.Sleep(ctx, pollTime) {
		if links := p.Status().Links; links > most {
			most, grew = links, time.Now()
		}
	}
}
