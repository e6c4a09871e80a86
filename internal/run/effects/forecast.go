package effects

import (
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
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
func (e *Effects) pastDeadline() time.Duration { return e.plan.Timing.SampleTimeout * 5 / 4 }

// Exposure is what the attacks let through, once they are finished. The caller must not change it.
func (e *Effects) Exposure() Exposure { return e.exposure() }

func (e *Effects) expose() Exposure {
	layout, timeout := e.plan.Scheme, e.plan.Timing.SampleTimeout
	x := Exposure{Refused: e.plan.Refuse(e.refused[:scheme.Base(layout).N]), RefusedFull: e.refusedFull, Disclosing: e.disclose != nil}
	silence := func(to Audience) {
		if to.Reaches(false) {
			x.Refused, x.Disclosing, x.silenced = sets.All(len(x.Refused)), false, true
		}
		if to.Reaches(true) {
			x.RefusedFull = sets.All(len(x.RefusedFull))
		}
	}
	switch {
	case e.release == 0:
	case e.release >= e.pastDeadline():
		x.belated = true
	case e.release <= timeout/2 && len(e.wrappers) == 0:
		// Full nodes ask again, decode, and serve the light nodes.
		x.RefusedFull = make([]bool, len(x.RefusedFull))
	default:
		x.racy = true
	}
	switch {
	case e.delay <= timeout/4:
	case e.delay >= e.pastDeadline():
		x.belated = true
		silence(e.delayed)
	default:
		x.racy = true
	}
	silence(e.spoiled)

	served := sets.Complement(x.RefusedFull)
	x.Alone = layout.Peel(served, e.fault)
	if x.Alone.State == scheme.Stalled {
		for position, refused := range x.Refused {
			served[position] = served[position] || !refused || x.Disclosing
		}
		x.Recoverable = !e.plan.Unlinked() && e.opaque == "" && layout.Peel(served, e.fault).State != scheme.Stalled
	}
	return x
}

// Truth tells the collector what the attacks do, and what theory expects of them.
func (e *Effects) Truth(block plan.ScriptedBlock) collector.Truth {
	x, relents := e.Exposure(), e.release > 0 || e.delayed != "" || e.opaque != ""
	truth := collector.Truth{
		Slot: e.slot, Phase: block.Phase.Name, Spared: block.Spared, Attacks: e.names,
		Fraud: e.Fraud(), Fault: e.fault, Hidden: sets.Members(e.hiddenFromFull),
		Refused: sets.Members(x.Refused), RefusedFull: sets.Members(x.RefusedFull),
		Disclosing: x.Disclosing, Recoverable: x.Recoverable, Unlinkable: x.Disclosing && e.plan.Scenario.Sampling.Unlinkable,
		Relents: relents, Relayed: e.plan.Relayed(), Accomplices: e.accomplices, Building: e.plan.Compute.Build, Unlinked: e.plan.Unlinked(),
		Punctual: !relents && !e.plan.SmallShares,
	}
	if e.BeginsBranch() {
		truth.Branch = e.slot
	}
	if x.Disclosing {
		truth.Disclosed = e.disclose.To
	}
	truth.Forecast, truth.NoForecast = e.forecast(x)
	truth.Varies = truth.Forecast == "" && !e.disclosesTooLittle(x) || e.varies(x)
	if truth.Forecast != collector.AllAccept && truth.Forecast != collector.AllReject {
		truth.Freed = e.freed(x)
	}
	e.foreseeRetries(&truth)
	// Full nodes go on asking after the deadline, but not for ever.
	timeout := e.plan.Timing.SampleTimeout
	if e.release > timeout/2 {
		truth.Overtime = min(e.release, wire.RetryTime(e.plan.Timing))
	}
	if e.opaque != "" {
		truth.Overtime += 2 * timeout
	} else if e.delay > timeout/4 {
		truth.Overtime += min(e.delay, 2*timeout)
	}
	switch {
	case e.plan.SideChain():
		// Full nodes begin only once the ledger has decided.
		truth.Forecast, truth.NoForecast, truth.Varies, truth.Recoverable, truth.Overtime = "", "", false, false, timeout
	case e.plan.Route.Unpredicted():
		dropForecast(&truth, "the route "+e.plan.Route.Name+" does not say what light nodes can get")
	}
	return truth
}

// dropForecast leaves only what holds on any route.
func dropForecast(t *collector.Truth, why string) {
	t.NoForecast, t.Varies, t.Recoverable, t.Punctual = why, true, false, false
	// This is what marks a block as intact, so that accepting it fools nobody.
	if t.Forecast != collector.AllAccept || len(t.Hidden)+len(t.Refused)+len(t.RefusedFull) > 0 {
		t.Forecast = ""
	}
}

// Fraud is the strongest reason that could be proven against the block, or empty if it is valid.
func (e *Effects) Fraud() node.Reason {
	if e.fault != nil {
		return node.IncorrectCoding
	}
	return e.Proven(scheme.Outcome{State: scheme.Decoded})
}

// Proven is the strongest reason that full nodes prove when decoding ends so, or empty.
func (e *Effects) Proven(end scheme.Outcome) node.Reason {
	switch {
	case end.State == scheme.Miscoded:
		return node.IncorrectCoding
	case end.State == scheme.Decoded && e.flaw != "":
		return node.InvalidTransaction
	case e.equivocates:
		return node.Equivocation
	}
	return ""
}

// forecast says what light nodes conclude, or why that has no closed form.
func (e *Effects) forecast(x Exposure) (forecast collector.Forecast, whyNone string) {
	valid, linked, refuses := e.Fraud() == "", !e.plan.Unlinked(), slices.Contains(x.Refused, true)
	switch {
	case e.opaque != "":
		return "", "the attack " + e.opaque + " changes the producer's answers in a way of its own"
	case e.equivocates && !linked:
		return "", "without full nodes, it depends on which light nodes are linked"
	case linked && (e.equivocates || !x.racy && e.Proven(x.Alone) != ""):
		return collector.AllReject, ""
	case (valid || !linked) && !refuses && !e.delayed.Reaches(false):
		return collector.AllAccept, ""
	case x.racy || linked && x.belated && !valid:
		return "", "the producer's late answers race the deadline"
	case linked && x.Alone.State == scheme.Decoded, (valid || !linked) && !refuses:
		return collector.AllAccept, ""
	case x.Disclosing:
		return "", "the producer answers some light nodes in full"
	case x.Recoverable:
		return "", "it depends on whether light nodes' samples complete the block"
	}
	return collector.ByDraw, ""
}

// varies reports whether symbols hidden at random could give the block other odds. They cannot
// if they are too few to matter, or so many that the base layer stalls whichever they are.
func (e *Effects) varies(x Exposure) bool {
	switch {
	case e.improvised && !e.equivocates:
		return true
	case len(e.drawn) == 0 || e.equivocates:
		return false
	case e.Fraud() == "" && !x.silenced && !slices.Contains(e.hidden, true):
		return false
	case len(e.drawn) > 1 || sets.Count(e.hiddenFromFull) != e.drawn[0].count:
		return true
	}
	layer, count := e.drawn[0].layer, e.drawn[0].count
	harmless := count < layer.Threshold && !layer.UpperBound && layer.Offset == 0
	hopeless := count > layer.N-layer.K && layer.Offset == 0 && e.fault == nil && slices.Contains(e.hidden, true)
	return !harmless && !hopeless
}

// disclosesTooLittle reports whether the block stalls whatever the light nodes that are answered in full may draw.
func (e *Effects) disclosesTooLittle(x Exposure) bool {
	if !x.Disclosing || e.disclose.Adaptive || e.opaque != "" || e.plan.Scenario.Sampling.Unlinkable || x.racy || x.belated || e.equivocates {
		return false
	}
	known := sets.Complement(x.RefusedFull)
	for position, refused := range x.Refused {
		known[position] = known[position] || !refused
	}
	base, disclosed := scheme.Base(e.plan.Scheme), e.plan.SamplesOfFirst(e.disclose.To)
	return !x.Recoverable || e.fault == nil && sets.Count(known[:base.N])+disclosed < base.K || disclosed == 0 && e.Peel(known).State == scheme.Stalled
}

// freed is when light nodes get all that they ask for, from the producer or from full nodes. It is 0 for never.
func (e *Effects) freed(x Exposure) (after time.Duration) {
	timeout := e.plan.Timing.SampleTimeout
	switch {
	case !x.silenced && e.plan.Unsampled() == nil:
		return e.release
	case e.plan.Unlinked() || e.spoiled.Reaches(true):
		return 0
	}
	if e.delayed.Reaches(true) {
		if after = e.delay; after > 2*timeout {
			return 0
		}
	}
	if e.Peel(sets.Complement(e.refusedFull)).State != scheme.Stalled {
		return after
	}
	if e.release == 0 || e.release > wire.RetryTime(e.plan.Timing) {
		return 0
	}
	return max(after, e.release)
}

// Peel says how decoding ends for full nodes that hold the served symbols.
func (e *Effects) Peel(served []bool) scheme.Outcome { return e.plan.Scheme.Peel(served, e.fault) }
