package compare

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

func openStore(t *testing.T, dir string) *Store {
	t.Helper()
	store, err := quiet().OpenStore(dir, false, "test")
	must(t, err)
	t.Cleanup(store.Close)
	return store
}

// studyUntil is interrupted when a step starts with the words, and returns all that were announced.
func studyUntil(t *testing.T, dir, words string) (steps []string, s *Study) {
	t.Helper()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	runner := NewRunner(registry.Builtin(), func(step string) {
		if steps = append(steps, step); strings.HasPrefix(step, words) {
			interrupt()
		}
	})
	store, err := runner.OpenStore(dir, false, "test")
	must(t, err)
	defer store.Close()
	if s, err = runner.study(ctx, smallScale, store); errors.Is(err, context.Canceled) {
		must(t, store.WritePartial())
		return steps, nil
	}
	must(t, err)
	must(t, store.Write(s))
	return steps, s
}

func TestAnInterruptedStudyKeepsItsStepsAndGoesOn(t *testing.T) {
	dir := t.TempDir()
	studyUntil(t, dir, "step 4 of 9")
	table, err := os.ReadFile(filepath.Join(dir, tableFile))
	must(t, err)
	if text := string(table); !strings.Contains(text, "\nT1,pcmt-naive,") || strings.Contains(text, "lcmt") || !strings.HasSuffix(text, ",true\n") {
		t.Errorf("after three measurements, the table is\n%s", text)
	}
	if _, err := OpenSaved(dir); err == nil || !strings.Contains(err.Error(), "only a part") {
		t.Errorf("plotting it: %v", err)
	}
	if _, err := quiet().OpenStore(dir, false, "another"); err == nil || !strings.Contains(err.Error(), "begun by version test") {
		t.Errorf("resuming it with another version: %v", err)
	}

	if steps, _ := studyUntil(t, dir, "  "); !strings.HasPrefix(steps[0], "step 4 of 9: measuring lcmt") {
		t.Errorf("it went on with %q", steps)
	}
	steps, resumed := studyUntil(t, dir, "never")
	fresh, whole := studyUntil(t, t.TempDir(), "never")
	if !strings.HasPrefix(steps[0], "step 9 of 9") || steps[0] == fresh[8] {
		t.Errorf("with some trees done it says %q, and with none %q", steps[0], fresh[8])
	}
	if !reflect.DeepEqual(resumed.trees, whole.trees) || resumed.String() != whole.String() || outdir.Has(dir, checkpointFile) {
		t.Errorf("resumed, the study is\n%s\nand in one piece\n%s", resumed, whole)
	}
}

func TestTwoStudiesCannotShareADirectory(t *testing.T) {
	dir := t.TempDir()
	must(t, openStore(t, dir).keep())
	if _, err := quiet().OpenStore(dir, false, "test"); err == nil || !strings.Contains(err.Error(), "at work") {
		t.Errorf("got %v", err)
	}
}

func TestThePapersResultsOfTheReleaseAreDrawnAgain(t *testing.T) {
	saved, err := OpenSaved(filepath.Join("testdata", "released"))
	must(t, err)
	proofs, bySymbol := saved.Plots[0], saved.Plots[2].Series[0]
	if len(saved.Plots) != 16 || proofs.X.Names[0] != "polar tree" || int(proofs.Series[0].Points[0].Y/100) != 461 ||
		bySymbol.Name != "polar tree, k = 400" || bySymbol.Points[0].X != 1000 {
		t.Errorf("%d plots, among them %+v and %+v", len(saved.Plots), proofs, bySymbol)
	}
}

func TestTheConclusionFollowsTheMeasurements(t *testing.T) {
	shape := func(ours, theirs int) Comparison {
		c := Comparison{BlockSize: 1000, Rows: []Row{{Name: pruned, Measured: Measured{DownloadBytes: ours}}, {Name: square, Measured: Measured{DownloadBytes: theirs}}}}
		for i := range c.Rows {
			c.Rows[i].Rate, c.Rows[i].Guaranteed = 0.5, true
		}
		return c
	}
	for want, table := range map[string][]Comparison{
		"has the smallest download at every shape": {shape(1, 2), shape(1, 2)}, "does not have the smallest download at any shape": {shape(3, 2), shape(3, 2)},
		"at T2 only of the paper's table. For a block of 1.00 KB it takes 3 B, and the best rival, 2D Reed-Solomon, takes 2 B.": {shape(3, 2), shape(1, 2)},
	} {
		if got := (&Study{Table: table}).place(download, "download"); !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}
