package attack

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Exposure is what nodes can get from the producer in time to matter.
type Exposure struct {
	// Refused is indexed by base position, and RefusedFull by symbol number.
	Refused, RefusedFull []bool
	// Disclosing says that some light nodes get refused positions all the same.
	Disclosing bool
	// Alone is how far full nodes get without light nodes' samples.
	Alone scheme.Outcome
	// Recoverable says that those samples could get them further.
	Recoverable bool
	// racy says that answers come so near the deadline that timing decides, and
	// belated that some come after it.
	racy, belated bool
}

// pastDeadline is a time by which every node that heard the header promptly has given up.
func (s *Strike) pastDeadline() time.Duration { return s.plan.Timing.SampleTimeout * 5 / 4 }

// Exposure works out what the strike lets through.
func (s *Strike) Exposure() Exposure {
	layout, timeout := s.plan.Scheme, s.plan.Timing.SampleTimeout
	e := Exposure{Refused: s.refused[:scheme.Base(layout).N], RefusedFull: s.refusedFull, Disclosing: s.disclose != nil}
	silence := func(light, full bool) {
		if light {
			e.Refused, e.Disclosing = everything(len(e.Refused)), false
		}
		if full {
			e.RefusedFull = everything(len(e.RefusedFull))
		}
	}
	switch {
	case s.release == 0:
	case s.release >= s.pastDeadline():
		e.belated = true
	case s.release <= timeout/2 && s.delay == nil && s.corrupt == nil:
		// Full nodes ask again, decode, and serve the light nodes.
		e.RefusedFull = make([]bool, len(e.RefusedFull))
	default:
		e.racy = true
	}
	switch {
	case s.delay == nil || s.delay.By <= timeout/4:
	case s.delay.By >= s.pastDeadline():
		e.belated = true
		silence(reaches(s.delay.To, false), reaches(s.delay.To, true))
	default:
		e.racy = true
	}
	if s.corrupt != nil {
		silence(reaches(s.corrupt.To, false), reaches(s.corrupt.To, true))
	}

	served := complement(e.RefusedFull)
	e.Alone = layout.Peel(served, s.fault)
	if e.Alone.State == scheme.Stalled {
		for position, refused := range e.Refused {
			served[position] = served[position] || !refused || e.Disclosing
		}
		e.Recoverable = layout.Peel(served, s.fault).State != scheme.Stalled
	}
	return e
}

// Truth tells the collector what the strike does, and what theory expects of it.
func (s *Strike) Truth(turn plan.Turn) measure.Truth {
	e := s.Exposure()
	truth := measure.Truth{
		Slot: s.slot, Phase: turn.Phase.Name, Spared: turn.Spared, Attacks: s.names,
		Fraud: s.Fraud(), Fault: s.fault, Hidden: members(s.hiddenFromFull),
		Refused: members(e.Refused), RefusedFull: members(e.RefusedFull),
		Disclosing: e.Disclosing, Recoverable: e.Recoverable, Forecast: s.forecast(e),
		Punctual: s.delay == nil && s.release == 0,
	}
	// Full nodes go on asking after the deadline, but not for ever.
	timeout := s.plan.Timing.SampleTimeout
	if s.release > timeout/2 {
		truth.Overtime = min(s.release, 3*timeout)
	}
	if s.delay != nil && s.delay.By > timeout/4 {
		truth.Overtime += min(s.delay.By, 2*timeout)
	}
	if s.plan.Scenario.Oracle != nil {
		// Full nodes begin only once the ledger has decided.
		truth.Forecast, truth.Recoverable, truth.Overtime = "", false, timeout
	}
	return truth
}

// Fraud is the strongest reason that could be proven against the block, or empty if it is valid.
func (s *Strike) Fraud() node.Reason {
	if s.fault != nil {
		return node.IncorrectCoding
	}
	return s.Proven(scheme.Outcome{State: scheme.Decoded})
}

// Proven is the strongest reason that full nodes prove when decoding ends so, or empty.
func (s *Strike) Proven(end scheme.Outcome) node.Reason {
	switch {
	case end.State == scheme.Miscoded:
		return node.IncorrectCoding
	case end.State == scheme.Decoded && s.flaw != "":
		return node.InvalidTransaction
	case s.equivocates:
		return node.Equivocation
	}
	return ""
}

func (s *Strike) forecast(e Exposure) measure.Forecast {
	valid := s.Fraud() == ""
	switch {
	case s.equivocates || !e.racy && s.Proven(e.Alone) != "":
		return measure.AllReject
	case e.racy || e.belated && !valid:
		return ""
	case e.Alone.State == scheme.Decoded || valid && !slices.Contains(e.Refused, true):
		return measure.AllAccept
	case e.Recoverable || e.Disclosing:
		return ""
	}
	return measure.ByDraw
}

// Peel says how decoding ends for full nodes that hold the served symbols.
func (s *Strike) Peel(served []bool) scheme.Outcome { return s.plan.Scheme.Peel(served, s.fault) }
