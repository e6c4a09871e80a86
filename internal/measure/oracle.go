package measure

import (
	"math"
	"slices"

	"github.com/pcmtnet/pcmtnet/node"
)

// Committee describes a side chain's oracle.
type Committee struct {
	Nodes  int     `json:"nodes"`
	Beta   float64 `json:"beta"`
	Gamma  float64 `json:"gamma"`
	Quorum int     `json:"quorum"`
	// Symbols is each node's share of a block.
	Symbols int `json:"symbols"`
	// FormulaBytes is the paper's cost of a dispersal: nodes × symbols × its size of one sample.
	FormulaBytes *int64 `json:"formula_bytes"`
}

// Oracle counts the blocks of a side chain by the ledger's final verdict.
type Oracle struct {
	Committed int64 `json:"committed"`
	Refused   int64 `json:"refused"`
	Revoked   int64 `json:"revoked"`
	Undecided int64 `json:"undecided"`
	// Retrievable counts the committed blocks that a full node rebuilt byte for byte,
	// and Fooled those that are fraudulent or not retrievable.
	Retrievable int64 `json:"retrievable"`
	Fooled      int64 `json:"fooled"`
	// DispersedBytes is the mean size of all shares of a block.
	DispersedBytes int64 `json:"dispersed_bytes"`
}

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
	Oracle
	blocks, dispersals int64
}

func (o *oracleSum) add(other oracleSum) {
	o.Committed += other.Committed
	o.Refused += other.Refused
	o.Revoked += other.Revoked
	o.Undecided += other.Undecided
	o.Retrievable += other.Retrievable
	o.Fooled += other.Fooled
	o.DispersedBytes += other.DispersedBytes
	o.blocks += other.blocks
	o.dispersals += other.dispersals
}

func (o oracleSum) figures() *Oracle {
	if o.blocks == 0 {
		return nil
	}
	if o.dispersals > 0 {
		o.DispersedBytes = int64(math.Round(float64(o.DispersedBytes) / float64(o.dispersals)))
	}
	return &o.Oracle
}

func judgeRecord(truth *Truth, record *Record, full Full) oracleSum {
	o := oracleSum{blocks: 1}
	if record.Dispersed != nil {
		o.DispersedBytes, o.dispersals = *record.Dispersed, 1
	}
	switch record.Verdict {
	case node.Committed:
		o.Committed = 1
		if full.rebuilt() > 0 && record.Intact {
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
func (t *trial) recorded() bool {
	return t.truth == nil || t.truth.Payload == "" || t.ledger.verdict == node.Committed || t.ledger.verdict == node.Revoked
}

func (c *count) addLedger(t *trial) {
	intact := !slices.ContainsFunc(c.digests, func(digest string) bool { return digest != c.truth.Payload })
	c.tally.Record = &Record{Verdict: t.ledger.verdict, Intact: intact, Dispersed: t.dispersed}
	if at := t.ledger.moments[toCommit]; !at.IsZero() {
		c.timings[toCommit].add(at.Sub(c.truth.Announced))
	}
	if at := t.ledger.moments[toProof]; !at.IsZero() {
		c.timings[toProof].add(at.Sub(c.truth.Announced))
	}
	c.lagging = c.lagging || c.strict && len(c.truth.Attacks) == 0 && (t.ledger.verdict != node.Committed || c.tally.Full.Stalled > 0)
}
