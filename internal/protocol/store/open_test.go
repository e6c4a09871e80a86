package store

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/scheme/uncoded"
)

func openAndClose(t testing.TB, dir string) *Disk {
	t.Helper()
	d := openUnsynced(t, dir)
	check(t, d.Close())
	return d
}

func readStore(t testing.TB, dir string) []byte {
	t.Helper()
	file, err := os.ReadFile(filepath.Join(dir, fileName))
	check(t, err)
	return file
}

func writeStore(t testing.TB, dir string, file []byte) {
	t.Helper()
	check(t, os.WriteFile(filepath.Join(dir, fileName), file, 0o600))
}

// edit changes a store behind the package's back.
func edit(t *testing.T, dir string, change func(*bolt.Tx) error) {
	t.Helper()
	db, err := bolt.Open(filepath.Join(dir, fileName), 0o600, nil)
	check(t, err)
	check(t, db.Update(change), db.Close())
}

func wantRefusal(t *testing.T, dir, role string, genesis chain.Hash, want error) {
	t.Helper()
	before := readStore(t, dir)
	_, err := Open(dir, role, genesis)
	if !errors.Is(err, want) || !strings.Contains(err.Error(), dir) {
		t.Errorf("got error %v, want one that names the store and says it %v", err, want)
	}
	if !bytes.Equal(readStore(t, dir), before) {
		t.Error("a refused store was changed")
	}
}

func TestOpenCreatesAPrivateStore(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a", "b")
	d := openAndClose(t, dir)
	for path, want := range map[string]os.FileMode{dir: 0o700, filepath.Join(dir, fileName): 0o600} {
		info, err := os.Stat(path)
		check(t, err)
		if info.Mode().Perm() != want && runtime.GOOS != "windows" {
			t.Errorf("%s has mode %v", path, info.Mode())
		}
	}
	if d.Key().Equal(openAndClose(t, t.TempDir()).Key()) {
		t.Error("two stores have one key")
	}
	if d.Put("t", 1, nil) == nil {
		t.Error("wrote to a closed store")
	}
}

func TestRefusals(t *testing.T) {
	dir := t.TempDir()
	d := openUnsynced(t, dir)
	wantRefusal(t, dir, "full", genesisID, ErrLocked)
	check(t, d.Close())
	wantRefusal(t, dir, "light", genesisID, ErrForeign)
	wantRefusal(t, dir, "full", chain.Hash{2}, ErrForeign)
	edit(t, dir, func(tx *bolt.Tx) error { return putNumber(tx, formatKey, 2) })
	wantRefusal(t, dir, "full", genesisID, ErrNewer)
	edit(t, dir, func(tx *bolt.Tx) error { return tx.DeleteBucket([]byte(metaBucket)) })
	wantRefusal(t, dir, "full", genesisID, ErrForeign)
	for _, file := range [][]byte{nil, []byte("notes"), bytes.Repeat([]byte("notes"), 9999), make([]byte, 1<<15)} {
		writeStore(t, dir, file)
		wantRefusal(t, dir, "full", genesisID, ErrDamaged)
	}
}

func TestOnlyOneOfRacingCreatorsWins(t *testing.T) {
	dir := t.TempDir()
	disks := make([]*Disk, 4)
	var nodes sync.WaitGroup
	for i := range disks {
		nodes.Go(func() {
			var err error
			if disks[i], err = Open(dir, "full", genesisID); err != nil && !errors.Is(err, ErrLocked) {
				t.Error(err)
			}
		})
	}
	nodes.Wait()
	var winners []*Disk
	for _, d := range disks {
		if d != nil {
			winners = append(winners, d)
			check(t, d.Close())
		}
	}
	if len(winners) != 1 || !winners[0].Key().Equal(openAndClose(t, dir).Key()) {
		t.Errorf("%d nodes opened the store; want one, whose key stays", len(winners))
	}
}

// fixture returns the committed store of format 1, with the ID of the genesis beside it.
// Never write these files again: every later release must open them.
func fixture(t testing.TB) ([]byte, chain.Hash) {
	text, err := os.ReadFile("testdata/format1/genesis.json")
	check(t, err)
	g, err := chain.ParseGenesis(text)
	check(t, err)
	s, err := uncoded.New(g.Shape)
	check(t, err)
	c, err := chain.New(g, s)
	check(t, err)
	return readStore(t, "testdata/format1"), c.ID()
}

func fixtureContents() map[address]string {
	all := map[address]string{{table: "block"}: "", {table: "blocks", slot: 40}: strings.Repeat("0123456789", 1700)}
	for slot := uint64(11); slot <= 40; slot++ {
		all[address{table: "headers", slot: slot}] = strings.Repeat(fmt.Sprintf("slot %d ", slot), 20)
	}
	return all
}

func TestFormat1Opens(t *testing.T) {
	file, genesis := fixture(t)
	dir := t.TempDir()
	writeStore(t, dir, file)
	d, err := Open(dir, "full", genesis)
	check(t, err)
	if !bytes.Equal(d.Key().Seed(), make([]byte, 32)) || !maps.Equal(contents(t, d), fixtureContents()) {
		t.Error("the fixture reads differently")
	}
	check(t, d.Put("headers", 41, nil), d.Close())
}

const victimVariable = "PCMTNET_TEST_STORE_VICTIM"

func TestMain(m *testing.M) {
	if root := os.Getenv(victimVariable); root != "" {
		fmt.Fprintln(os.Stderr, writeUntilKilled(root))
		os.Exit(1)
	}
	os.Exit(m.Run())
}

// writeUntilKilled fills one new store after another, and prints each write that returned.
func writeUntilKilled(root string) error {
	for n := 0; ; n++ {
		d, err := Open(filepath.Join(root, strconv.Itoa(n)), "full", genesisID)
		if err != nil {
			return err
		}
		for slot := range uint64(2) {
			if err := d.Put("blocks", slot, bytes.Repeat(d.Key(), 1000)); err != nil {
				return err
			}
			if _, err := fmt.Println(n, slot); err != nil {
				return err
			}
		}
		if err := d.Close(); err != nil {
			return err
		}
	}
}

func TestKillLosesNothing(t *testing.T) {
	self, err := os.Executable()
	check(t, err)
	for round := range 12 {
		root := t.TempDir()
		victim := exec.Command(self)
		victim.Env, victim.Stderr = append(os.Environ(), victimVariable+"="+root), os.Stderr
		output, err := victim.StdoutPipe()
		check(t, err, victim.Start())
		var written []string
		for lines := bufio.NewScanner(output); lines.Scan(); {
			// After an odd line it is writing, after an even one creating the next store.
			if written = append(written, lines.Text()); len(written) == 1+round%4 {
				check(t, victim.Process.Kill())
			}
		}
		if _ = victim.Wait(); len(written) <= round%4 {
			t.Fatal("the writer ended by itself")
		}
		checkSurvivors(t, root, written)
	}
}

func checkSurvivors(t *testing.T, root string, written []string) {
	for n := range len(written)/2 + 2 {
		dir := filepath.Join(root, strconv.Itoa(n))
		d := openUnsynced(t, dir)
		for slot := range uint64(2) {
			value, err := d.Get("blocks", slot)
			check(t, err)
			if promised := 2*n+int(slot) < len(written); (promised || value != nil) && !bytes.Equal(value, bytes.Repeat(d.Key(), 1000)) {
				t.Errorf("store %d lost its key or slot %d", n, slot)
			}
		}
		if entries, _ := os.ReadDir(dir); len(entries) != 1 {
			t.Errorf("store %d has the files %v", n, entries)
		}
	}
}

func TestAHalfWrittenDraftIsNoStore(t *testing.T) {
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, draftPrefix+"1"), make([]byte, 100), 0o600))
	openAndClose(t, dir)
	if entries, _ := os.ReadDir(dir); len(entries) != 1 || entries[0].Name() != fileName {
		t.Errorf("the directory has %v", entries)
	}
}
