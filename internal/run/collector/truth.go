package collector

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Truth is what the producer did with a block. Honest nodes never see it.
type Truth struct {
	Slot      uint64    `json:"slot"`
	Announced time.Time `json:"announced"`
	Phase     string    `json:"phase"`
	// Spared marks an honest block in a phase that strikes only a share.
	Spared  bool     `json:"spared,omitempty"`
	Attacks []string `json:"attacks,omitempty"`

	// Branch, unless it is 0, is the slot of the attacked block that this one is, or is built on.
	Branch uint64 `json:"branch,omitempty"`
	// Payload is the SHA-256 of a side chain's payload, in hex. It is empty for other blocks.
	Payload string `json:"payload_sha256,omitempty"`
	// Committed has the commitments of the block and its twin, in hex, if the scheme is a scheme.Committer.
	Committed []string `json:"committed_to,omitempty"`
	// Fraud is empty for a valid block.
	Fraud node.Reason   `json:"fraud,omitempty"`
	Fault *scheme.Fault `json:"fault,omitempty"`
	// Hidden lists the withheld symbols, by number. Refused lists the base
	// positions that light nodes are refused, and RefusedFull the symbols that full nodes are.
	Hidden      []int `json:"hidden,omitempty"`
	Refused     []int `json:"refused,omitempty"`
	RefusedFull []int `json:"refused_full,omitempty"`
	// Disclosing says that some light nodes are refused nothing.
	Disclosing bool `json:"disclosing,omitempty"`
	// Disclosed is how many they are, if that is fixed, and Unlinkable says that the producer cannot tell them apart.
	Disclosed  int  `json:"disclosed,omitempty"`
	Unlinkable bool `json:"unlinkable,omitempty"`
	// Relents says that the producer may later give full nodes what it refuses them.
	Relents bool `json:"relents,omitempty"`
	// Freed, unless it is 0, is the time after which a light node gets all that it asks for.
	Freed time.Duration `json:"freed_nanoseconds,omitempty"`
	// Unlinked says that light nodes have no full node.
	Unlinked bool `json:"unlinked,omitempty"`
	// Relayed says that light nodes get nothing of a block that stalls, but from one of the Accomplices.
	Relayed     bool `json:"relayed,omitempty"`
	Accomplices int  `json:"accomplices,omitempty"`
	// Building is the time that the producer was charged before it announced the block.
	Building time.Duration `json:"building_nanoseconds,omitempty"`
	// Working is the further time from the slot's start to the announcement. On a real clock it is what building took.
	Working time.Duration `json:"working_nanoseconds,omitempty"`
	// Recoverable says that only light nodes' samples can end the full nodes' stall.
	Recoverable bool `json:"recoverable,omitempty"`

	Forecast Forecast `json:"forecast,omitempty"`
	// NoForecast says why there is none.
	NoForecast string `json:"no_forecast,omitempty"`
	// Varies says that another seed could give the block other odds, for all light nodes at once.
	Varies bool `json:"varies,omitempty"`
	// Disturbed says that faults, joins or tight links may change verdicts.
	Disturbed bool `json:"disturbed,omitempty"`
	// Overtime is how long after the usual time verdicts may still change.
	Overtime time.Duration `json:"overtime_nanoseconds,omitempty"`
	// Punctual says that nothing in the scenario can make a message miss its deadline, or lose an honest block.
	Punctual bool `json:"punctual,omitempty"`
	// Rogues lists the peer ids of the dishonest nodes at work on this block, but for Sybils.
	Rogues []string `json:"rogues,omitempty"`
	Sybils *Sybils  `json:"sybil_claims,omitempty"`

	// origin is set only in the copy that verdicts are held against.
	origin *origin
}

// Forecast is what theory says that a light node concludes. It is empty where it says nothing.
type Forecast string

// The forecasts.
const (
	AllAccept Forecast = "accept"
	AllReject Forecast = "reject"
	// ByDraw is a rejection by each node that draws more refused positions than it tolerates.
	ByDraw Forecast = "draw"
)

// Prospect is all that decides a light node's odds of rejecting a block.
type Prospect struct {
	sampling.Tolerant
	// Strategy is empty for uniform draws. With the strategy custody, Refused counts the node's positions that are.
	Strategy string
	Refused  int
	// Unserved says that it has no source for a part of a block, and Late that it began once the withholding had ended.
	Unserved, Late bool
}

// odds reports false if the node's strategy has no closed form.
func (t *Truth) odds(p Prospect) (odds float64, known bool) {
	switch {
	case t.Forecast == AllReject:
		return 1, true
	case t.Forecast != ByDraw || p.Late:
		return 0, true
	case p.Strategy == "":
		return p.Detection(t.refusedTo(p)), true
	case p.Unserved && (p.Tolerate == 0 || p.Strategy == registry.Custody), p.Refused > p.Tolerate:
		return 1, true
	}
	return 0, p.Strategy == registry.Custody
}

// acceptance is one minus the odds, where those are known. It keeps its digits where they round to 1.
func (t *Truth) acceptance(p Prospect) float64 {
	if t.Forecast == ByDraw && !p.Late && p.Strategy == "" {
		return p.Miss(t.refusedTo(p))
	}
	odds, _ := t.odds(p) // 0 or 1
	return 1 - odds
}

// refusedTo counts the base positions that a light node cannot get.
func (t *Truth) refusedTo(p Prospect) int {
	if p.Unserved {
		return p.Positions
	}
	return len(t.Refused)
}

// fools reports whether accepting the block is being fooled, given what full nodes made of it.
func (t *Truth) fools(full report.Full) bool {
	return t.Fraud != "" || rebuilt(full) == 0 && !t.intact() || t.origin != nil && t.origin.Lost
}

// intact reports whether the producer offered the whole of a valid block to everyone in time.
func (t *Truth) intact() bool {
	return t.Fraud == "" && t.Forecast == AllAccept && len(t.Hidden)+len(t.Refused)+len(t.RefusedFull) == 0
}

// refuses counts the positions that are refused.
func (t *Truth) refuses(positions []int) (refused int) {
	for _, position := range positions {
		if _, found := slices.BinarySearch(t.Refused, position); found {
			refused++
		}
	}
	return refused
}

// since is the time from when the producer began on the block.
func (t *Truth) since(at time.Time) time.Duration { return at.Sub(t.Announced) + t.Building }

// sinceSlotStart is rounded as reports give times.
func (t *Truth) sinceSlotStart(at time.Time) time.Duration {
	// Clocks of different machines can make a short time negative.
	return max(t.since(at)+t.Working, 0).Round(time.Microsecond)
}

// Member is an honest node whose verdicts are due.
type Member struct {
	Name string      `json:"name"`
	Role report.Role `json:"role"`
	// Sampling is how a light node draws.
	Sampling sampling.Plan `json:"-"`
	Tolerate int           `json:"tolerate,omitempty"`
	// ID is the SHA-256 of a light node's peer id, in hex, where its groups play a part.
	ID     string `json:"id,omitempty"`
	Place  Place  `json:"place,omitzero"`
	Weight Weight `json:"stake,omitzero"`
	// Groups is how many it keeps, or 0 for as many as the genesis says.
	Groups int `json:"groups,omitempty"`
	// Strategy names how it chooses the positions, unless it draws them uniformly.
	Strategy string `json:"strategy,omitempty"`
	// Decoder is a full node's, and empty for peeling.
	Decoder scheme.Decoder `json:"decoder,omitempty"`
	// FromSlot is the first slot on which it owes a verdict. Earlier ones count if it gives them.
	FromSlot uint64 `json:"from_slot"`
	// Joined keeps the blocks announced before it out of the times.
	Joined time.Time `json:"joined"`
}

func (m *Member) joinedAfter(truth *Truth) bool { return m.Joined.After(truth.Announced) }
