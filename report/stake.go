package report

// Stake weighs each verdict of an honest node, light or full, by the node's stake.
//
// Dishonest nodes have no stake. In a side chain it covers the blocks that the ledger recorded.
type Stake struct {
	// Total is the stake behind all verdicts, in which a node counts once for each block.
	Total float64 `json:"total"`
	// Uneven says that the nodes' stakes differ.
	Uneven bool `json:"uneven"`
	// Accepted, Rejected and Undecided are shares of Total, and add up to 1.
	// A full node accepts by decoding, and rejects by stalling, by finding fraud, or by not having accepted the parent.
	Accepted  float64 `json:"accepted"`
	Rejected  float64 `json:"rejected"`
	Undecided float64 `json:"undecided"`
	// Fooled is the share that accepted a block which is fraudulent, or which was attacked and no honest full node could decode.
	Fooled float64 `json:"fooled"`
	// TimeToSamples is nil on an engine without time.
	TimeToSamples *StakeTimes `json:"time_to_samples,omitempty"`
}

// StakeTimes is how long after a slot's start the stake has its samples, in milliseconds.
// A full node has them when it has decoded. Nodes that joined after a block are left out of it.
//
// A slot starts when the producer begins to build. A node that tolerated a missing sample, or left a block
// unchecked, counts as never.
type StakeTimes struct {
	// Total is the stake of the nodes that were there, once for each block.
	Total float64 `json:"total"`
	// Each of these is nil if so much of the stake never had its samples. Max is exact. The others
	// are rounded up to a millisecond, or beyond 10 s to four digits, so they meet such a bound only if the exact time does.
	P50 *float64 `json:"p50_ms"`
	P90 *float64 `json:"p90_ms"`
	P99 *float64 `json:"p99_ms"`
	Max *float64 `json:"max_ms"`
	// WithinDeadline is the share that had them no later than the sample timeout after the slot's start, and Never the share that never did.
	WithinDeadline float64 `json:"within_deadline"`
	Never          float64 `json:"never"`
}
