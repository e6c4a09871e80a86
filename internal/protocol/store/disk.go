package store

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"sync"

	bolt "go.etcd.io/bbolt"
)

var (
	errPanicked  = fmt.Errorf("%w: reading it failed", ErrDamaged)
	errUnchanged = errors.New("nothing to write")
)

// Disk is a store that survives its process. It is safe for concurrent use.
type Disk struct {
	path string
	key  ed25519.PrivateKey

	mu   sync.Mutex
	db   *bolt.DB
	file *os.File
	// broken is set once bbolt has panicked: it may still hold its locks.
	broken error
}

// Key returns the key that was made with the store.
func (d *Disk) Key() ed25519.PrivateKey { return slices.Clone(d.key) }

// Close releases the store. Other calls fail afterwards.
func (d *Disk) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.broken != nil {
		_ = d.file.Close()
		return d.explain(d.broken)
	}
	return d.explain(d.db.Close())
}

// Put sets the value of a slot. The value is on disk when it returns.
func (d *Disk) Put(table string, slot uint64, value []byte) error {
	if err := checkName("table", table); err != nil {
		return err
	}
	return d.update(func(w *writer) error {
		for part := uint32(0); ; part++ {
			key := address{table, slot, part}.key()
			if w.records.Get(key) == nil {
				break
			}
			if err := w.delete(key); err != nil {
				return err
			}
		}
		parts := max(1, (len(value)+partSize-1)/partSize)
		for part := range parts {
			key := address{table, slot, uint32(part)}.key()
			data := value[part*partSize : min((part+1)*partSize, len(value))]
			if err := w.insert(key, encodePart(key, uint32(parts), data)); err != nil {
				return err
			}
		}
		return nil
	})
}

// Get returns a copy of the value of a slot. It is nil only if there is none.
func (d *Disk) Get(table string, slot uint64) ([]byte, error) {
	var value []byte
	err := d.view(table, func(records *bolt.Bucket) error {
		var pieces [][]byte
		for part, parts := uint32(0), uint32(1); part < parts; part++ {
			key := address{table, slot, part}.key()
			record := records.Get(key)
			if record == nil && part == 0 {
				return nil
			}
			count, data, err := decodePart(key, record)
			if err != nil {
				return err
			}
			parts, pieces = count, append(pieces, data)
		}
		if value = bytes.Join(pieces, nil); value == nil {
			value = []byte{}
		}
		return nil
	})
	return value, err
}

// Each visits, in ascending order, the slots that a table has when it is called, and
// stops at the first error. visit owns value and may call the store.
func (d *Disk) Each(table string, visit func(slot uint64, value []byte) error) error {
	var slots []uint64
	err := d.view(table, func(records *bolt.Bucket) error {
		cursor := records.Cursor()
		for key, _ := cursor.Seek(address{table: table}.key()); key != nil; key, _ = cursor.Next() {
			at, err := parseAddress(key)
			if err != nil || at.table != table {
				return err
			}
			if at.part == 0 {
				slots = append(slots, at.slot)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return visitSlots(table, slots, d.Get, visit)
}

// Prune deletes the slots below before from all tables. It keeps slot 0, which
// holds a table's lasting state.
func (d *Disk) Prune(before uint64) error { return d.PruneExcept(before, nil) }

// PruneExcept is Prune, but for some slots.
func (d *Disk) PruneExcept(before uint64, kept []uint64) error {
	return d.update(func(w *writer) error {
		keys, err := keysBefore(w.records.Cursor(), before, kept)
		if err != nil {
			return err
		}
		if len(keys) == 0 {
			return errUnchanged
		}
		for _, key := range keys {
			if err := w.delete(key); err != nil {
				return err
			}
		}
		return nil
	})
}

func keysBefore(cursor *bolt.Cursor, before uint64, kept []uint64) (keys [][]byte, err error) {
	for key, _ := cursor.First(); key != nil; {
		at, err := parseAddress(key)
		if err != nil {
			return nil, err
		}
		if at.slot >= before {
			key, _ = cursor.Seek(append(address{at.table, math.MaxUint64, math.MaxUint32}.key(), 0))
			continue
		}
		if at.slot != 0 && !slices.Contains(kept, at.slot) {
			keys = append(keys, bytes.Clone(key))
		}
		key, _ = cursor.Next()
	}
	return keys, nil
}

// writer changes records and keeps their tally.
type writer struct {
	records *bolt.Bucket
	sum     tally
}

func (w *writer) insert(key, record []byte) error {
	w.sum += weight(record)
	return w.records.Put(key, record)
}

func (w *writer) delete(key []byte) error {
	w.sum -= weight(w.records.Get(key))
	return w.records.Delete(key)
}

func (d *Disk) update(change func(*writer) error) error {
	err := d.transact(d.db.Update, func(tx *bolt.Tx) error {
		sum, err := getNumber(tx, tallyKey)
		if err != nil {
			return err
		}
		w := &writer{tx.Bucket([]byte(recordsBucket)), tally(sum)}
		if err := change(w); err != nil {
			return err
		}
		return putNumber(tx, tallyKey, uint64(w.sum))
	})
	if errors.Is(err, errUnchanged) {
		return nil
	}
	return err
}

func (d *Disk) view(table string, read func(records *bolt.Bucket) error) error {
	if err := checkName("table", table); err != nil {
		return err
	}
	return d.transact(d.db.View, func(tx *bolt.Tx) error { return read(tx.Bucket([]byte(recordsBucket))) })
}

func (d *Disk) transact(within func(func(*bolt.Tx) error) error, work func(*bolt.Tx) error) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.broken != nil {
		return d.explain(d.broken)
	}
	err := guard(func() error { return within(work) })
	if errors.Is(err, errPanicked) {
		d.broken = err
	}
	return d.explain(err)
}

// guard turns into an error what bbolt does when its mapped file is damaged: it
// panics, or faults.
func guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", errPanicked, cause)
		}
	}()
	return f()
}
