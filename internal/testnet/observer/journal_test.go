package observer

import (
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/protocol/store"
	"github.com/pcmtnet/pcmtnet/node"
)

// eventful plays the same story each time, and calls between after every second of it.
func eventful(t *testing.T, between func(*world)) string {
	w := newWorld(t, 6)
	for second := range 400 {
		switch second {
		case 20:
			w.light(0).dead = true
		case 50:
			w.send(w.light(1), true)
		case 70:
			w.addLight()
		case 200:
			w.light(1).reboot()
		}
		w.run(1)
		between(w)
	}
	w.settle()
	if w.observer.journal.snapshotSize == 0 {
		t.Fatal("the story is too short for a snapshot")
	}
	c := w.observer.Collector
	return asJSON(t, c.Report()) + asJSON(t, c.Blocks()) + asJSON(t, c.Nodes())
}

func TestRestartsChangeNoFigure(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	want := eventful(t, func(*world) {})
	got := eventful(t, func(w *world) {
		if random.IntN(25) == 0 {
			w.restart()
		}
	})
	if got != want {
		t.Errorf("with restarts:\n%.3000s\nwithout:\n%.3000s", got, want)
	}
}

func TestLongOutageLosesNothing(t *testing.T) {
	w := newWorld(t, 4)
	w.run(10)
	w.observer = nil
	w.run(10 * testHistory)
	w.restart()
	// The producer is first to come back, and its blocks must not become final without the others' verdicts.
	for _, f := range w.nodes[1:] {
		f.mute = true
	}
	w.run(10)
	for _, f := range w.nodes {
		f.mute = false
	}
	got := w.settle()
	if wantVerdicts(t, got.Light, 2*420, 2*420, 0); got.Blocks != 420 || got.Full.Stalled != 420 {
		t.Errorf("%d blocks, %+v", got.Blocks, got.Full)
	}
}

type fullDisk struct{ node.Store }

var errDiskFull = errors.New("no space left")

func (fullDisk) Put(string, uint64, []byte) error { return errDiskFull }

func TestFailedStoreStopsTheObserver(t *testing.T) {
	cfg := testConfig(t)
	cfg.Store = fullDisk{cfg.Store}
	o, err := New(cfg)
	must(t, err)
	if status, body := post(t, o, asJSON(t, lightBatch(cfg, item{Event: header(1)}))); status != 500 {
		t.Errorf("an item that was not stored got %d %s", status, body)
	}
	if err := o.Run(t.Context()); !errors.Is(err, errDiskFull) {
		t.Errorf("Run returned %v", err)
	}
}

func TestUnreadableStateIsRefused(t *testing.T) {
	for state, want := range map[string]string{`{"format": 2}`: "format 2", `{"format": 1, "collector": "AAAA"}`: "cannot be read", `[`: "cannot be read"} {
		cfg := testConfig(t)
		must(t, cfg.Store.Put(snapshotTable, 0, []byte(state)))
		if _, err := New(cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", state, err, want)
		}
	}
}

// The files are what the first release stored of newWorld(t, 2): a snapshot after 5 blocks, and the
// journal's page for the sixth. Every later release must go on from them, so they are never made anew.
func TestFormat1StillOpens(t *testing.T) {
	w := newWorld(t, 2)
	w.run(6)
	w.cfg.Store = store.NewMemory()
	for table, slot := range map[string]uint64{snapshotTable: 0, journalTable: 7} {
		stored, err := os.ReadFile("testdata/format1-" + table + ".json")
		must(t, err)
		must(t, w.cfg.Store.Put(table, slot, stored))
	}
	w.restart()
	w.run(4)
	wantVerdicts(t, w.settle().Light, 10, 10, 0)
	if r := w.observer.Collector.Report(); r.Phases[0].Full.Stalled != 10 || len(r.Notes) > 0 || len(w.observer.Collector.Nodes()) != 4 {
		t.Errorf("%+v", r)
	}
}

func TestMemoryAndDiskStayFlat(t *testing.T) {
	if testing.Short() {
		t.Skip("2,400 blocks on disk")
	}
	w, dir := newWorld(t, 10), t.TempDir()
	disk, err := store.Open(dir, "observer", w.cfg.Chain.ID())
	must(t, err)
	defer disk.Close()
	w.observer.journal.store = disk
	footprint := func(blocks int) (heap, file int64) {
		w.run(blocks)
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&stats)
		info, err := os.Stat(filepath.Join(dir, "store.db"))
		must(t, err)
		return int64(stats.HeapAlloc), info.Size()
	}
	heap, file := footprint(400)
	laterHeap, laterFile := footprint(2000)
	t.Logf("heap %d to %d bytes, file %d to %d", heap, laterHeap, file, laterFile)
	// The 2,000 blocks are 12 MB of journal, and 6 MB of open trials.
	if laterHeap > heap+200_000 || laterFile > file+file/4 {
		t.Error("that is not flat")
	}
	wantVerdicts(t, w.settle().Light, 5*2400, 5*2400, 0)
}
