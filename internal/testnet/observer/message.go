// Package observer carries nodes' events to one collector, over HTTP and apart
// from the network under attack.
//
//	Sender --- batch: state, numbered items ---> Observer --> journal, collector
//	       <-- reply: next number, order -------
//
// A node buffers up to 32 MiB of events, and the report notes any that were dropped. A verdict that is owed and
// missing is undecided.
//
//	A node that                  Owes verdicts
//	joins                        on the blocks announced from then on
//	is stopped cleanly           on the blocks that it had time to judge
//	is killed, or cannot report  until it has been silent for --patience
//	is cut off from its peers    on every block
//	comes back                   also on the blocks that it missed, if the history still holds them all
package observer

import (
	"encoding/json"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Path is where an observer takes batches.
const Path = "/api/events"

const (
	// heartbeat is how often a node sends a batch, even an empty one.
	heartbeat = time.Second
	// batchBytes is the size at which a sender cuts a batch.
	batchBytes = 512 << 10
)

// Identity says who a node is.
type Identity struct {
	Genesis string      `json:"genesis"`
	Name    string      `json:"name"`
	Role    report.Role `json:"role"`
	// These are a light node's draw. Strategy is empty for a uniform one.
	Samples     int    `json:"samples,omitempty"`
	Replacement bool   `json:"replacement,omitempty"`
	Strategy    string `json:"strategy,omitempty"`
	Tolerate    int    `json:"tolerate,omitempty"`
	// Groups is how many a light node keeps, or 0 for as many as the genesis says.
	Groups int `json:"groups,omitempty"`
	// Decoder is a full node's, and empty for peeling.
	Decoder scheme.Decoder `json:"decoder,omitempty"`
	// Weight is the stake of a light or full node.
	Weight collector.Weight `json:"stake,omitzero"`
	// ID is that of a collector.Member.
	ID string `json:"id,omitempty"`
}

// State is how a node is doing.
type State struct {
	// Slot is the highest that the node has heard of.
	Slot uint64 `json:"slot"`
	// Traffic counts from the start of the process.
	Traffic []node.Traffic `json:"traffic,omitempty"`
	// Unkept says that a light node may sample a group which none of its peers keeps.
	Unkept bool `json:"unkept,omitempty"`
}

type batch struct {
	Identity
	State
	// Run names the process, which numbers its items from 0.
	Run   string `json:"run"`
	First uint64 `json:"first"`
	Items []item `json:"items,omitempty"`
	// Dropped counts the items that the process had no room for.
	Dropped uint64 `json:"dropped,omitempty"`
	// More says that items are left for the next batch, and Goodbye that there is no next batch.
	More    bool `json:"more,omitempty"`
	Goodbye bool `json:"goodbye,omitempty"`

	// Switched and Answer are the producer's.
	Switched json.RawMessage `json:"switched,omitempty"`
	Answer   *answer         `json:"answer,omitempty"`
}

// item has exactly one of its fields.
type item struct {
	Event *node.Event      `json:"event,omitempty"`
	Truth *collector.Truth `json:"truth,omitempty"`
}

func (i item) slot() uint64 {
	if i.Truth != nil {
		return i.Truth.Slot
	}
	return i.Event.Slot
}

// numberBytes is the most that one number of a list takes in JSON, and in memory.
const numberBytes = 10

// size is a little more than the item takes in JSON.
func (i item) size() int {
	const fixed, perName = 320, 64
	if t := i.Truth; t != nil {
		const quoting = 3
		committed := 0
		for _, commitment := range t.Committed {
			committed += len(commitment) + quoting
		}
		return 2*fixed + committed + len(t.Phase) + len(t.NoForecast) + perName*(len(t.Attacks)+len(t.Rogues)) + numberBytes*(len(t.Hidden)+len(t.Refused)+len(t.RefusedFull))
	}
	const ageBytes = 20 // the digits of the longest duration, and a comma
	return fixed + ageBytes*len(i.Event.Ages) + numberBytes*(len(i.Event.Positions)+len(i.Event.Missing)+len(i.Event.Groups)+len(i.Event.Rebuilt))
}

type reply struct {
	// Next is the number of the first item that the observer lacks. All before it are on its disk.
	Next uint64 `json:"next"`
	// Problem says why an item was refused or has to wait.
	Problem string `json:"problem,omitempty"`
	Order   *order `json:"order,omitempty"`
}

// order switches the attack. Without Attacks it returns to the script.
type order struct {
	ID      string          `json:"id"`
	Attacks json.RawMessage `json:"attacks,omitempty"`
}

type answer struct {
	ID      string `json:"id"`
	Refusal string `json:"refusal,omitempty"`
}
