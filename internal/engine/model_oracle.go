package engine

import (
	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/wire"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// tallyOracle follows a side chain's block from its beacon to the ledger's last word.
func (b *modelBlock) tallyOracle() measure.Tally {
	beacon := b.plan.Beacon(b.slot)
	dispersal := b.strike.Dispersal(beacon[:])
	record := &measure.Record{Verdict: node.Refused, Intact: true, Dispersed: new(int64)}
	for _, sent := range dispersal.Sent {
		if sent != nil {
			*record.Dispersed += int64(wire.SampleReplySize(b.plan.Scheme, sent))
		}
	}
	tally := measure.Tally{Record: record}
	if dispersal.Votes < b.plan.Scenario.Oracle.Quorum() {
		return tally
	}
	kept := make([]bool, scheme.Symbols(b.plan.Scheme))
	for _, keeper := range dispersal.Keepers {
		for _, position := range dispersal.Sent[keeper] {
			kept[position] = true
		}
	}
	record.Verdict = node.Committed
	if tally.Full, _ = b.fullNodes(b.strike.Peel(kept)); tally.Full.Fraud > 0 {
		record.Verdict = node.Revoked
	}
	return tally
}
