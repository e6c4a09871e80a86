// Package event is what nodes tell of their work. Package node has the same names for all of it.
package event

import (
	"time"

	"github.com/pcmtnet/pcmtnet/fraudproof"
)

// Event is something that a node saw or concluded. A restarted node repeats its
// stored verdicts with their first times.
type Event struct {
	Kind EventKind `json:"kind"`
	Slot uint64    `json:"slot,omitempty"`
	At   time.Time `json:"at"`

	Verdict Verdict `json:"verdict,omitempty"`
	Reason  Reason  `json:"reason,omitempty"`
	// Layer is where a full node stalled.
	Layer int `json:"layer,omitempty"`
	// SHA256 is the digest of a decoded payload, in hex.
	SHA256 string `json:"sha256,omitempty"`

	// Positions is a light node's draw.
	Positions []int `json:"positions,omitempty"`
	// Missing is the part of the draw that never came, or of the stalled layer.
	Missing []int `json:"missing,omitempty"`
	// Bytes counts the sample replies that a light node received, on custody each sample once, or the shares that a producer dispersed.
	Bytes int `json:"bytes,omitempty"`

	// Groups are those of a node's groups that gossip brought it, and Rebuilt those that a full node published itself.
	Groups  []int `json:"groups,omitempty"`
	Rebuilt []int `json:"rebuilt,omitempty"`

	// Peer is the id of a dropped peer.
	Peer string `json:"peer,omitempty"`
}

// EventKind says which fields of an Event are set.
type EventKind string

// The kinds of event.
const (
	HeaderSeen  EventKind = "header"
	Sampled     EventKind = "sampled"   // sampling ended, well or not
	Dispersed   EventKind = "dispersed" // all shares of a block are sent, or given up
	Kept        EventKind = "kept"      // on the route custody, the wait for a node's groups has ended
	Judged      EventKind = "verdict"
	PeerDropped EventKind = "peer-dropped"
)

// Verdict is a node's word on a slot.
type Verdict string

// The verdicts of light nodes, of full nodes, of an oracle node, and of a ledger.
const (
	Accepted Verdict = "accepted"
	Rejected Verdict = "rejected"

	Stalled Verdict = "stalled"
	// Unchecked is a decoded block whose transfers cite an ancestor that is not to be had.
	Unchecked Verdict = "unchecked"
	Decoded   Verdict = "decoded"
	Fraud     Verdict = "fraud"

	Voted Verdict = "voted"

	Refused   Verdict = "refused"
	Committed Verdict = "committed"
	Revoked   Verdict = "revoked"
)

// Reason is why a block was rejected or found fraudulent.
type Reason string

// The reasons, strongest first.
const (
	IncorrectCoding    = Reason(fraudproof.IncorrectCoding)
	InvalidTransaction = Reason(fraudproof.InvalidTransaction)
	Equivocation       = Reason(fraudproof.Equivocation)

	Withheld Reason = "withheld"
)

// Overrides reports whether this verdict replaces an earlier one of the same node
// and slot. Verdicts only ever get stronger, so their order of arrival plays no part.
// A stall overrides one on an earlier layer.
func (e Event) Overrides(earlier Event) bool {
	if e.Verdict == Stalled && earlier.Verdict == Stalled {
		return e.Layer > earlier.Layer
	}
	return e.strength() > earlier.strength()
}

func (e Event) strength() uint32 {
	switch e.Verdict {
	case Accepted, Stalled, Voted, Refused:
		return 1
	case Unchecked:
		return 2
	case Decoded, Committed:
		return 3
	case Rejected, Fraud, Revoked:
		return 4 + e.Reason.Rank()
	}
	return 0
}

// Rank orders proofs, and is 0 for a reason that has none.
func (r Reason) Rank() uint32 {
	switch r {
	case IncorrectCoding:
		return 3
	case InvalidTransaction:
		return 2
	case Equivocation:
		return 1
	}
	return 0
}
