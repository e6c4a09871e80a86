package node

import "github.com/pcmtnet/pcmtnet/node/event"

// What a node tells of its work. Package [event] describes each.
type (
	Event     = event.Event
	EventKind = event.EventKind
	Verdict   = event.Verdict
	Reason    = event.Reason
)

// The kinds of event, the verdicts and the reasons.
const (
	HeaderSeen  = event.HeaderSeen
	Sampled     = event.Sampled
	Dispersed   = event.Dispersed
	Kept        = event.Kept
	Judged      = event.Judged
	PeerDropped = event.PeerDropped

	Accepted  = event.Accepted
	Rejected  = event.Rejected
	Stalled   = event.Stalled
	Unchecked = event.Unchecked
	Decoded   = event.Decoded
	Fraud     = event.Fraud
	Voted     = event.Voted
	Refused   = event.Refused
	Committed = event.Committed
	Revoked   = event.Revoked

	IncorrectCoding    = event.IncorrectCoding
	InvalidTransaction = event.InvalidTransaction
	Equivocation       = event.Equivocation
	Withheld           = event.Withheld
)
