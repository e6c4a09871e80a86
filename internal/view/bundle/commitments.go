package bundle

import (
	"strconv"

	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
)

// commitmentsPart is empty for a scheme without commitments.
func (r *playedRun) commitmentsPart() (Part, error) {
	const mostListed, linesEach = 12, 3
	t := chart.Table{
		Header: []string{"slot", "phase", "distinct commitments"}, Words: []int{1, 2},
		Caption: "What other systems know each block by, in hex.",
	}
	blocks := 0
	err := r.eachBlock(func(b blockLine) {
		if len(b.Commitments) == 0 {
			return
		}
		if blocks++; blocks > mostListed {
			return
		}
		slot, phase := strconv.FormatUint(b.Slot, 10), b.Phase
		for _, line := range table.FirstOf(b.Commitments, linesEach, EventsFile) {
			t.Add(slot, phase, line)
			slot, phase = "", ""
		}
	})
	part := Part{Section: chart.Section{Title: "Commitments"}}
	if blocks > mostListed {
		t.Caption += " These are the first " + strconv.Itoa(mostListed) + " blocks; " + EventsFile + " has them all."
	}
	if blocks > 0 {
		part.Blocks = []chart.Block{t}
	}
	return part, err
}
