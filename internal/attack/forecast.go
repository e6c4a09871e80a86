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
	// silenced says that no answer of the producer's is of use to a light node.
	silenced bool
}

// pastDeadline is a time by which every node that heard the header promptly has given up.
func (s *Strike) pastDeadline() time.Duration { return s.plan.Timing.SampleTimeout * 5 / 4 }

// Exposure works out what the strike lets through.
func (s *Strike) Exposure() Exposure {
	layout, timeout := s.plan.Scheme, s.plan.Timing.SampleTimeout
	e := Exposure{Refused: s.refused[:scheme.Base(layout).N], RefusedFull: s.refusedFull, Disclosing: s.disclose != nil}
	silence := func(light, full bool) {
		if light {
			e.Refused, e.Disclosing, e.silenced = everything(len(e.Refused)), false, true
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
		e.Recoverable = !s.plan.Unlinked() && layout.Peel(served, s.fault).State != scheme.Stalled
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
		Disclosing: e.Disclosing, Recoverable: e.Recoverable, Unlinkable: e.Disclosing && s.plan.Scenario.Sampling.Unlinkable,
		Relents: s.release > 0 || s.delay != nil, Unlinked: s.plan.Unlinked(),
		Punctual: s.delay == nil && s.release == 0 && !s.plan.SmallShares,
	}
	if e.Disclosing && s.disclose.To != nil {
		truth.Disclosed = *s.disclose.To
	}
	truth.Forecast, truth.NoForecast = s.forecast(e)
	truth.Varies = truth.Forecast == "" && !s.disclosesTooLittle(e) || s.varies(e)
	if truth.Forecast != measure.AllAccept && truth.Forecast != measure.AllReject {
		truth.Freed = s.freed(e)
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
		truth.Forecast, truth.NoForecast, truth.Varies, truth.Recoverable, truth.Overtime = "", "", false, false, timeout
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

// forecast says what light nodes conclude, or why that has no closed form.
func (s *Strike) forecast(e Exposure) (forecast measure.Forecast, whyNone string) {
	valid, linked, refuses := s.Fraud() == "", !s.plan.Unlinked(), slices.Contains(e.Refused, true)
	switch {
	case s.equivocates && !linked:
		return "", "without full nodes, it depends on which light nodes are linked"
	case linked && (s.equivocates || !e.racy && s.Proven(e.Alone) != ""):
		return measure.AllReject, ""
	case (valid || !linked) && !refuses && (s.delay == nil || !reaches(s.delay.To, false)):
		return measure.AllAccept, ""
	case e.racy || linked && e.belated && !valid:
		return "", "the producer's late answers race the deadline"
	case linked && e.Alone.State == scheme.Decoded, (valid || !linked) && !refuses:
		return measure.AllAccept, ""
	case e.Disclosing:
		return "", "the producer answers some light nodes in full"
	case e.Recoverable:
		return "", "it depends on whether light nodes' samples complete the block"
	}
	return measure.ByDraw, ""
}

// varies reports whether symbols hidden at random could give the block other odds. They cannot
// if they are too few to matter, or so many that the base layer stalls whichever they are.
func (s *Strike) varies(e Exposure) bool {
	switch {
	case len(s.drawn) == 0 || s.equivocates:
		return false
	case s.Fraud() == "" && !e.silenced && !slices.Contains(s.hidden, true):
		return false
	case len(s.drawn) > 1 || len(members(s.hiddenFromFull)) != s.drawn[0].count:
		return true
	}
	layer, count := s.drawn[0].layer, s.drawn[0].count
	harmless := count < layer.Threshold && !layer.UpperBound && layer.Offset == 0
	hopeless := count > layer.N-layer.K && layer.Offset == 0 && s.fault == nil && slices.Contains(s.hidden, true)
	return !harmless && !hopeless
}

// disclosesTooLittle reports whether the block stalls whatever the light nodes that are answered in full may draw.
func (s *Strike) disclosesTooLittle(e Exposure) bool {
	if !e.Disclosing || s.disclose.To == nil || s.plan.Scenario.Sampling.Unlinkable || e.racy || e.belated || s.equivocates {
		return false
	}
	known := complement(e.RefusedFull)
	for position, refused := range e.Refused {
		known[position] = known[position] || !refused
	}
	base, disclosed := scheme.Base(s.plan.Scheme), *s.disclose.To*s.plan.Sampling.Count
	return !e.Recoverable || s.fault == nil && len(members(known[:base.N]))+disclosed < base.K || disclosed == 0 && s.Peel(known).State == scheme.Stalled
}

// freed is when light nodes get all that they ask for, from the producer or from full nodes. It is 0 for never.
func (s *Strike) freed(e Exposure) (after time.Duration) {
	timeout := s.plan.Timing.SampleTimeout
	switch {
	case !e.silenced:
		return s.release
	case s.plan.Unlinked() || s.corrupt != nil && reaches(s.corrupt.To, true):
		return 0
	}
	if s.delay != nil && reaches(s.delay.To, true) {
		if after = s.delay.By; after >= 2*timeout {
			return 0
		}
	}
	if s.Peel(complement(s.refusedFull)).State != scheme.Stalled {
		return after
	}
	if s.release == 0 || s.release > 3*timeout {
		return 0
	}
	return max(after, s.release)
}

// Peel says how decoding ends for full nodes that hold the served symbols.
func (s *Strike) Peel(served []bool) scheme.Outcome { return s.plan.Scheme.Peel(served, s.fault) }
