package scenario

import "time"

// Attack is one entry of a phase's attacks. Exactly one field is set.
type Attack struct {
	Withhold        *Withhold
	Miscode         *Miscode
	InvalidTransfer *InvalidTransfer
	Disclose        *Disclose
	Corrupt         *Corrupt
	Delay           *Delay
	Release         *Release
	Equivocate      *Equivocate
	FalseProofs     *FalseProofs
	DropProofs      *Rogues // extra full nodes that pass nothing on and serve nothing
	JunkSamples     *Rogues // extra light nodes that forward junk as samples
	Flood           *Rogues // extra light nodes that flood full nodes with requests
}

// Layer is a layer's number, 1 being the top, or Base.
type Layer int

// Base is the bottom layer, whatever its number. It is the default.
const Base Layer = 0

// Pattern says which symbols of a layer are hidden.
type Pattern string

// The patterns. A file that lists positions has none.
const (
	StoppingSet Pattern = "stopping-set" // the default
	Random      Pattern = "random"
	All         Pattern = "all"
)

// Audience says which nodes an attack is aimed at.
type Audience string

// The audiences.
const (
	Everyone   Audience = "everyone" // the default
	FullNodes  Audience = "full"
	LightNodes Audience = "light"
)

// Withhold hides symbols.
type Withhold struct {
	Layer     Layer
	Pattern   Pattern
	Spare     int
	Count     *int // or
	Fraction  *float64
	Positions []int
	From      Audience // everyone or full
}

// Miscode commits to one wrong variable.
type Miscode struct {
	Layer    Layer
	Symbol   string // parity (the default), data, dropped or frozen; empty with a position
	Position *int
	Hide     bool // also withhold the bad symbol
}

// InvalidTransfer puts one flaw into a block of transfers.
type InvalidTransfer struct {
	// bad-signature (the default), double-spend, double-spend-across, overspend,
	// missing-coin or unparsable
	Kind string
}

// Disclose answers some light nodes in full, whatever is withheld from the rest.
type Disclose struct {
	To       *int // the first so many; or
	Adaptive bool // all for whom the block stays undecodable
}

// Corrupt answers with samples that do not verify.
type Corrupt struct {
	Kind string   // bytes (the default), position or block
	To   Audience // everyone or light
}

// Delay answers slowly.
type Delay struct {
	By time.Duration // required
	To Audience      // everyone, light or full
}

// Release stops withholding some time after the header went out.
type Release struct {
	After time.Duration // zero: just after the deadline
}

// Equivocate signs two blocks for one slot.
type Equivocate struct{}

// FalseProofs adds full nodes that gossip proofs which prove nothing.
type FalseProofs struct {
	Nodes int    // default 1
	Kind  string // mixed (the default), forged, repeated or far-future
}

// Rogues adds dishonest nodes.
type Rogues struct {
	Nodes int // default 1
}
