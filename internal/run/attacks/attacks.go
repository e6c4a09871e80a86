// Package attacks is the built-in attacks. Each is one type in a file of its own,
// with its keys, checks, description and effects, and one line in Registry.
//
// A dishonest full node dials every full node and, on the route direct, up to 64 light nodes. In a run, each
// light node also takes one as a full node of its own. In a network without hubs, dishonest nodes link only to
// the producer's peers.
package attacks

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
)

// Registry returns all that is built in.
func Registry() *registry.Registry {
	return registry.Builtin(
		Entry[Withhold]("withhold"),
		Entry[Miscode]("miscode"),
		Entry[InvalidTransfer]("invalid_transfer"),
		Entry[Disclose]("disclose"),
		Entry[Corrupt]("corrupt"),
		Entry[Delay]("delay"),
		Entry[Release]("release"),
		Entry[Equivocate]("equivocate"),
		Entry[Extend]("extend"),
		Entry[FalseProofs]("false_proofs"),
		Entry[DropProofs]("drop_proofs"),
		Entry[JunkSamples]("junk_samples"),
		Entry[Flood]("flood"),
		Entry[Accomplices]("accomplices"),
		Entry[Sybils]("sybils"),
		Entry[CorruptOracle]("corrupt_oracle"),
		Entry[ThinDispersal]("thin_dispersal"),
		Entry[ForgeVotes]("forge_votes"),
	)
}

// Entry gives an attack its key.
func Entry[K attack.Attack](key string) registry.Entry {
	return registry.NewEntry[K](registry.Attacks, key)
}

// Apply works out what attacks do to a slot. Its error blames a key such as "attacks[0].withhold".
func Apply(p *plan.Plan, slot uint64, list []scenario.Attack) (*effects.Effects, error) {
	e := effects.New(p, slot)
	for _, a := range list {
		_, keys := a.Chosen()
		if err := e.Add(a, func() error { return keys.(attack.Attack).Apply((*attack.Effects)(e)) }); err != nil {
			return nil, err
		}
	}
	if i, wraps := e.Wraps(); wraps && p.Setting.OneThread {
		return nil, keyed.Under(fmt.Sprintf("attacks[%d]", i), fmt.Errorf(
			"the discrete engine cannot play %s: it calls WrapServer, and such a server may sleep on Go's clock; use --engine thin", list[i].Name()))
	}
	return e, e.Finish()
}

// Check refuses a plan with an attack that cannot be carried out.
func Check(p *plan.Plan) error {
	var errs []error
	honestBlocks := 0
	for i := range p.Scenario.Phases {
		phase := &p.Scenario.Phases[i]
		key := fmt.Sprintf("phases[%d]", i)
		e, err := Apply(p, 0, phase.Attacks)
		if err != nil {
			blamed := keyed.Under(key, err)
			errs = append(errs, p.Scenario.Errorf(blamed.Key, "%v", blamed.Err))
			continue
		}
		struck := plan.Struck(phase)
		if len(phase.Attacks) > 0 && struck == 0 {
			errs = append(errs, p.Scenario.Errorf(key+".share", "%v of %d blocks is none; add blocks", phase.Share, phase.Blocks))
		}
		if phase.Expect.OfHonest() && struck == phase.Blocks {
			errs = append(errs, p.Scenario.Errorf(key+".expect.honest", "the share leaves none of the %d blocks honest; add blocks", phase.Blocks))
		}
		// A phase that spares blocks begins with one.
		if !e.DeadEnd() || struck < phase.Blocks {
			honestBlocks++
		}
		if e.NeedsEarlierBlock() && honestBlocks == 0 {
			errs = append(errs, p.Scenario.Errorf(key+".attacks", "%v; put an honest phase first", effects.ErrNoEarlierSpend))
		}
	}
	return cmp.Or(p.Registry.Failure(), errors.Join(errs...))
}
