// Package event is what nodes tell of their work. Package node describes it, and gives it
// to users in types of its own: a machine cannot import its driver.
package event

import (
	"time"

	"github.com/pcmtnet/pcmtnet/fraudproof"
)

// Event is node.Event. Verdicts are stored as its JSON.
type Event struct {
	Kind      Kind            `json:"kind"`
	Slot      uint64          `json:"slot,omitempty"`
	At        time.Time       `json:"at"`
	Verdict   Verdict         `json:"verdict,omitempty"`
	Reason    Reason          `json:"reason,omitempty"`
	Revision  int             `json:"revision,omitempty"`
	Layer     int             `json:"layer,omitempty"`
	SHA256    string          `json:"sha256,omitempty"`
	Positions []int           `json:"positions,omitempty"`
	Missing   []int           `json:"missing,omitempty"`
	Bytes     int             `json:"bytes,omitempty"`
	Groups    []int           `json:"groups,omitempty"`
	Rebuilt   []int           `json:"rebuilt,omitempty"`
	Ages      []time.Duration `json:"ages_nanoseconds,omitempty"`
	Peer      string          `json:"peer,omitempty"`
}

// Kind says which fields of an Event are set.
type Kind string

// The kinds of event.
const (
	HeaderSeen  Kind = "header"
	Sampled     Kind = "sampled"
	Dispersed   Kind = "dispersed"
	Kept        Kind = "kept"
	Judged      Kind = "verdict"
	PeerDropped Kind = "peer-dropped"
)

// Verdict is a node's word on a slot.
type Verdict string

// The verdicts of light nodes, of full nodes, of an oracle node, and of a ledger.
const (
	Accepted Verdict = "accepted"
	Rejected Verdict = "rejected"

	Stalled   Verdict = "stalled"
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
	Ancestor Reason = "ancestor"
)

// Overrides reports whether this verdict replaces an earlier one of the same node
// and slot. Their order of arrival plays no part; node.Event says how they rank.
func (e Event) Overrides(earlier Event) bool {
	if e.Revision != earlier.Revision && e.Reason.Rank()+earlier.Reason.Rank() == 0 {
		return e.Revision > earlier.Revision
	}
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
