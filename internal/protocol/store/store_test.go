package store

import (
	"bytes"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/pcmtnet/pcmtnet/chain"
)

var (
	genesisID = chain.Hash{1}
	tables    = []string{"blocks", "block", "headers"}
)

type anyStore interface {
	Put(table string, slot uint64, value []byte) error
	Get(table string, slot uint64) ([]byte, error)
	Each(table string, visit func(slot uint64, value []byte) error) error
	Prune(before uint64) error
}

func check(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// openUnsynced opens a store that does not wait for the disk, for tests that write much.
func openUnsynced(t testing.TB, dir string) *Disk {
	t.Helper()
	d, err := Open(dir, "full", genesisID)
	check(t, err)
	d.db.NoSync = true
	t.Cleanup(func() { _ = d.Close() })
	return d
}

func onBoth(t *testing.T, test func(t *testing.T, s anyStore)) {
	t.Run("memory", func(t *testing.T) { test(t, NewMemory()) })
	t.Run("disk", func(t *testing.T) { test(t, openUnsynced(t, t.TempDir())) })
}

func contents(t testing.TB, s anyStore) map[address]string {
	t.Helper()
	all := map[address]string{}
	for _, table := range tables {
		check(t, s.Each(table, func(slot uint64, value []byte) error {
			all[address{table: table, slot: slot}] = string(value)
			return nil
		}))
	}
	return all
}

func randomBytes(rng *rand.Rand, n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{byte(rng.Uint32()), byte(rng.Uint32())}).Read(b)
	return b
}

func TestValuesComeBackAsCopies(t *testing.T) {
	onBoth(t, func(t *testing.T, s anyStore) {
		rng := rand.New(rand.NewPCG(1, 1))
		for _, size := range []int{3*partSize + 1, 0, partSize, 1, partSize + 1, partSize - 1} {
			want := randomBytes(rng, size)
			given := slices.Clone(want)
			check(t, s.Put("t", 5, given))
			clear(given)
			for range 2 {
				got, err := s.Get("t", 5)
				if err != nil || got == nil || !bytes.Equal(got, want) {
					t.Fatalf("put %d bytes, got %d: %v", size, len(got), err)
				}
				clear(got)
			}
		}
		for table, slot := range map[string]uint64{"t": 6, "u": 5} {
			if got, err := s.Get(table, slot); got != nil || err != nil {
				t.Errorf("an absent value is %v, %v", got, err)
			}
		}
		if s.Put("", 1, nil) == nil {
			t.Error("accepted a table without a name")
		}
	})
}

func TestEachAscendsAndMayCallTheStore(t *testing.T) {
	onBoth(t, func(t *testing.T, s anyStore) {
		for _, slot := range []uint64{256, math.MaxUint64, 0, 2, 1} {
			check(t, s.Put("t", slot, nil), s.Put("u", slot+7, nil))
		}
		var visited []uint64
		check(t, s.Each("t", func(slot uint64, _ []byte) error {
			visited = append(visited, slot)
			return errors.Join(s.Prune(2), s.Put("t", 300, make([]byte, 1<<20)))
		}))
		if want := []uint64{0, 2, 256, math.MaxUint64}; !slices.Equal(visited, want) {
			t.Errorf("visited %v, want %v", visited, want)
		}
		stop, calls := errors.New("stop"), 0
		if err := s.Each("t", func(uint64, []byte) error { calls++; return stop }); !errors.Is(err, stop) || calls != 1 {
			t.Errorf("%d visits ended in %v", calls, err)
		}
	})
}

func TestPruneSparesSlotZero(t *testing.T) {
	onBoth(t, func(t *testing.T, s anyStore) {
		want := map[address]string{}
		for _, table := range tables {
			for slot := range uint64(4) {
				check(t, s.Put(table, slot, []byte(table)))
			}
			want[address{table: table}], want[address{table: table, slot: 3}] = table, table
		}
		check(t, s.Prune(0), s.Prune(3), s.Prune(3))
		if got := contents(t, s); !maps.Equal(got, want) {
			t.Errorf("left %v", got)
		}
	})
}

func TestConcurrentUse(t *testing.T) {
	onBoth(t, func(t *testing.T, s anyStore) {
		var users sync.WaitGroup
		for _, table := range tables {
			users.Go(func() {
				for slot := uint64(1); slot <= 50; slot++ {
					err := errors.Join(s.Put(table, slot, nil), s.Prune(10), s.Each(table, func(uint64, []byte) error { return nil }))
					if err != nil {
						t.Error(err)
					}
				}
			})
		}
		users.Wait()
		if got := len(contents(t, s)); got != 41*len(tables) {
			t.Errorf("%d values are left", got)
		}
	})
}

// Reopening often also shows that Open refuses no shape of tree that bbolt makes.
func TestDiskMatchesMemoryAcrossRestarts(t *testing.T) {
	dir, rng, model := t.TempDir(), rand.New(rand.NewPCG(2, 2)), NewMemory()
	key := openAndClose(t, dir).Key()
	for round := range 60 {
		d := openUnsynced(t, dir)
		if !d.Key().Equal(key) || !reflect.DeepEqual(contents(t, d), contents(t, model)) {
			t.Fatalf("round %d: the store came back changed", round)
		}
		for range rng.IntN(120) {
			table, slot, value := tables[rng.IntN(len(tables))], rng.Uint64N(500), randomBytes(rng, rng.IntN(1<<rng.IntN(17)))
			check(t, d.Put(table, slot, value), model.Put(table, slot, value))
		}
		if before := rng.Uint64N(600); round%3 == 2 {
			check(t, d.Prune(before), model.Prune(before))
		}
		check(t, d.Close())
	}
}

func TestDiskStaysFlat(t *testing.T) {
	const history = 32
	dir, rng := t.TempDir(), rand.New(rand.NewPCG(3, 3))
	d := openUnsynced(t, dir)
	var sizes []int64
	for slot := uint64(1); slot <= 2000; slot++ {
		check(t, d.Put("blocks", slot, make([]byte, 20_000+rng.IntN(80_000))), d.Put("headers", slot, make([]byte, 2681)))
		check(t, d.Put("headers", 0, make([]byte, 8)), d.Prune(slot-min(slot, history)))
		if slot == 200 || slot == 2000 {
			info, err := os.Stat(filepath.Join(dir, fileName))
			check(t, err)
			sizes = append(sizes, info.Size())
		}
	}
	t.Logf("bytes after 200 and 2,000 slots: %v", sizes)
	if sizes[1] > sizes[0]*5/4 || sizes[1] > 2*history*100_000 {
		t.Errorf("the file grew from %d to %d bytes", sizes[0], sizes[1])
	}
}
