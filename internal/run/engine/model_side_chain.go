package engine

import (
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// tallySideChain follows a side chain's block from its beacon to the ledger's last word.
func (b *modelBlock) tallySideChain() collector.Tally {
	beacon := b.plan.Beacon(b.slot)
	dispersal := b.effects.Dispersal(beacon[:])
	record := &collector.Record{Verdict: node.Refused, Intact: true, Dispersed: new(int64)}
	kept, votes := make([]bool, scheme.Symbols(b.plan.Scheme)), 0
	var mu sync.Mutex
	const bytesPerPosition = 64 // of hashing, which takes as long as drawing and sizing one
	parallel.Each(b.plan.OracleNodes(), bytesPerPosition*b.plan.Sampling.Count, func(number int) {
		if b.ctx.Err() != nil {
			return
		}
		defer b.advance(1 / float64(b.plan.OracleNodes()))
		share, size := dispersal.Share(number), 0
		if share.Sent != nil {
			size = wire.SampleReplySize(b.plan.Scheme, share.Sent)
		}
		mu.Lock()
		defer mu.Unlock()
		if *record.Dispersed += int64(size); share.Voted {
			votes++
		}
		for _, position := range share.Sent {
			kept[position] = kept[position] || share.Kept
		}
	})
	tally := collector.Tally{Record: record}
	if votes < b.plan.Scenario.Oracle.Quorum() {
		return tally
	}
	record.Verdict = node.Committed
	if tally.Full, _ = b.fullNodes(b.effects.Peel(kept)); tally.Full.Fraud > 0 {
		record.Verdict = node.Revoked
	}
	b.splitByPlace(&tally)
	return tally
}
