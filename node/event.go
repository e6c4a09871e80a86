package node

import (
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
)

// Event is something that a node saw or concluded. A restarted node repeats its
// stored verdicts with their first times.
type Event struct {
	Kind EventKind `json:"kind"`
	Slot uint64    `json:"slot,omitempty"`
	At   time.Time `json:"at"`

	Verdict Verdict `json:"verdict,omitempty"`
	Reason  Reason  `json:"reason,omitempty"`
	// Revision counts the node's earlier verdicts on the slot, if the genesis has it follow a chain or retry.
	Revision int `json:"revision,omitempty"`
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

	// Ages says how long before the event each of a light node's Groups came. It is empty if that is not known.
	Ages []time.Duration `json:"ages_nanoseconds,omitempty"`

	// Peer is the id of a dropped peer.
	Peer string `json:"peer,omitempty"`
}

// EventKind says which fields of an Event are set.
type EventKind string

// The kinds of event.
const (
	HeaderSeen  = EventKind(event.HeaderSeen)
	Sampled     = EventKind(event.Sampled)   // sampling ended, well or not
	Dispersed   = EventKind(event.Dispersed) // all shares of a block are sent, or given up
	Kept        = EventKind(event.Kept)      // on a route with groups, the wait for a node's groups has ended
	Judged      = EventKind(event.Judged)
	PeerDropped = EventKind(event.PeerDropped)
)

// Verdict is a node's word on a slot.
type Verdict string

// The verdicts of light nodes, of full nodes, of an oracle node, and of a ledger.
const (
	Accepted = Verdict(event.Accepted)
	Rejected = Verdict(event.Rejected)

	Stalled = Verdict(event.Stalled)
	// Unchecked is a decoded block whose transfers cite an ancestor that is not to be had.
	Unchecked = Verdict(event.Unchecked)
	Decoded   = Verdict(event.Decoded)
	Fraud     = Verdict(event.Fraud)

	Voted = Verdict(event.Voted)

	Refused   = Verdict(event.Refused)
	Committed = Verdict(event.Committed)
	Revoked   = Verdict(event.Revoked)
)

// Reason is why a block was rejected or found fraudulent.
type Reason string

// The reasons, strongest first.
const (
	IncorrectCoding    = Reason(event.IncorrectCoding)
	InvalidTransaction = Reason(event.InvalidTransaction)
	Equivocation       = Reason(event.Equivocation)

	Withheld = Reason(event.Withheld)
	// Ancestor says that the node has not accepted the block's parent. A full node gives it beside Decoded or Unchecked.
	Ancestor = Reason(event.Ancestor)
)

// Overrides reports whether this verdict replaces an earlier one of the same node
// and slot. Their order of arrival plays no part. A proof overrides all but a stronger one. Of the
// others the higher Revision stands, and of equals the stronger verdict, or the stall on the later layer.
func (e Event) Overrides(earlier Event) bool { return e.ranked().Overrides(earlier.ranked()) }

func (e Event) ranked() event.Event {
	return event.Event{Verdict: event.Verdict(e.Verdict), Reason: event.Reason(e.Reason), Revision: e.Revision, Layer: e.Layer}
}

// eventOf gives a machine's event the type that this package has released.
func eventOf(e event.Event) Event {
	return Event{
		Kind: EventKind(e.Kind), Slot: e.Slot, At: e.At, Verdict: Verdict(e.Verdict), Reason: Reason(e.Reason), Revision: e.Revision, Layer: e.Layer, SHA256: e.SHA256,
		Positions: e.Positions, Missing: e.Missing, Bytes: e.Bytes, Groups: e.Groups, Rebuilt: e.Rebuilt, Ages: e.Ages, Peer: e.Peer,
	}
}
