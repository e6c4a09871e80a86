package store

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/pcmtnet/pcmtnet/chain"
)

// refusedOrWhole opens a damaged copy of the fixture. Either that fails and changes
// nothing, or the damage was in unused bytes and the store is as good as before.
func refusedOrWhole(t *testing.T, dir string, file []byte, genesis chain.Hash) (refused bool) {
	t.Helper()
	out, err := os.OpenFile(filepath.Join(dir, fileName), os.O_CREATE|os.O_WRONLY, 0o600)
	check(t, err)
	_, err = out.Write(file)
	check(t, err, out.Truncate(int64(len(file))), out.Close())
	d, err := Open(dir, "full", genesis)
	if err != nil {
		if !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrForeign) {
			t.Fatalf("unclear error: %v", err)
		}
		if !bytes.Equal(readStore(t, dir), file) {
			t.Fatal("a refused store was changed")
		}
		return true
	}
	if !maps.Equal(contents(t, d), fixtureContents()) || !bytes.Equal(d.Key().Seed(), make([]byte, 32)) {
		t.Fatal("a damaged store opened with other contents")
	}
	d.db.NoSync, d.db.NoGrowSync = true, true
	check(t, d.Put("headers", 20, file), d.Prune(15), d.Close())
	_, err = inspect(d.path, identity{"full", genesis})
	check(t, err)
	return false
}

// pagesInUse asks bbolt which pages of the fixture hold something.
func pagesInUse(t *testing.T) (inUse []bool) {
	db, err := bolt.Open(filepath.Join("testdata/format1", fileName), 0, &bolt.Options{ReadOnly: true, PreLoadFreelist: true})
	check(t, err)
	check(t, db.View(func(tx *bolt.Tx) error {
		for id := range int(tx.Size() / pageSize) {
			page, err := tx.Page(id)
			check(t, err)
			inUse = append(inUse, page.Type != "free")
		}
		return nil
	}), db.Close())
	return inUse
}

func TestFlippedBits(t *testing.T) {
	file, genesis := fixture(t)
	dir, inUse := t.TempDir(), pagesInUse(t)
	for at := range len(inUse) * pageSize {
		// The structure of a page is at its start.
		if structure := inUse[at/pageSize] && at%pageSize < 96; !structure && at%211 != 0 {
			continue
		}
		damaged := slices.Clone(file)
		damaged[at] ^= 1 << (at / 3 % 8)
		// Zeros may be padding, and nothing reads the header of a meta page.
		matters := inUse[at/pageSize] && file[at] != 0 && (at >= 2*pageSize || at%pageSize >= pageHeaderSize)
		if !refusedOrWhole(t, dir, damaged, genesis) && matters {
			t.Errorf("opened with byte %d changed", at)
		}
	}
}

func TestZeroedAndTruncated(t *testing.T) {
	file, genesis := fixture(t)
	dir, inUse := t.TempDir(), pagesInUse(t)
	for at := 0; at < len(inUse)*pageSize; at += pageSize {
		zeroed := slices.Clone(file)
		clear(zeroed[at:][:pageSize])
		// That includes either meta page: falling back on the other would undo a write.
		if !refusedOrWhole(t, dir, zeroed, genesis) && inUse[at/pageSize] {
			t.Errorf("opened with a page of zeros at %d", at)
		}
		if !refusedOrWhole(t, dir, file[:at], genesis) || !refusedOrWhole(t, dir, file[:at+pageSize-1], genesis) {
			t.Errorf("opened though cut in the page at %d", at)
		}
	}
}

func TestAPageThatIsItsOwnChild(t *testing.T) {
	file, genesis := fixture(t)
	for id := range len(file) / pageSize {
		if page := file[id*pageSize:]; native.Uint64(page) == uint64(id) && native.Uint16(page[8:]) == branchPage {
			native.PutUint64(page[pageHeaderSize+8:], uint64(id))
		}
	}
	if !refusedOrWhole(t, t.TempDir(), file, genesis) {
		t.Error("the fixture has no branch to damage")
	}
}

func TestLostAndStaleRecords(t *testing.T) {
	key := address{table: "t", slot: 1}.key()
	for _, change := range []func(*bolt.Bucket) error{
		func(b *bolt.Bucket) error { return b.Delete(key) },
		func(b *bolt.Bucket) error { return b.Put(key, encodePart(key, 1, []byte("old"))) },
	} {
		dir := t.TempDir()
		d := openUnsynced(t, dir)
		check(t, d.Put("t", 1, []byte("new")), d.Close())
		edit(t, dir, func(tx *bolt.Tx) error { return change(tx.Bucket([]byte(recordsBucket))) })
		wantRefusal(t, dir, "full", genesisID, ErrDamaged)
	}
}

func TestDamageWhileOpenIsAnError(t *testing.T) {
	dir := t.TempDir()
	d := openUnsynced(t, dir)
	check(t, d.Put("t", 1, []byte("precious")))
	file, err := os.OpenFile(d.path, os.O_WRONLY, 0)
	check(t, err)
	defer file.Close()
	_, err = file.WriteAt([]byte("P"), int64(bytes.Index(readStore(t, dir), []byte("precious"))))
	check(t, err)
	if _, err := d.Get("t", 1); !errors.Is(err, ErrDamaged) {
		t.Errorf("reading a changed record: %v", err)
	}
	if runtime.GOOS == "windows" { // it lets nobody truncate a mapped file
		return
	}
	check(t, file.Truncate(0))
	for _, err := range []error{d.Put("t", 2, nil), d.Prune(5), d.Close()} {
		if !errors.Is(err, ErrDamaged) {
			t.Errorf("using a truncated store: %v", err)
		}
	}
}

func FuzzOpen(f *testing.F) {
	file, genesis := fixture(f)
	for page := range uint32(len(file) / pageSize) {
		f.Add(page*pageSize+8, []byte{branchPage, 0, 0xFF, 0xFF}, uint32(0))
		f.Add(page*pageSize+12, []byte{0xFF, 0xFF, 0xFF, 0x7F}, uint32(1))
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, at uint32, patch []byte, cut uint32) {
		damaged := slices.Clone(file)
		copy(damaged[at%uint32(len(file)):], patch)
		refusedOrWhole(t, dir, damaged[:len(file)-int(cut%uint32(len(file)))], genesis)
	})
}

func FuzzRecord(f *testing.F) {
	key := address{"headers", 7, 0}.key()
	f.Add(key, encodePart(key, 1, []byte("value")))
	f.Add(key[:3], seal(key[:3], nil))
	f.Fuzz(func(t *testing.T, key, record []byte) {
		if at, err := parseAddress(key); err == nil && !bytes.Equal(at.key(), key) {
			t.Errorf("key %x reads as %v", key, at)
		}
		for _, record := range [][]byte{record, seal(key, slices.Clone(record))} {
			if parts, data, err := decodePart(key, record); err == nil && !bytes.Equal(encodePart(key, parts, data), record) {
				t.Errorf("record %x reads as %x", record, data)
			}
		}
	})
}
