package lab

import (
	"context"
	"errors"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Lab is the built-in schemes, attacks, strategies and routes, and those that were added.
// Make one with [New]. It is safe for concurrent use.
type Lab registry.Registry

// Extension is a scheme, attack, strategy or route under its name: up to 40 lower-case letters, digits, _ and -.
type Extension struct{ entry registry.Entry }

// New returns a lab with these extensions. It refuses a name that is taken, and keys that no scenario could give.
func New(extensions ...Extension) (*Lab, error) {
	entries := make([]registry.Entry, len(extensions))
	for i, e := range extensions {
		entries[i] = e.entry
	}
	r, err := attacks.Registry().With(entries...)
	return (*Lab)(r), err
}

// Scheme adds a coding scheme, which a scenario chooses with tree: {scheme: name},
// or {scheme: {name: {keys}}}. Build gets the rest of the tree as a spec, and must give
// the same scheme for the Spec of its own result. K is struct{} if there are no keys.
func Scheme[K any](name string, build func(scheme.Spec, K) (scheme.Scheme, error)) Extension {
	return Extension{registry.NewSchemeEntry(name, build)}
}

// Attack adds an attack, which a phase lists under this key.
func Attack[K attack.Attack](key string) Extension { return Extension{attacks.Entry[K](key)} }

// Strategy adds a way to sample, which a scenario chooses with sampling: {strategy: key}, or {strategy: {key: {keys}}}.
func Strategy[K sampling.Strategy](key string) Extension {
	return Extension{registry.NewEntry[K](registry.Strategies, key)}
}

// Route adds a way to spread symbols, which a scenario chooses with route: name, or route: {name: {keys}}.
func Route[K route.Route](name string) Extension {
	return Extension{registry.NewEntry[K](registry.Routes, name)}
}

// Scenario is a scenario that a lab has read. It can be run any number of times, also at once.
type Scenario struct{ read *scenario.Scenario }

// Load reads a scenario file, or a built-in scenario by its name. Each of sets is a KEY=VALUE, as for --set.
func (l *Lab) Load(pathOrName string, sets ...string) (*Scenario, error) {
	s, err := scenario.Load((*registry.Registry)(l), pathOrName, sets)
	if err != nil {
		return nil, err
	}
	return &Scenario{s}, nil
}

// Options says how to run a scenario. It may be left zero.
type Options struct {
	// Engine is sim (the default), thin, discrete, tcp or model.
	Engine string
	// RealClock has sim or thin keep real time in place of virtual time.
	RealClock bool
}

// Run plays a scenario. An expectation that fails is no error: see the report's Passed.
//
// If the context ends first or the run breaks, a partial report comes with the error.
// There is no report if the scenario is refused, or if an extension fails while nodes use it.
func (l *Lab) Run(ctx context.Context, s *Scenario, options Options) (*report.Report, error) {
	if s == nil || s.read == nil || s.read.Registry() != (*registry.Registry)(l) {
		return nil, errors.New("the scenario does not come from this lab's Load")
	}
	how := engine.Options{Engine: options.Engine}
	if options.RealClock {
		how.Clock = engine.Real
	}
	run, err := engine.Prepare(s.read, how)
	if err != nil {
		return nil, err
	}
	result, err := run.Play(ctx)
	if err == nil && result.Partial {
		err = context.Cause(ctx)
	}
	return result, err
}
