// Package measure joins what nodes concluded with what the producer really did.
// Every figure that pcmtnet shows is computed here.
package measure

import (
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Report is the result of a run, or the state of a testnet. docs/reports.md defines its fields.
type Report struct {
	Run
	// Passed says that every expectation held, in a run that ended and kept up.
	Passed bool `json:"passed"`
	// Partial says that the run was interrupted.
	Partial  bool      `json:"partial"`
	Warnings []string  `json:"warnings"`
	Phases   []Phase   `json:"phases"`
	Traffic  []Traffic `json:"traffic"`
}

// Run says what was run.
type Run struct {
	Scenario string      `json:"scenario"`
	Seed     uint64      `json:"seed"`
	Engine   string      `json:"engine"`
	Version  string      `json:"version"`
	Tree     scheme.Spec `json:"tree"`
	// Samples is the number of draws per light node and block.
	Samples int        `json:"samples"`
	Oracle  *Committee `json:"oracle,omitempty"`
	Timing  Timing     `json:"timing"`
	Notes   []string   `json:"notes"`
}

// Timing is that of the genesis.
type Timing struct {
	BlockTime     float64 `json:"block_time_seconds"`
	SampleTimeout float64 `json:"sample_timeout_seconds"`
	FraudWindow   float64 `json:"fraud_window_seconds"`
}

// Phase holds the figures of one phase. If its attacks strike only a share of
// its blocks, the others are counted apart, in Honest.
type Phase struct {
	Name string `json:"name"`
	Figures
	Honest *Figures `json:"honest,omitempty"`
	// PeersDropped counts how often an honest node dropped a peer.
	PeersDropped int64   `json:"peers_dropped"`
	Expectations []Check `json:"expectations"`
}

// Figures sums some blocks.
type Figures struct {
	Blocks          int       `json:"blocks"`
	Light           Light     `json:"light"`
	Full            Full      `json:"full"`
	Detection       Detection `json:"detection"`
	RecoveredSHA256 []string  `json:"recovered_sha256"`
	Recovery        *Recovery `json:"recovery,omitempty"`
	Oracle          *Oracle   `json:"oracle,omitempty"`
	Times           Times     `json:"times"`
}

// Light counts the final verdicts of honest light nodes, one per node and slot.
type Light struct {
	Accepted    int64   `json:"accepted"`
	Rejected    int64   `json:"rejected"`
	Undecided   int64   `json:"undecided"`
	Fooled      int64   `json:"fooled"`
	FalseAlarms int64   `json:"false_alarms"`
	Reasons     Reasons `json:"reasons"`
	// DownloadBytes is the mean size of the sample replies per node and block.
	DownloadBytes int64 `json:"download_bytes"`
	// AcceptedFirst counts the rejections that overturned an acceptance.
	AcceptedFirst int64 `json:"accepted_first"`
	// Late counts the undecided whose verdict was the machine's doing, not the protocol's.
	Late int64 `json:"late"`
}

// Verdicts counts all that were due.
func (l Light) Verdicts() int64 { return l.Accepted + l.Rejected + l.Undecided }

// Reasons splits the rejections.
type Reasons struct {
	IncorrectCoding    int64 `json:"incorrect-coding,omitempty"`
	InvalidTransaction int64 `json:"invalid-transaction,omitempty"`
	Equivocation       int64 `json:"equivocation,omitempty"`
	Withheld           int64 `json:"withheld,omitempty"`
}

// Add counts rejections for a reason.
func (r *Reasons) Add(reason node.Reason, count int64) {
	switch reason {
	case node.IncorrectCoding:
		r.IncorrectCoding += count
	case node.InvalidTransaction:
		r.InvalidTransaction += count
	case node.Equivocation:
		r.Equivocation += count
	default:
		r.Withheld += count
	}
}

func (r Reasons) proven() int64 { return r.IncorrectCoding + r.InvalidTransaction + r.Equivocation }

// Full counts the final verdicts of honest full nodes, one per node and slot.
type Full struct {
	Decoded int64 `json:"decoded"`
	// Unchecked counts the blocks that were decoded, but whose transfers cite one that was not.
	Unchecked int64 `json:"unchecked,omitempty"`
	Stalled   int64 `json:"stalled"`
	Fraud     int64 `json:"fraud"`
	Undecided int64 `json:"undecided"`
	// StalledOn splits the stalls by layer.
	StalledOn map[int]int64 `json:"stalled_on_layer,omitempty"`
}

// rebuilt counts the verdicts of nodes that have the whole block and found no fraud in it.
func (f Full) rebuilt() int64 { return f.Decoded + f.Unchecked }

// Detection is rejections over all verdicts, with its 95% interval.
type Detection struct {
	Rate float64 `json:"rate"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// ByBlock says that the verdicts on a block may rise and fall together, so that the interval's trials are blocks.
	ByBlock bool `json:"interval_by_block,omitempty"`
	// Predicted is nil where no closed form applies, and PValue with it. NoPrediction then says why.
	Predicted    *float64 `json:"predicted"`
	PValue       *float64 `json:"p_value"`
	NoPrediction string   `json:"no_prediction,omitempty"`
}

// Recovery describes blocks that full nodes can decode only with light nodes' samples.
type Recovery struct {
	// Others counts the phase's blocks on which the samples could change nothing.
	Others int `json:"other_blocks,omitempty"`
	// Recovered counts the blocks that the samples got decoded or proven fraudulent.
	Recovered int `json:"recovered_blocks"`
	// MostFooled is the most light nodes that accepted one block which stayed undecodable.
	MostFooled int64 `json:"most_fooled"`
	// Needed is how many light nodes' samples, taken in the nodes' order, end the
	// stall. It covers the blocks for which those of all nodes do.
	Needed *Spread `json:"light_nodes_needed"`
	// Disclosing says that Needed counts the nodes that are answered in full, while all others forward what they get.
	Disclosing bool `json:"disclosing,omitempty"`
	// Bound is how many light nodes suffice with odds of 99%, whatever is withheld
	// from full nodes. NoBound says why it is nil.
	Bound   *int   `json:"light_nodes_bound"`
	NoBound string `json:"no_bound,omitempty"`
}

// Spread describes one number per block.
type Spread struct {
	Blocks int     `json:"blocks"`
	Min    int     `json:"min"`
	Mean   float64 `json:"mean"`
	Max    int     `json:"max"`
}

// Times run from a block's announcement. Each is nil if it never happened.
type Times struct {
	Header  *Percentiles `json:"header,omitempty"`
	Samples *Percentiles `json:"samples,omitempty"`
	Decode  *Percentiles `json:"decode,omitempty"`
	Proof   *Percentiles `json:"proof,omitempty"`
	Verdict *Percentiles `json:"verdict,omitempty"`
	// Commit is when a side chain's ledger recorded a block. Proof is then when it revoked one.
	Commit *Percentiles `json:"commit,omitempty"`
	// AcceptedFor runs from an acceptance to the proof that overturned it.
	AcceptedFor *Percentiles `json:"accepted_for,omitempty"`
}

// Traffic is the bytes of one message type, summed over the honest nodes of a role.
type Traffic struct {
	Role  Role `json:"role"`
	Nodes int  `json:"nodes"`
	node.Traffic
}

// Block is one block's truth and figures.
type Block struct {
	Truth
	Figures
	// Settled says that its verdicts are in or overdue, so that the report counts it.
	Settled bool `json:"settled"`

	forecast forecastSum
}
