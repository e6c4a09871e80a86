package collector

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// Record is what became of one block of a side chain.
type Record struct {
	// Verdict is the ledger's, or empty if it gave none.
	Verdict node.Verdict
	// Intact says that full nodes which decoded got the producer's very payload.
	Intact bool
	// Dispersed is the bytes of all shares, or nil if the producer never told.
	Dispersed *int64
}

// oracleSum keeps DispersedBytes as a total.
type oracleSum struct {
	report.Oracle `json:"totals"`
	Blocks        int64 `json:"blocks"`
	Dispersals    int64 `json:"dispersals"`
}

func (o oracleSum) figures() *report.Oracle {
	if o.Blocks == 0 {
		return nil
	}
	o.DispersedBytes = mean(o.DispersedBytes, o.Dispersals)
	return &o.Oracle
}

// viaLedger reports whether the block is a side chain's, which full nodes hear of only from the ledger.
func (t *Truth) viaLedger() bool { return t.Payload != "" }

func judgeRecord(truth *Truth, record *Record, full report.Full) oracleSum {
	o := oracleSum{Blocks: 1}
	if record.Dispersed != nil {
		o.DispersedBytes, o.Dispersals = *record.Dispersed, 1
	}
	switch record.Verdict {
	case node.Committed:
		o.Committed = 1
		if rebuilt(full) > 0 && record.Intact {
			o.Retrievable = 1
		}
		if truth.Fraud != "" || o.Retrievable == 0 {
			o.Fooled = 1
		}
	case node.Refused:
		o.Refused = 1
	case node.Revoked:
		o.Revoked = 1
	default:
		o.Undecided = 1
	}
	return o
}

// recorded reports whether full nodes owe a verdict: in a side chain, only on what the ledger recorded.
func (t *openBlock) recorded() bool {
	return t.truth == nil || !t.truth.viaLedger() || t.ledger.Verdict == node.Committed || t.ledger.Verdict == node.Revoked
}

func (c *count) addLedger(t *openBlock) {
	intact := !slices.ContainsFunc(c.digests, func(digest string) bool { return digest != c.truth.Payload })
	c.tally.Record = &Record{Verdict: t.ledger.Verdict, Intact: intact, Dispersed: t.dispersed}
	c.addTimes(&c.tally, &Member{Role: report.Ledger}, &t.ledger)
	c.lagging = c.lagging || c.strict && len(c.truth.Attacks) == 0 && (t.ledger.Verdict != node.Committed || c.tally.Full.Stalled > 0)
}
