// Package attack plays the dishonest side of a scenario, by wrapping honest parts.
// Each attack is one file, and one line in Strike.add.
package attack

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/internal/transfer"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Strike is what the attacks do to one block, in indices alone.
type Strike struct {
	plan   *plan.Plan
	slot   uint64
	random *rand.Rand
	names  []string

	// hidden is kept from everyone, and hiddenFromFull from full nodes: it includes hidden.
	hidden, hiddenFromFull []bool
	// drawn lists the parts of those that were picked at random.
	drawn       []randomLoss
	fault       *scheme.Fault
	flaw        transfer.Flaw
	equivocates bool
	disclose    *scenario.Disclose
	corrupt     *scenario.Corrupt
	delay       *scenario.Delay
	// release is when withholding ends; 0 is never.
	release time.Duration
	rogues  []rogueKind
	// The first so many oracle nodes are bribed to behave so.
	bribed    int
	behaviour behaviour
	thin      bool
	forgery   string

	// refused and refusedFull add what would reveal a hidden symbol.
	refused, refusedFull []bool
}

// Plan works out the strike on a slot. The same seed and slot give the same strike.
func Plan(p *plan.Plan, slot uint64, attacks []scenario.Attack) (*Strike, error) {
	symbols := scheme.Symbols(p.Scheme)
	s := &Strike{
		plan: p, slot: slot, random: p.Random(plan.Attacker, slot),
		hidden: make([]bool, symbols), hiddenFromFull: make([]bool, symbols),
	}
	for i, a := range attacks {
		if wrong, ok := errors.AsType[*keyError](s.add(a)); ok {
			wrong.key = fmt.Sprintf("attacks[%d].%s%s", i, a.Name(), wrong.key)
			return nil, wrong
		}
		s.names = append(s.names, a.String())
	}
	s.refused, s.refusedFull = p.Scheme.Unservable(s.hidden), p.Scheme.Unservable(s.hiddenFromFull)
	return s, nil
}

func (s *Strike) add(a scenario.Attack) error {
	if err := s.fitsSetting(a); err != nil {
		return err
	}
	return errors.Join(
		apply(a.Withhold, s.withhold),
		apply(a.Miscode, s.miscode),
		apply(a.InvalidTransfer, s.invalidTransfer),
		apply(a.Disclose, s.discloseTo),
		apply(a.Corrupt, s.corruptAnswers),
		apply(a.Delay, s.delayAnswers),
		apply(a.Release, s.releaseLate),
		apply(a.Equivocate, s.equivocate),
		apply(a.FalseProofs, s.falseProofs),
		apply(a.DropProofs, s.dropProofs),
		apply(a.JunkSamples, s.junkSamples),
		apply(a.Flood, s.flood),
		apply(a.CorruptOracle, s.corruptOracle),
		apply(a.ThinDispersal, s.thinDispersal),
		apply(a.ForgeVotes, s.forgeVotes),
	)
}

func apply[T any](options *T, attack func(*T) error) error {
	if options == nil {
		return nil
	}
	return attack(options)
}

// keyError is an attack that the tree or the payload does not allow.
type keyError struct{ key, cause string }

func (e *keyError) Error() string { return e.key + ": " + e.cause }

// refuse names a key of the attack, or the attack itself if key is empty.
func refuse(key, format string, args ...any) error {
	if key != "" {
		key = "." + key
	}
	return &keyError{key: key, cause: fmt.Sprintf(format, args...)}
}

// Check refuses a plan with an attack that cannot be carried out.
func Check(p *plan.Plan) error {
	var errs []error
	honestBlocks := 0
	for i := range p.Scenario.Phases {
		phase := &p.Scenario.Phases[i]
		key := fmt.Sprintf("phases[%d]", i)
		strike, err := Plan(p, 0, phase.Attacks)
		if wrong, ok := errors.AsType[*keyError](err); ok {
			errs = append(errs, p.Scenario.Errorf(key+"."+wrong.key, "%s", wrong.cause))
			continue
		}
		struck := plan.Struck(phase)
		if len(phase.Attacks) > 0 && struck == 0 {
			errs = append(errs, p.Scenario.Errorf(key+".share", "%v of %d blocks is none; add blocks", phase.Share, phase.Blocks))
		}
		if phase.Expect.Honest != nil && struck == phase.Blocks {
			errs = append(errs, p.Scenario.Errorf(key+".expect.honest", "the share leaves none of the %d blocks honest; add blocks", phase.Blocks))
		}
		// A phase that spares blocks begins with one.
		if !strike.DeadEnd() || struck < phase.Blocks {
			honestBlocks++
		}
		if strike.flaw == transfer.DoubleSpendAcross && honestBlocks == 0 {
			errs = append(errs, p.Scenario.Errorf(key+".attacks", "%v; put an honest phase first", errNoEarlierSpend))
		}
	}
	return errors.Join(errs...)
}

// DeadEnd reports whether the producer attacks the block, so that nothing is built on it.
func (s *Strike) DeadEnd() bool {
	return slices.Contains(s.hiddenFromFull, true) || s.fault != nil || s.flaw != "" || s.equivocates ||
		s.corrupt != nil || s.delay != nil || s.bribed > 0 || s.Chooses()
}

// layer finds a layer and its number.
func (s *Strike) layer(asked scenario.Layer) (scheme.Layer, int, error) {
	layers := s.plan.Scheme.Layers()
	number := int(asked)
	if asked == scenario.Base {
		number = len(layers)
	}
	if number > len(layers) {
		return scheme.Layer{}, 0, refuse("layer", "this %s tree has no layer %d; its last is %d, the base",
			s.plan.Scheme.Spec().Scheme, number, len(layers))
	}
	return layers[number-1], number, nil
}

// members lists the indices that are set, ascending.
func members(set []bool) []int {
	var list []int
	for i, member := range set {
		if member {
			list = append(list, i)
		}
	}
	return list
}

func complement(set []bool) []bool {
	out := make([]bool, len(set))
	for i, member := range set {
		out[i] = !member
	}
	return out
}

func everything(size int) []bool { return complement(make([]bool, size)) }

func reaches(audience scenario.Audience, full bool) bool {
	return audience == scenario.Everyone || (audience == scenario.FullNodes) == full
}
