package store

import (
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/pcmtnet/pcmtnet/chain"
)

const (
	fileName    = "store.db"
	draftPrefix = fileName + ".draft-"

	// lockWait covers a predecessor that is still exiting.
	lockWait = 200 * time.Millisecond
)

// Open opens the store of one role on one genesis, and creates it and dir if need be.
// It checks the whole file first, and writes nothing to one that it refuses.
func Open(dir, role string, genesis chain.Hash) (*Disk, error) {
	if dir == "" {
		return nil, errors.New("store: no directory given")
	}
	if err := checkName("role", role); err != nil {
		return nil, err
	}
	d := &Disk{path: filepath.Join(dir, fileName)}
	if err := d.open(identity{role, genesis}); err != nil {
		return nil, d.explain(err)
	}
	removeDrafts(dir)
	return d, nil
}

func (d *Disk) open(id identity) error {
	info, err := os.Stat(d.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = create(d.path, id)
	case err != nil:
	case !info.Mode().IsRegular():
		err = fmt.Errorf("%w: it is not a file", ErrForeign)
	case info.Size() < 2*pageSize: // bbolt would take an empty file for a new one
		err = fmt.Errorf("%w or no pcmtnet store: it has only %d bytes", ErrDamaged, info.Size())
	}
	if err != nil {
		return err
	}
	if d.key, err = inspect(d.path, id); err != nil {
		return err
	}
	d.db, d.file, err = openBolt(d.path, false)
	return err
}

// inspect checks a store that it opens read-only, and returns its key.
func inspect(path string, id identity) (key ed25519.PrivateKey, err error) {
	db, file, err := openBolt(path, true)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	if err := checkPages(file); err != nil {
		return nil, err
	}
	err = guard(func() error {
		return db.View(func(tx *bolt.Tx) error {
			if key, err = readKey(tx, id); err != nil {
				return err
			}
			return checkRecords(tx)
		})
	})
	return key, err
}

// openBolt opens and locks a file that exists.
func openBolt(path string, readOnly bool) (db *bolt.DB, file *os.File, err error) {
	options := &bolt.Options{ReadOnly: readOnly, Timeout: lockWait, PageSize: pageSize, NoStatistics: true}
	options.OpenFile = func(name string, flag int, mode os.FileMode) (*os.File, error) {
		opened, err := os.OpenFile(name, flag&^os.O_CREATE, mode)
		file = opened
		return opened, err
	}
	err = guard(func() (err error) {
		db, err = bolt.Open(path, 0o600, options)
		return err
	})
	switch {
	case err == nil:
		db.AllocSize = 0 // grow only as needed, not by up to 16 MiB
	case errors.Is(err, errPanicked):
		_ = file.Close()
	case errors.Is(err, bolterrors.ErrTimeout):
		err = fmt.Errorf("%w by another node", ErrLocked)
	case errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrChecksum), errors.Is(err, bolterrors.ErrVersionMismatch):
		err = fmt.Errorf("%w or no pcmtnet store: %w", ErrDamaged, err)
	}
	return db, file, err
}

// create writes a draft and gives it its name only when it is whole, so that a
// crash leaves a whole store or none.
func create(path string, id identity) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(dir, draftPrefix)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	err = cmp.Or(draft.Close(), writeDraft(draft.Name(), id))
	// Unlike a rename, a link cannot replace the store of a node that was quicker.
	if err != nil || os.Link(draft.Name(), path) != nil {
		if _, absent := os.Lstat(path); absent == nil {
			return nil
		}
		if err == nil {
			err = os.Rename(draft.Name(), path) // the file system has no links
		}
		if err != nil {
			return err
		}
	}
	return syncDir(dir)
}

func writeDraft(path string, id identity) error {
	_, key, err := ed25519.GenerateKey(nil)
	if err != nil {
		return err
	}
	db, _, err := openBolt(path, false)
	if err != nil {
		return err
	}
	return cmp.Or(db.Update(func(tx *bolt.Tx) error { return initialize(tx, id, key) }), db.Close())
}

func syncDir(dir string) error {
	if runtime.GOOS == "windows" { // it cannot sync a directory
		return nil
	}
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	return cmp.Or(f.Sync(), f.Close())
}

// removeDrafts clears up after crashes. A draft that stays does no harm.
func removeDrafts(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), draftPrefix) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// explain adds where an error happened, and what would help.
func (d *Disk) explain(err error) error {
	var advice string
	switch {
	case err == nil:
		return nil
	case errors.Is(err, ErrDamaged):
		advice = "restore it from a copy, or move it away to start afresh with a new key"
	case errors.Is(err, ErrLocked):
		advice = "stop that node, or give each its own data directory"
	case errors.Is(err, ErrForeign):
		advice = "use another data directory"
	case errors.Is(err, ErrNewer):
		advice = "upgrade pcmtnet, or use another data directory"
	default:
		return fmt.Errorf("store %s: %w", d.path, err)
	}
	return fmt.Errorf("store %s %w; %s", d.path, err, advice)
}
