// Package effects is what attacks can do to one block, and what theory makes of it.
//
// Attacks combine, so none can forecast alone. Each method here does a thing and
// declares it in one step, and the forecast follows from all that was declared.
// An attack that acts where no method describes it has no prediction.
package effects

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/text/catch"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Effects is what the attacks do to one block. Package attack shows users a part of it.
type Effects struct {
	plan   *plan.Plan
	slot   uint64
	random *rand.Rand

	// names describes the attacks so far, and attack is the key of the last.
	names  []string
	attack string
	// err is the first misuse by that one.
	err error

	// hidden is kept from everyone, and hiddenFromFull from full nodes: it includes hidden.
	hidden, hiddenFromFull []bool
	// refused and refusedFull add what would reveal a hidden symbol.
	refused, refusedFull []bool
	// drawn lists the parts that were picked at random, and improvised says that more may have been.
	drawn      []randomLoss
	improvised bool
	// hides says that some attack hides, be it nothing this time, and fromFull that one spares light nodes.
	hides, fromFull bool

	fault       *scheme.Fault
	flaw        transfer.Flaw
	equivocates bool

	answers
	rogues      []RogueKind
	accomplices int
	sybils      plan.Sybils
	bribes

	// live lists the attacks in which time or links play a part, and equivocator is the one that equivocates.
	live        []int
	equivocator int
	// needsHidden is the key of an attack that is idle unless another hides.
	needsHidden string
	// extender is the key of one that builds on the block.
	extender string

	exposure func() Exposure
}

// New starts on a slot. The same seed, slot and attacks give the same effects.
func New(p *plan.Plan, slot uint64) *Effects {
	symbols := scheme.Symbols(p.Scheme)
	return &Effects{
		plan: p, slot: slot, random: p.Random(plan.Attacker, slot),
		hidden: make([]bool, symbols), hiddenFromFull: make([]bool, symbols),
	}
}

// Add lets an attack act. Its error blames a key such as "attacks[0].withhold.count".
func (e *Effects) Add(a scenario.Attack, apply func() error) (err error) {
	e.attack, e.names = a.Name(), append(e.names, a.String())
	if panicked := catch.Panic(func() { err = apply() }); panicked != nil {
		e.misuse("%w", panicked)
	}
	if err = cmp.Or(e.err, err); err != nil {
		return keyed.Under(e.key(), err)
	}
	return nil
}

func (e *Effects) index() int { return len(e.names) - 1 }

func (e *Effects) key() string { return fmt.Sprintf("attacks[%d].%s", e.index(), e.attack) }

func (e *Effects) misuse(format string, args ...any) {
	if e.err == nil {
		e.err = fmt.Errorf("the attack %q failed: %w", e.attack, fmt.Errorf(format, args...))
	}
}

// Finish is called once all attacks have acted.
func (e *Effects) Finish() error {
	if e.needsHidden != "" && !e.hides {
		return keyed.Errorf(e.needsHidden, "nothing is withheld; add a withhold attack beside it")
	}
	if err := e.checkExtension(); err != nil {
		return err
	}
	e.refused, e.refusedFull = e.plan.Scheme.Unservable(e.hidden), e.plan.Scheme.Unservable(e.hiddenFromFull)
	e.exposure = sync.OnceValue(e.expose)
	return nil
}

// Plan returns the plan that the block belongs to.
func (e *Effects) Plan() *plan.Plan { return e.plan }

// Slot returns the block's slot. It is 0 while a scenario is only checked.
func (e *Effects) Slot() uint64 { return e.slot }

// Rand returns the slot's random stream, for a use that the forecast cannot follow.
func (e *Effects) Rand() *rand.Rand {
	e.improvised = true
	return e.random
}

// randomLoss is so many symbols of a layer, picked at random.
type randomLoss struct {
	layer scheme.Layer
	count int
}

// Draw picks so many positions of a layer at random, for the attack to hide.
func (e *Effects) Draw(layer scheme.Layer, count int) []int {
	if count > 0 && count < layer.N {
		e.drawn = append(e.drawn, randomLoss{layer, count})
	}
	return sampling.Plan{Positions: layer.N, Count: count}.Draw(e.random)
}

// Target returns the stalling set that fools the most light nodes, for the attack to hide.
func (e *Effects) Target() ([]int, error) {
	if e.plan.Setting.Processes && e.plan.PublicDraws() {
		return nil, keyed.Errorf("pattern", "a producer that runs as a process does not know the light nodes' ids; name groups, or play it with pcmtnet run")
	}
	return e.plan.Targeted(e.slot), nil
}

// Learn returns the stalling set that fools the most of what their strategy draws, for the attack to hide.
func (e *Effects) Learn() ([]int, error) {
	if e.plan.Setting.Processes {
		return nil, keyed.Errorf("pattern", "a producer that runs as a process knows neither the light nodes' ids nor their strategies; name positions, or play it with pcmtnet run")
	}
	if err := e.plan.Lacks(report.LightNode); err != nil {
		return nil, err
	}
	return e.plan.Learned(), nil
}

// Hide keeps symbols from full nodes, and from everyone else unless it is for full nodes alone.
func (e *Effects) Hide(from Audience, symbols []int) {
	if e.hides = true; from == FullNodes {
		e.fromFull, e.err = true, cmp.Or(e.err, e.plan.Unsampled())
	}
	for _, symbol := range symbols {
		if symbol < 0 || symbol >= len(e.hidden) {
			e.misuse("it hides symbol %d; they run from 0 to %d", symbol, len(e.hidden)-1)
			return
		}
		e.hiddenFromFull[symbol] = true
		e.hidden[symbol] = e.hidden[symbol] || from == Everyone
	}
}

// Kinds lists the kinds of variable, in the order of their positions.
var Kinds = []scheme.Kind{scheme.Data, scheme.Parity, scheme.Dropped, scheme.Frozen}

// Miscode commits to one wrong variable.
func (e *Effects) Miscode(fault scheme.Fault) {
	layout := e.plan.Scheme
	has := func(kind scheme.Kind) bool {
		return slices.Contains(layout.Variables(fault.Layer, kind), fault.Position)
	}
	switch {
	case fault.Layer < 1 || fault.Layer > len(layout.Layers()) || !slices.ContainsFunc(Kinds, has):
		e.misuse("it miscodes position %d of layer %d, which is in no equation", fault.Position, fault.Layer)
	case e.fault != nil:
		e.err = cmp.Or(e.err, errors.New("the block is miscoded already, and takes only one wrong variable"))
	default:
		e.fault = &fault
	}
}

// Fault is zero unless the block is miscoded.
func (e *Effects) Fault() scheme.Fault { return *cmp.Or(e.fault, &scheme.Fault{}) }

// Build encodes a payload, wrongly if an attack says so.
func (e *Effects) Build(payload []byte) (scheme.Block, error) {
	if e.fault != nil {
		return e.plan.Scheme.BuildMiscoded(payload, *e.fault)
	}
	return e.plan.Scheme.Build(payload)
}

// Equivocate signs a second block for the slot.
func (e *Effects) Equivocate() { e.equivocates, e.equivocator = true, e.index() }

// Equivocates reports whether the producer does, and by the index of which attack.
func (e *Effects) Equivocates() (attack int, does bool) { return e.equivocator, e.equivocates }

// DeadEnd reports whether the producer attacks the block, so that no later phase builds on it.
func (e *Effects) DeadEnd() bool {
	return slices.Contains(e.hiddenFromFull, true) || e.fault != nil || e.flaw != "" || e.equivocates ||
		len(e.wrappers) > 0 || e.bribed > 0 || e.Chooses()
}

// Live lists the attacks, by index, that take real nodes.
func (e *Effects) Live() []int { return e.live }

func (e *Effects) needsLiveNodes() {
	if !slices.Contains(e.live, e.index()) {
		e.live = append(e.live, e.index())
	}
}

// MayNeedForwarding reports whether full nodes could, on some block, depend on light nodes' samples.
func (e *Effects) MayNeedForwarding() bool { return e.disclose != nil || e.fromFull }
