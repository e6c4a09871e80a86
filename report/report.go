package report

import "github.com/pcmtnet/pcmtnet/scheme"

// Report is the result of a run, or the state of a testnet. A field that does not apply is null, empty or left out.
type Report struct {
	Run
	// Passed says that every expectation held, in a run that ended and kept up.
	Passed bool `json:"passed"`
	// Partial says that the run was interrupted. Blocks still being judged are left out, since rejections come sooner than acceptances.
	Partial bool `json:"partial"`
	// Warnings say why the figures do not count.
	Warnings []string  `json:"warnings"`
	Phases   []Phase   `json:"phases"`
	Traffic  []Traffic `json:"traffic"`
	// Overhead is nil where no bytes were moved.
	Overhead *Overhead `json:"overhead,omitempty"`
}

// Run says what was run.
type Run struct {
	Scenario string      `json:"scenario"`
	Seed     uint64      `json:"seed"`
	Engine   string      `json:"engine"`
	Version  string      `json:"version"`
	Tree     scheme.Spec `json:"tree"`
	// Samples is the number of draws per light node and block. A Strategy is asked for as many, and may choose more or fewer.
	Samples int `json:"samples"`
	// Strategy is how they are chosen, with its keys. It is empty for uniform draws.
	Strategy string `json:"strategy,omitempty"`
	// Tolerate is how many of them a light node may miss.
	Tolerate int `json:"tolerate,omitempty"`
	// Decoder is that of the full nodes. It is empty for peeling.
	Decoder string `json:"decoder,omitempty"`
	// Route is how symbols travel, with its keys. It is empty for direct.
	Route   string     `json:"route,omitempty"`
	Custody *Custody   `json:"custody,omitempty"`
	Compute *Compute   `json:"compute,omitempty"`
	Oracle  *Committee `json:"oracle,omitempty"`
	Chain   *Chain     `json:"chain,omitempty"`
	Timing  Timing     `json:"timing"`
	// Notes say what was chosen or ignored, whether acceptances came late, and whether the run may not repeat.
	Notes []string `json:"notes"`
	// Keepers ascends by groups. It is empty unless some light nodes keep another number than Custody.PerNode. Samples is then the mean.
	Keepers []Keepers `json:"keepers,omitempty"`
	// Extensions lists what the program that made the report adds to pcmtnet.
	Extensions []Extension `json:"extensions,omitempty"`
}

// Extension is a scheme, attack, strategy or route that is not built in, and the module that it comes from.
type Extension struct {
	Kind    string `json:"kind"`
	Name    string `json:"name"`
	Module  string `json:"module"`
	Version string `json:"version"`
}

// Timing is that of the genesis.
type Timing struct {
	BlockTime     float64 `json:"block_time_seconds"`
	SampleTimeout float64 `json:"sample_timeout_seconds"`
	FraudWindow   float64 `json:"fraud_window_seconds"`
	// AskAfter is 0 where waits follow the links.
	AskAfter float64 `json:"ask_after_seconds,omitempty"`
}

// Chain says that nodes accept a block only after its parent, or go on asking after a deadline.
type Chain struct {
	Follow bool    `json:"follow"`
	Retry  float64 `json:"retry_seconds"`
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

// Check is one expectation and how it fared.
type Check struct {
	Key    string  `json:"key"`
	Wanted string  `json:"wanted"`
	Got    float64 `json:"got"`
	Held   bool    `json:"held"`
	// Unknown says that the figure does not exist, so that Got means nothing. Wanted then says why.
	Unknown bool `json:"unknown,omitempty"`
	// Unit is that of Got. It is empty for a count or for odds.
	Unit Unit `json:"unit,omitempty"`
	// Never says that a time is infinite, since too few nodes got that far. Unknown is then set too.
	Never bool `json:"never,omitempty"`
	// Detail says how many nodes, or how much stake, missed a time.
	Detail string `json:"detail,omitempty"`
}

// Unit is what a Check measures.
type Unit string

// The units.
const (
	Bytes        Unit = "bytes"
	Fraction     Unit = "fraction"
	Milliseconds Unit = "ms"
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

// Traffic is the bytes of one message type, summed over the honest nodes of a role.
//
// It leaves out libp2p's encryption and multiplexing. Gossip counts as received only in whole messages, and a
// reply that is given up counts as far as it came.
//
// Light nodes "sample", "offer" their samples to full nodes, and "await" a decoded block. Full nodes "fetch",
// on the route relay by "slice". "sync" is catching up, and "gossip-control" the upkeep of gossip. Cells and
// the headers that travel with them count as "group", and their bitmaps as "gossip-control".
type Traffic struct {
	Role     Role   `json:"role"`
	Nodes    int    `json:"nodes"`
	Message  string `json:"message"`
	Sent     int64  `json:"sent_bytes"`
	Received int64  `json:"received_bytes"`
	// Duplicates counts the gossiped messages that a node had got already. Their DuplicateBytes are part of Received.
	Duplicates     int64 `json:"duplicates,omitempty"`
	DuplicateBytes int64 `json:"duplicate_bytes,omitempty"`
}

// Role is the kind of a node.
type Role string

// The roles.
const (
	Producer   Role = "producer"
	FullNode   Role = "full"
	LightNode  Role = "light"
	OracleNode Role = "oracle"
	Ledger     Role = "ledger"
)
