package scenario_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
)

func init() { scenario.Builtins = attacks.Registry() }

func TestEveryKeyOfAnAttackGetsItsValue(t *testing.T) {
	s, err := scenario.LoadFile(scenario.Builtins, "testdata/everything.yaml", nil)
	if err != nil {
		t.Fatal(err)
	}
	want := []attack.Attack{
		&attacks.Withhold{Layer: 2, Pattern: "stopping-set", Spare: 1, From: effects.FullNodes},
		&attacks.Withhold{Pattern: "random", Count: new(0), From: effects.Everyone},
		&attacks.Withhold{Pattern: "random", Fraction: new(0.2), From: effects.Everyone},
		&attacks.Withhold{Positions: []int{3, 0}, From: effects.Everyone},
		&attacks.Miscode{Position: new(0), Hide: true},
		&attacks.InvalidTransfer{Kind: "overspend"},
		&attacks.Disclose{To: new(3)},
		&attacks.Corrupt{Kind: "block", To: effects.LightNodes},
		&attacks.Delay{By: 2 * time.Second, To: effects.FullNodes},
		&attacks.Release{After: 9 * time.Second},
		&attacks.Equivocate{},
		&attacks.FalseProofs{Rogues: attacks.Rogues{Nodes: 2}, Kind: "far-future"},
		&attacks.DropProofs{Rogues: attacks.Rogues{Nodes: 1}},
		&attacks.JunkSamples{Rogues: attacks.Rogues{Nodes: 1}},
		&attacks.Flood{Rogues: attacks.Rogues{Nodes: 5}},
	}
	var got []attack.Attack
	for _, a := range s.Phases[0].Attacks {
		_, keys := a.Chosen()
		got = append(got, keys.(attack.Attack))
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}
