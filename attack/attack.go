package attack

import (
	"math/rand/v2"

	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Attack is one way for the producer to misbehave. It may also have the methods
// String, which describes it in reports, and Doc, which does so in the schema.
type Attack interface {
	// Apply is called for each struck block, and also to check a scenario or to make a
	// block again. So it must keep no state, and be random only through [Effects.Rand].
	// An error refuses the scenario.
	Apply(*Effects) error
}

// KeyErrorf returns an error that blames one of the attack's keys, so that users see its line.
func KeyErrorf(key, format string, args ...any) error { return keyed.Errorf(key, format, args...) }

// Effects is what a phase's attacks do to one block. It is valid only during Apply.
// A symbol or a fault that does not exist ends the run with an error.
type Effects effects.Effects

func (e *Effects) all() *effects.Effects { return (*effects.Effects)(e) }

// Layout describes the block's symbols. Position p of a layer is symbol number Offset + p.
func (e *Effects) Layout() scheme.Layout { return e.all().Plan().Scheme }

// Slot numbers the block, from 1. It is 0 when a scenario is only checked.
func (e *Effects) Slot() uint64 { return e.all().Slot() }

// Rand returns a stream that follows from the run's seed and the slot.
func (e *Effects) Rand() *rand.Rand { return e.all().Rand() }

// Hide withholds symbols from everyone, and with them all whose proofs would reveal one.
func (e *Effects) Hide(symbols ...int) { e.all().Hide(effects.Everyone, symbols) }

// HideFromFullNodes is Hide, but light nodes get what they ask for.
func (e *Effects) HideFromFullNodes(symbols ...int) { e.all().Hide(effects.FullNodes, symbols) }

// Miscode commits to one wrong variable, out of the layout's Variables. A block takes only one.
func (e *Effects) Miscode(fault scheme.Fault) { e.all().Miscode(fault) }

// WrapServer puts a server in front of the producer's, which already refuses what is hidden.
// It is called concurrently, and on the sim and thin engines in virtual time; package lab says what it may not wait on.
// The discrete and model engines refuse an attack that calls it.
func (e *Effects) WrapServer(wrap func(inner node.Server) node.Server) { e.all().Wrap(wrap) }
