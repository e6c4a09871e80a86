package report

// Figures sums some blocks.
type Figures struct {
	Blocks    int       `json:"blocks"`
	Light     Light     `json:"light"`
	Full      Full      `json:"full"`
	Detection Detection `json:"detection"`
	// RecoveredSHA256 has the digests of the decoded payloads. A loop keeps the latest 256 of these and of Commitments.
	RecoveredSHA256 []string `json:"recovered_sha256"`
	// Commitments are the distinct ones of the blocks, in order and in hex: Celestia's data roots, or the KZG commitments of PeerDAS's blobs.
	// The engine model has only those of payload.shares.
	Commitments []string  `json:"commitments"`
	Recovery    *Recovery `json:"recovery,omitempty"`
	Oracle      *Oracle   `json:"oracle,omitempty"`
	Times       Times     `json:"times"`
	// Stake is nil if no stake owed a verdict, and for blocks that an earlier release judged.
	Stake *Stake `json:"stake,omitempty"`
	// Sybils is nil unless the blocks were among some.
	Sybils *Sybils `json:"sybils,omitempty"`
	// Regions and Classes split the verdicts and times by where nodes are, if the scenario says so.
	// A testnet has neither. The engine tcp has only classes, and only if some have groups.
	Regions []Cohort `json:"regions,omitempty"`
	Classes []Cohort `json:"classes,omitempty"`
}

// Detection is rejections over all verdicts, with its 95% interval. False alarms count among them.
//
// The interval is for the scenario's mean rate over all seeds. If every block has the same odds, it is Wilson's
// interval on the verdicts. Otherwise it is Student's on the blocks' rates, widened for a kind of block too
// rare to have come up, and lies between Wilson's on the verdicts and on the blocks. Showing odds of a miss as low
// as p then takes 4/p blocks. Under a strategy other than uniform, it is no narrower than Wilson's on the nodes of one
// block. Verdicts on a branch only repeat those on its first block, and do not narrow it. Detected and
// FalseAlarms get Wilson's interval on the blocks where a phase has both.
//
// The prediction is the mean, over the verdicts, of these odds:
//
//	0                    the block is valid and decodes, or no light node is refused anything
//	1                    full nodes can prove fraud
//	those of the draw    the block stalls; under the strategy custody, the share of nodes that keep a refused position
//
// There is none if the outcome depends on light nodes' samples, on a race with the deadline, or on an extension
// that does not say what nodes get. Nor is there if the network's faults changed more verdicts than half a
// standard deviation, or any that were certain. PValue is that of an exact two-sided binomial test.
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
	// Miss is the predicted odds that a light node is fooled. It keeps its digits where Predicted rounds to 1, and is 0
	// where there is nothing to miss. It is nil without a prediction, and for blocks that an earlier release judged.
	Miss *float64 `json:"miss"`
	// Detected and FalseAlarms are the two parts of Rate. Both are nil unless there are false alarms.
	Detected    *Share `json:"detected,omitempty"`
	FalseAlarms *Share `json:"false_alarms,omitempty"`
}

// Share is a part of all verdicts, with its 95% interval.
type Share struct {
	Rate float64 `json:"rate"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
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
	// from full nodes. NoBound says why it is nil: it needs a proven floor, uniform draws,
	// and nodes that get and pass on all their samples.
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

// Times run from when the producer begins on a block: its announcement, less any time charged for building it.
// Header, Samples, Proof and Verdict end when a light node has that, and Decode when a full node has the block.
// Each covers only the nodes that were there and got that far, and is nil if none did.
type Times struct {
	Header  *Percentiles `json:"header,omitempty" light:"Header"`
	Samples *Percentiles `json:"samples,omitempty" light:"All samples" plot:"sample-time" title:"all samples"`
	Decode  *Percentiles `json:"decode,omitempty" full:"Full decode"`
	Proof   *Percentiles `json:"proof,omitempty" light:"Fraud proof" ledger:"Revocation"`
	Verdict *Percentiles `json:"verdict,omitempty" light:"Verdict" plot:"verdict-time" title:"a verdict"`
	// Commit is when a side chain's ledger recorded a block. Proof is then when it revoked one.
	Commit *Percentiles `json:"commit,omitempty" ledger:"Commit" plot:"commit-time" title:"commit"`
	// AcceptedFor runs from an acceptance to the proof that overturned it.
	AcceptedFor *Percentiles `json:"accepted_for,omitempty" light:"Accepted for" is:"span"`
}

// Percentiles describes durations, in milliseconds. Max is exact, the others are within 0.25%.
type Percentiles struct {
	Count int64   `json:"count"`
	P50   float64 `json:"p50_ms"`
	P90   float64 `json:"p90_ms"`
	P99   float64 `json:"p99_ms"`
	Max   float64 `json:"max_ms"`
}
