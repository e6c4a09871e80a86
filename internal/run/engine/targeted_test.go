package engine

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

func TestTargetedFoolsAsManyAsThePlainAttackWhereAnUpperFloorIsLowest(t *testing.T) {
	r := play(t, corner(t, "targeted-is-weaker"), onModel)
	plain, targeted := r.Phases[0], r.Phases[1]
	// At odds of 0.0054, the spread of 100,000 nodes is 23.
	if *targeted.Detection.Predicted != *plain.Detection.Predicted || plain.Light.Fooled != 537 || targeted.Light.Fooled < 440 {
		t.Errorf("got:\n%s", text(r))
	}
}

// fooledShare is the exact share of a phase's verdicts that accept a block which stalls.
func fooledShare(p report.Phase) float64 {
	if p.Full.Stalled == 0 {
		return 0
	}
	return 1 - *p.Detection.Predicted
}

func TestTargetedIsNoWeakerThanTheDefaultAttackOnAnyLayer(t *testing.T) {
	settings := []string{
		"sampling: {count: 12}",
		"sampling: {count: 20, tolerate: 2, replacement: true}",
		"sampling: {count: 6}\nroute: custody\ncustody: {groups: 61, per_node: 2}",
		"sampling: {strategy: custody}\ncustody: {groups: 37, per_node: 2}",
		"sampling: {strategy: custody, tolerate: 3}\ncustody: {groups: 7, per_node: 1}",
		"sampling: {strategy: custody, tolerate: 1}\nroute: custody\ncustody: {groups: 37, per_node: 2}",
	}
	for tree, layers := range map[string]int{
		"{k: 400, rate: 0.5, q: 4, layers: 4}":                                    4,
		"{k: 96, rate: 0.5, q: 4, layers: 3}\ndecoder: elimination":               3,
		"{scheme: pcmt, k: 54, rate: 0.75, q: 4, layers: 3}":                      3,
		"{scheme: lcmt, k: 48, rate: 0.5, q: 4, layers: 3}":                       3,
		"{scheme: lcmt, k: 48, rate: 0.5, q: 4, layers: 3}\ndecoder: elimination": 3,
		"{scheme: rs2d, k: 25}":                                                   1,
	} {
		t.Run(tree, func(t *testing.T) {
			t.Parallel()
			// The nodes that join outnumber those at which the search aims.
			phases := []string{"{join: {light: 200}}", "{attacks: [withhold: {pattern: targeted}]}"}
			for layer := range layers {
				phases = append(phases, fmt.Sprintf("{attacks: [withhold: {layer: %d}]}", layer+1))
			}
			for _, setting := range settings {
				yaml := fmt.Sprintf("seed: 3\nnodes: {light: 4}\ntree: %s\n%s\nphases: [%s]", tree, setting, strings.Join(phases, ", "))
				r := play(t, parse(t, yaml), onModel)
				targeted := r.Phases[1]
				for _, plain := range r.Phases[2:] {
					if targeted.Full.Stalled == 0 || fooledShare(targeted) < fooledShare(plain) {
						t.Errorf("%s beats targeted, phase 2, in:\n%s\n%s", plain.Name, yaml, text(r))
					}
				}
			}
		})
	}
}
