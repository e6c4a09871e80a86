package sweep

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gofrs/flock"

	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

func wantRunning(t *testing.T, dir string) {
	t.Helper()
	before := contents(dir)
	for _, force := range []bool{false, true} {
		if _, err := must(New(t.Context(), small(nil))).Open(dir, force); err == nil || !strings.Contains(err.Error(), "another sweep is running") {
			t.Errorf("with force %v: %v", force, err)
		}
	}
	if after := contents(dir); !maps.Equal(before, after) {
		t.Errorf("the refused sweep changed %v into %v", before, after)
	}
}

func TestASweepLocksItsDirectoryButNotItsJournal(t *testing.T) {
	dir := t.TempDir()
	store := must(must(New(t.Context(), small(nil))).Open(dir, false))
	wantRunning(t, dir)
	journal := flock.New(filepath.Join(dir, journalFile))
	if !must(journal.TryLock()) {
		t.Error("the journal is locked, which on Windows would bar writing it")
	}
	must(0, journal.Unlock())
	store.Close()
	if outdir.Has(dir, outdir.LockFile) {
		t.Error("the lock file stayed")
	}
}

func TestTheLockOfAnEarlierReleaseHolds(t *testing.T) {
	dir := t.TempDir()
	playInto(t, small(nil), dir, 1)
	journal := flock.New(filepath.Join(dir, journalFile))
	must(0, journal.Lock())
	wantRunning(t, dir)
	must(0, journal.Unlock())
	if _, resumed := playInto(t, small(nil), dir, -1); resumed != 1 {
		t.Errorf("resumed after %d runs, want 1", resumed)
	}
}

func TestTheLockFileOfAKilledSweepIsCleared(t *testing.T) {
	dir := t.TempDir()
	playInto(t, small(nil), dir, 1)
	must(0, os.WriteFile(filepath.Join(dir, outdir.LockFile), nil, 0o666))
	if _, resumed := playInto(t, small(nil), dir, -1); resumed != 1 || outdir.Has(dir, outdir.LockFile) {
		t.Errorf("resumed after %d runs, want 1; or the lock file stayed", resumed)
	}
}

func TestASweepThatWasKilledBeforeItsJournalStartsAgain(t *testing.T) {
	whole := t.TempDir()
	request := small(new(uint64(1)))
	playInto(t, request, whole, -1)
	for _, left := range [][]string{
		{outdir.LockFile},
		{outdir.LockFile, ".pcmtnet-files"},
		{outdir.LockFile, ".pcmtnet-files", ".partial-manifest"},
		{outdir.LockFile, ".pcmtnet-files", journalFile},
	} {
		dir := dirWith(t, left...)
		playInto(t, request, dir, -1)
		if !maps.Equal(contents(dir), contents(whole)) {
			t.Errorf("after %v, the files differ from an unbroken sweep's", left)
		}
	}
}

func TestASweepLeavesOtherWorkAlone(t *testing.T) {
	for _, left := range [][]string{
		{".pcmtnet-files"}, // 'pcmtnet run' is under way, and takes no lock
		{outdir.LockFile, "notes.txt"},
	} {
		dir := dirWith(t, left...)
		_, err := must(New(t.Context(), small(nil))).Open(dir, false)
		if err == nil || !strings.Contains(err.Error(), "not empty") {
			t.Errorf("with %v: %v", left, err)
		}
	}
}

// The advice for a directory that is not empty is --force, which would throw the first job's runs away.
func TestASecondJobIsToldOfOneThatIsJustStarting(t *testing.T) {
	dir := dirWith(t, ".pcmtnet-files")
	lock := outdir.TryLock(dir)
	defer lock.Unlock()
	wantRunning(t, dir)
}

func dirWith(t *testing.T, emptyFiles ...string) string {
	dir := t.TempDir()
	for _, name := range emptyFiles {
		must(0, os.WriteFile(filepath.Join(dir, name), nil, 0o666))
	}
	return dir
}
