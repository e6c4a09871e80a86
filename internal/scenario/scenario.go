// Package scenario reads the files that script a network and the attacks on it.
package scenario

import "time"

// Scenario is a checked file with its defaults filled in. A pointer is nil, and
// a field that says so is zero, where the file leaves the choice to the run.
type Scenario struct {
	Name        string // default: the file's name without its extension
	Description string
	Seed        *uint64
	Tree        Tree
	Payload     Payload
	Nodes       Nodes
	Sampling    Sampling
	Timing      Timing
	Network     Network
	Phases      []Phase
}

// Tree is the scheme and its shape. Zero Q, Layers and SymbolSize are chosen to fit.
type Tree struct {
	Auto       bool // `tree: auto`, or `auto: true` beside scheme and rate
	Scheme     string
	K          int
	Rate       float64
	Q          int
	Layers     int
	SymbolSize int
}

// Payload is what blocks hold. Exactly one field is set.
type Payload struct {
	File      string // absolute once read
	Random    *int   // bytes
	Transfers *int
}

// Nodes counts the honest nodes.
type Nodes struct {
	Light int
	Full  int
}

// Sampling is how light nodes draw. Exactly one of Count and Confidence is set.
type Sampling struct {
	Count       int
	Confidence  float64
	Replacement bool
	Unlinkable  bool // the producer cannot tell whose request it answers
}

// Timing goes into the genesis. What is zero is chosen to suit the network's size.
type Timing struct {
	BlockTime     time.Duration
	SampleTimeout time.Duration
	FraudWindow   time.Duration
	History       int
}

// Network shapes the links. A class overrides its role, and a role the common link.
type Network struct {
	Link     // inline
	Producer Link
	Full     Link
	Light    Link
	Classes  []Class
	Topology Topology
}

// Link is a node's access to the network. Nil inherits.
type Link struct {
	Latency *time.Duration
	Jitter  *time.Duration
	Up      *float64 // bytes per second
	Down    *float64
}

// Class gives some nodes of a role their own link. Classes take nodes in order, from 0.
type Class struct {
	Name  string
	Role  string // light or full
	Count int    // or
	Share float64
	Link  // inline
}

// Topology says whom each light node dials, besides the producer.
type Topology struct {
	FullLinks  int // default 2; all of them if there are fewer
	LightLinks int // default 2
}

// Phase is a stretch of blocks under one set of attacks.
type Phase struct {
	Name    string  // default: "phase N"
	Blocks  int     // default 1
	Share   float64 // of the blocks that the attacks strike; default 1
	Attacks []Attack
	Join    Join
	Events  []Event
	Expect  Expect
}

// Join adds nodes once the phase's blocks are out.
type Join struct {
	Light int
}

// Event is a fault of the network. Exactly one of the pointers is set.
type Event struct {
	At        time.Duration // after the phase's first block; default 0
	For       time.Duration // zero: until the phase's last fraud window has passed
	Partition *Group        // these nodes reach only each other
	Eclipse   *Group        // these light nodes reach only the producer and dishonest nodes
	Crash     *Group        // these nodes stop, and start again with their stored state
	Churn     *Churn
}

// Group names nodes. Only a partition takes Producer, and an eclipse takes only Light.
type Group struct {
	Light    Pick
	Full     Pick
	Producer bool
}

// Pick is a list of node numbers, from 0. A file may give a count, for the first so many.
type Pick []int

// Churn keeps a changing share of the light nodes down.
type Churn struct {
	Share float64       // default 10%
	Every time.Duration // zero: every second block
}
