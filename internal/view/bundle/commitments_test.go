package bundle

import (
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/engine"
)

func TestThePageListsTheCommitmentsOfTheFirstBlocks(t *testing.T) {
	dir := t.TempDir()
	r := keep(t.Context(), dir, engine.Options{}, "nodes.light=1", "tree={scheme: celestia}", "payload={random: 1KB}", "phases=[{name: <b>, blocks: 13}]")
	roots, page, events := r.Phases[0].Commitments, read(dir, PageFile), read(dir, EventsFile)
	if len(roots) != 13 || !strings.Contains(page, "the first 12 blocks") || strings.Contains(page, "<b>") {
		t.Fatalf("the page on the roots %q does not say which it shows, or has a name as markup", roots)
	}
	for i, root := range roots {
		if strings.Contains(page, root) != (i < 12) || !strings.Contains(events, root) {
			t.Errorf("the root of block %d is misplaced", i+1)
		}
	}
	if keep(t.Context(), dir, engine.Options{Engine: "model"}); strings.Contains(read(dir, PageFile), "Commitments") {
		t.Error("a scheme without commitments has their section")
	}
}
