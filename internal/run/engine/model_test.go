package engine

import (
	"reflect"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
)

func TestTheNumberOfCoresChangesNoFigureOfTheModel(t *testing.T) {
	for name, text := range map[string]string{
		"light nodes": untimed + miscoded,
		// Whether a block can be checked then depends on whether the one before was rebuilt.
		"a side chain that loses blocks": `{seed: 1, tree: {k: 32}, payload: {transfers: 6}, nodes: {full: 1},
oracle: {nodes: 10, beta: 0.3, gamma: 0.3, symbols: 13}, phases: [{blocks: 200, share: 0.5, attacks: [invalid_transfer]}]}`,
	} {
		on := func(cores int) (blocks []collector.Block, summary []counts) {
			result := play(t, parse(t, text), Options{Engine: "model", Cores: cores, OnBlock: func(b collector.Block) { blocks = append(blocks, b) }})
			return blocks, countsOf(result)
		}
		wantBlocks, want := on(1)
		for _, cores := range []int{2, 16} {
			if gotBlocks, got := on(cores); !reflect.DeepEqual(got, want) || !reflect.DeepEqual(gotBlocks, wantBlocks) {
				t.Errorf("%s, on %d cores: %v\non one: %v", name, cores, got, want)
			}
		}
	}
}
