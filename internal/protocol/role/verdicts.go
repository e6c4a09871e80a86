package role

import (
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
)

// approval is the verdict that a block would get if its parent played no part: Accepted, Unchecked or Decoded.
type approval struct {
	verdict event.Verdict
	digest  string
}

func (a approval) event() event.Event { return event.Event{Verdict: a.verdict, SHA256: a.digest} }

// approvalOf finds it in a stored verdict. It is zero for any other.
func approvalOf(e event.Event) approval {
	switch {
	case e.Verdict == event.Rejected && e.Reason == event.Ancestor:
		return approval{verdict: event.Accepted}
	case e.Verdict == event.Accepted, e.Verdict == event.Unchecked, e.Verdict == event.Decoded:
		return approval{e.Verdict, e.SHA256}
	}
	return approval{}
}

// approve notes that a block has passed the node's own checks.
func (n *Node) approve(s *slot, a approval) {
	if s.origin != aside && a.event().Overrides(s.approval.event()) {
		s.approval = a
		n.settle(s)
	}
}

// settle gives an approved block the verdict that its parent allows.
func (n *Node) settle(s *slot) {
	if s.approval.verdict == "" || s.proof != nil {
		return
	}
	verdict := s.approval.event()
	switch parent := n.standingOfParent(s); {
	case parent == followed:
	case verdict.Verdict != event.Accepted:
		// A full node has decoded it in any case, and tells when.
		verdict.Reason = event.Ancestor
	case parent == refused:
		verdict = event.Event{Verdict: event.Rejected, Reason: event.Ancestor}
	default:
		return
	}
	if last := s.verdict(); last.Verdict != verdict.Verdict || last.Reason != verdict.Reason {
		n.record(s, verdict)
	}
}

// decide records a verdict, unless a stronger one stands.
func (n *Node) decide(s *slot, verdict event.Event) {
	verdict.Revision = s.verdict().Revision
	if s.origin != aside && verdict.Overrides(s.verdict()) {
		n.record(s, verdict)
	}
}

// record stores and announces a verdict in place of the last.
func (n *Node) record(s *slot, verdict event.Event) {
	verdict.Kind = event.Judged
	verdict.Slot = s.header.Slot()
	verdict.At = n.now
	if n.lineage != nil || n.timing.Retry > 0 {
		verdict.Revision = len(s.verdicts)
	}
	s.verdicts = append(s.verdicts, verdict)
	saveJSON(n, VerdictTable, verdict.Slot, s.verdicts, func() {
		s.told = verdict.Verdict
		n.table.latestVerdict = max(n.table.latestVerdict, verdict.Slot)
		n.logVerdict(verdict)
		n.Driver.Emit(verdict)
	})
	n.passOn(s)
}

func (n *Node) logVerdict(e event.Event) {
	fields := []zap.Field{zap.Uint64("slot", e.Slot)}
	if e.Reason != "" {
		fields = append(fields, zap.String("reason", string(e.Reason)))
	}
	if e.Layer != 0 {
		fields = append(fields, zap.Int("layer", e.Layer), zap.Int("missing", len(e.Missing)))
	}
	if e.SHA256 != "" {
		fields = append(fields, zap.String("sha256", e.SHA256))
	}
	n.Logger.Info(string(e.Verdict), fields...)
}
