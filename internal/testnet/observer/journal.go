package observer

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/pcmtnet/pcmtnet/node"
)

const (
	snapshotTable  = "snapshot"
	journalTable   = "journal"
	snapshotFormat = 1
	// journalBytes is how long the journal may grow, beyond the last snapshot's size, before a new one replaces it.
	journalBytes = 512 << 10
	// pageBytes is about the least that a write takes on disk.
	pageBytes = 1 << 10
)

// input is one thing that happened to the roster: a batch, or else a tick.
type input struct {
	At       time.Time     `json:"at"`
	Batch    *batch        `json:"batch,omitempty"`
	Patience time.Duration `json:"patience,omitempty"`
}

func (r *roster) apply(in input) (retired []string) {
	if in.Batch == nil {
		return r.tick(in.At, in.Patience)
	}
	r.take(in.Batch, in.At)
	return nil
}

type snapshot struct {
	Format int `json:"format"`
	// Page is the last page of the journal that the snapshot covers.
	Page      uint64          `json:"page"`
	Roster    rosterState     `json:"roster"`
	Collector json.RawMessage `json:"collector"`
}

// journal keeps a roster on disk: a snapshot, and pages of the inputs since.
type journal struct {
	store        node.Store
	page         uint64
	length       int
	snapshotSize int
}

func (j *journal) restore(r *roster) error {
	encoded, err := j.store.Get(snapshotTable, 0)
	if err != nil {
		return err
	}
	if encoded != nil {
		if err := j.restoreSnapshot(r, encoded); err != nil {
			return fmt.Errorf("the stored state cannot be read: %w; move the data directory away to start afresh", err)
		}
	}
	return j.store.Each(journalTable, func(page uint64, encoded []byte) error {
		// A crash may have come between a snapshot and the pruning.
		if page <= j.page {
			return nil
		}
		var inputs []input
		if err := json.Unmarshal(encoded, &inputs); err != nil {
			return fmt.Errorf("page %d of the stored journal cannot be read: %w", page, err)
		}
		for _, in := range inputs {
			r.apply(in)
		}
		j.page, j.length = page, j.length+pageBytes+len(encoded)
		return nil
	})
}

func (j *journal) restoreSnapshot(r *roster, encoded []byte) error {
	var s snapshot
	if err := json.Unmarshal(encoded, &s); err != nil {
		return err
	}
	if s.Format != snapshotFormat {
		return fmt.Errorf("it has format %d, and this release reads format %d", s.Format, snapshotFormat)
	}
	j.page, j.snapshotSize, r.rosterState = s.Page, len(encoded), s.Roster
	return r.collector.Restore(s.Collector)
}

func (j *journal) append(inputs []input) error {
	encoded, err := json.Marshal(inputs)
	if err != nil {
		return err
	}
	j.page, j.length = j.page+1, j.length+pageBytes+len(encoded)
	return j.store.Put(journalTable, j.page, encoded)
}

func (j *journal) long() bool { return j.length > journalBytes+j.snapshotSize }

// capture encodes a roster, which must not change meanwhile.
func (j *journal) capture(r *roster) ([]byte, error) {
	collector, err := r.collector.Save()
	if err != nil {
		return nil, err
	}
	return json.Marshal(snapshot{Format: snapshotFormat, Page: j.page, Roster: r.rosterState, Collector: collector})
}

// replace puts what capture returned in the place of all pages.
func (j *journal) replace(encoded []byte) error {
	if err := j.store.Put(snapshotTable, 0, encoded); err != nil {
		return err
	}
	j.length, j.snapshotSize = 0, len(encoded)
	return j.store.Prune(j.page + 1)
}
