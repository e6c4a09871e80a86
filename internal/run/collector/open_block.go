package collector

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// openBlock is a block whose verdicts may still change.
type openBlock struct {
	truth     *Truth // nil until the producer has told it
	witnesses map[*member]*witness
	draws     Draws
	// stall is the last of the full nodes' reports that got furthest.
	stall node.Event
	// ledger and dispersed are a side chain's.
	ledger    witness
	dispersed *int64
	// These stand in for the witnesses of a block that is only remembered.
	groups    []Group
	spreading *Spreading
	followers followers
	// cached is nil after any change.
	cached *sum
	// origin is the one that cached was held against. described is this block as one, made from the sum describes.
	origin, described *origin
	describes         *sum
}

// moment is the name of one of figures.Times.
type moment string

const (
	toHeader    moment = "header"
	toSamples   moment = "samples"
	toDecode    moment = "decode"
	toProof     moment = "proof"
	toVerdict   moment = "verdict"
	toCommit    moment = "commit"
	acceptedFor moment = "accepted_for"
)

// witness is what one node said about one block. Events may come twice, and in any order.
type witness struct {
	Verdict  node.Verdict `json:"verdict,omitempty"`
	Reason   node.Reason  `json:"reason,omitempty"`
	Revision int          `json:"revision,omitempty"`
	Layer    int          `json:"layer,omitempty"`
	Digest   string       `json:"digest,omitempty"`
	Missing  []int        `json:"missing,omitempty"`
	Bytes    int          `json:"bytes,omitempty"`
	Sampled  bool         `json:"sampled,omitempty"`
	Groups   []int        `json:"groups,omitempty"`
	Rebuilt  []int        `json:"rebuilt,omitempty"`
	// Arrivals has the times of a light node's Groups.
	Arrivals []groupArrival `json:"arrivals,omitempty"`
	// Refused says that its draw is known to hold more refused positions than it tolerates, and Few no more positions than that.
	Few      bool                 `json:"few,omitempty"`
	Refused  bool                 `json:"refused,omitempty"`
	Moments  map[moment]time.Time `json:"moments,omitempty"`
	Accepted time.Time            `json:"accepted,omitzero"`
	// Short says that its deadline passed without a sample that was not refused.
	Short bool `json:"short,omitempty"`

	// unmet has the positions that it lacked at its deadline, on a block among Sybils.
	unmet []int
}

func (t *openBlock) record(m *member, e node.Event) {
	t.cached = nil
	switch {
	case m.Role == report.FullNode || m.Role == report.LightNode:
		t.recordWitness(m, e)
	case m.Role == report.Ledger && e.Kind == node.Judged:
		t.ledger.judge(e)
	case m.Role == report.Producer && e.Kind == node.Dispersed:
		t.dispersed = new(int64(e.Bytes))
	}
}

func (t *openBlock) recordWitness(m *member, e node.Event) {
	w := t.witnesses[m]
	if w == nil {
		w = &witness{}
		t.witnesses[m] = w
	}
	switch e.Kind {
	case node.HeaderSeen:
		w.reach(toHeader, e.At)
	case node.Sampled:
		w.Sampled, w.Bytes = true, max(w.Bytes, e.Bytes)
		w.Refused, w.Few = t.truth != nil && t.truth.refuses(e.Positions) > m.Tolerate, m.Tolerate > 0 && len(e.Positions) <= m.Tolerate
		w.Short = t.truth != nil && t.truth.refuses(e.Missing) < len(e.Missing)
		if t.truth != nil && t.truth.Sybils != nil {
			w.unmet = union(w.unmet, e.Missing)
		}
		if len(e.Missing) == 0 {
			w.reach(toSamples, e.At)
		}
		for _, position := range e.Positions {
			if position >= 0 && position < len(t.draws) {
				t.draws[position] = min(t.draws[position], m.Number)
			}
		}
	case node.Kept:
		w.Groups, w.Rebuilt = union(w.Groups, e.Groups), union(w.Rebuilt, e.Rebuilt)
		w.noteArrivals(e)
	case node.Judged:
		w.judge(e)
		if e.Verdict == node.Stalled && e.Layer >= t.stall.Layer {
			t.stall = e
		}
	}
}

func union(a, b []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func (w *witness) reach(m moment, at time.Time) {
	if w.Moments == nil {
		w.Moments = map[moment]time.Time{}
	}
	if w.Moments[m].IsZero() || at.Before(w.Moments[m]) {
		w.Moments[m] = at
	}
}

func (w *witness) judge(e node.Event) {
	switch {
	case e.Verdict == node.Accepted:
		w.Accepted = e.At
	case e.Verdict == node.Decoded, e.Verdict == node.Unchecked:
		w.reach(toDecode, e.At)
	case e.Verdict == node.Committed:
		w.reach(toCommit, e.At)
	case e.Verdict == node.Rejected && isProof(e.Reason), e.Verdict == node.Revoked:
		w.reach(toProof, e.At)
	}
	if e.Overrides(node.Event{Verdict: w.Verdict, Reason: w.Reason, Revision: w.Revision, Layer: w.Layer}) {
		w.Verdict, w.Reason, w.Layer, w.Digest = e.Verdict, e.Reason, e.Layer, e.SHA256
		w.Revision = e.Revision
		delete(w.Moments, toVerdict)
		w.reach(toVerdict, e.At)
		if e.Verdict == node.Rejected {
			w.Missing = e.Missing
		}
	}
}

func isProof(reason node.Reason) bool { return event.Reason(reason).Rank() > 0 }

// overturned is when a proof reached the node, against the block or against an ancestor.
func (w *witness) overturned() time.Time {
	if w.Reason == node.Ancestor {
		return w.Moments[toVerdict]
	}
	return w.Moments[toProof]
}
