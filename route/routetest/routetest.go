// Package routetest checks that a route does its job, on small networks in virtual time.
// It holds nodes to their verdicts, by whichever messages they got there.
package routetest

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/route"
)

// check is a scenario's phase, whose expectations are what any route must do.
type check struct {
	name, phase string
	// predicted limits it to a route.Predictor.
	predicted bool
}

// network has 12 light nodes and 3 full nodes, so the counts below are multiples of those.
const network = `seed: 1
tree: {k: 32}
payload: {random: 2KB}
nodes: {light: 12, full: 3}
sampling: {count: 8}`

var checks = []check{
	{name: "honest blocks", phase: "blocks: 3, expect: {accepted: 36, decoded: 9, peers_dropped: 0}"},
	{name: "a withheld block", phase: "attacks: [withhold: {pattern: all}], expect: {rejected: 12, stalled: 3, peers_dropped: 0}"},
	{name: "a miscoded block", phase: "attacks: [miscode], expect: {reasons: {incorrect-coding: 12}, fraud: 3, peers_dropped: 0}"},
	{name: "junk from the producer", phase: "attacks: [corrupt], expect: {rejected: 12, stalled: 3}"},
	{name: "a restart", phase: "blocks: 3, events: [{at: 500ms, for: 5s, crash: {light: 3, full: 1}}], expect: {accepted: 36, decoded: 9, peers_dropped: 0}"},
	{name: "nodes that join", phase: "blocks: 2, join: {light: 3}, expect: {accepted: 30, decoded: 6, peers_dropped: 0}"},
	{name: "a block that full nodes recover", predicted: true, phase: "attacks: [withhold: {spare: 1}], expect: {accepted: 12, decoded: 3, peers_dropped: 0}"},
	{name: "the predicted rate", predicted: true, phase: "blocks: 10, attacks: [withhold], expect: {detection_rate: predicted, undecided: 0, peers_dropped: 0}"},
}

// Run checks a route, each promise in a subtest. A key that is zero, and may not be, takes its default.
func Run[K route.Route](t *testing.T, r K) {
	for _, c := range checks {
		t.Run(c.name, func(t *testing.T) {
			if !c.appliesTo(r) {
				t.Skip("the route has no Supply, so it promises nothing here")
			}
			if err := play(t.Context(), r, c); err != nil {
				t.Error(err)
			}
		})
	}
}

// Check is Run outside a test. Its error names the first promise that is broken.
func Check[K route.Route](r K) error {
	for _, c := range checks {
		if !c.appliesTo(r) {
			continue
		}
		if err := play(context.Background(), r, c); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return nil
}

func (c check) appliesTo(r route.Route) bool {
	predictor, predicts := r.(route.Predictor)
	return !c.predicted || predicts && predictor.Supply() != ""
}

func play[K route.Route](ctx context.Context, r K, c check) error {
	l, err := lab.New(lab.Route[K]("tested"))
	if err != nil {
		return err
	}
	text := fmt.Sprintf("%s\nroute: {tested: %s}\nphases: [{%s}]", network, strictyaml.MarshalJSON(r), c.phase)
	s, err := scenario.Parse((*registry.Registry)(l), "routetest", []byte(text), "", nil)
	if err != nil {
		return err
	}
	// On discrete, nodes share the bytes of a message. So a route that changes them fails only there.
	for _, name := range []string{"thin", engine.Discrete} {
		if err := playOn(ctx, name, s); err != nil {
			return fmt.Errorf("%w (on the engine %s)", err, name)
		}
	}
	return nil
}

func playOn(ctx context.Context, name string, s *scenario.Scenario) error {
	run, err := engine.Prepare(s, engine.Options{Engine: name})
	if err != nil {
		return err
	}
	result, err := run.Play(ctx)
	if err != nil {
		return err
	}
	var broken []error
	for _, e := range result.Phases[0].Expectations {
		if !e.Held {
			broken = append(broken, fmt.Errorf("%s is %v, want %s", e.Key, e.Got, e.Wanted))
		}
	}
	return errors.Join(broken...)
}
