package sweep

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"

	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

// journalFile exists from a sweep's start until all its results are written.
const journalFile = ".pcmtnet-journal"

// Store is the directory of a sweep, from which it resumes.
type Store struct {
	dir     *outdir.Dir // nil if the sweep was finished before
	lock    *outdir.Lock
	journal *os.File
	earlier *log

	mu  sync.Mutex
	err error // of an append, after which the journal's end is torn
}

// Open claims a directory, or takes up this same sweep in it, along with the seed
// that it drew and the compute that it measured. With force it starts over. Its errors are the user's to mend.
func (s *Sweep) Open(path string, force bool) (*Store, error) {
	st := &Store{}
	if err := st.open(s, path, force); err != nil {
		st.Close()
		return nil, err
	}
	return st, nil
}

func (st *Store) open(s *Sweep, path string, force bool) (err error) {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return fmt.Errorf("cannot keep results in %s: %w", path, err)
	}
	killedAtStart := outdir.OnlyLocked(path)
	// The lock comes first: until then, another job may begin or finish here.
	if st.lock = lockDir(path); st.lock == nil {
		return fmt.Errorf("another sweep is running in %s; wait for it, or give each sweep and shard its own directory", path)
	}
	begun := outdir.Has(path, journalFile)
	if !begun && !force {
		if st.earlier, err = s.finishedIn(path); st.earlier != nil || err != nil {
			st.unlock()
			return err
		}
	}
	if st.dir, err = outdir.Claim(path, force || begun || killedAtStart, fixedFiles()...); err != nil {
		return err
	}
	if st.journal, err = os.OpenFile(st.dir.Path(journalFile), os.O_RDWR|os.O_CREATE, 0o666); err != nil {
		return err
	}
	st.dir.RemoveUnfinished()
	earlier, err := readLog(st.journal)
	switch {
	case force || errors.Is(err, errNoSweep):
		st.earlier = &log{}
		return cmp.Or(st.cut(0), json.NewEncoder(st.journal).Encode(newHeader(&s.Definition, s.Shard)), st.journal.Sync())
	case err != nil:
		return fmt.Errorf("%s: %w", path, err)
	}
	if err := s.adopt(path, earlier); err != nil {
		return err
	}
	st.earlier = earlier
	return st.cut(earlier.length)
}

// lockDir returns nil if another sweep is running.
func lockDir(dir string) *outdir.Lock {
	lock := outdir.TryLock(dir)
	// Earlier releases lock the journal.
	if lock != nil && outdir.Locked(filepath.Join(dir, journalFile)) {
		lock.Unlock()
		return nil
	}
	return lock
}

// finishedIn returns nil if the directory holds no whole sweep.
func (s *Sweep) finishedIn(path string) (*log, error) {
	if file, err := os.Open(filepath.Join(path, bundle.EventsFile)); err == nil {
		defer file.Close()
		if l, err := readLog(file); err == nil && l.missing() == 0 && outdir.Has(path, bundle.PageFile) {
			return l, s.adopt(path, l)
		}
	}
	return nil, nil
}

func (s *Sweep) adopt(path string, l *log) error {
	if s.Drawn {
		s.Seed = l.Sweep.Seed
	}
	why := s.difference(l.Sweep)
	if why == "" && l.Shard != s.Shard {
		why = fmt.Sprintf("it is shard %s, not %s", l.Shard, s.Shard)
	}
	if why != "" {
		return fmt.Errorf("%s holds another sweep: %s; choose another directory, or pass --force to replace it", path, why)
	}
	s.adoptMeasured(l)
	return nil
}

func (st *Store) cut(length int64) error {
	_, err := st.journal.Seek(length, io.SeekStart)
	return cmp.Or(err, st.journal.Truncate(length))
}

// Done counts the runs that had ended before Open.
func (st *Store) Done() int { return len(st.earlier.records) }

// Finished says that the results had been written too, so that nothing is written now.
func (st *Store) Finished() bool { return st.dir == nil }

// keep journals a run whose events play writes. They wait in a scratch file, since runs overlap.
// A nil store only plays it.
func (st *Store) keep(play func(events io.Writer) (record, error)) (record, error) {
	if st == nil {
		return play(nil)
	}
	scratch, err := st.dir.Scratch()
	if err != nil {
		return record{}, diskError{err}
	}
	defer os.Remove(scratch.Name())
	defer scratch.Close()
	buffer := bufio.NewWriter(scratch)
	r, err := play(buffer)
	if err != nil {
		return r, err
	}
	if err := cmp.Or(json.NewEncoder(buffer).Encode(r), buffer.Flush()); err != nil {
		return r, diskError{err}
	}
	st.mu.Lock()
	defer st.mu.Unlock()
	if st.err == nil {
		_, err := io.Copy(st.journal, io.NewSectionReader(scratch, 0, 1<<62))
		if err = cmp.Or(err, st.journal.Sync()); err != nil {
			st.err = diskError{err}
		}
	}
	return r, st.err
}

// diskError stops a sweep, where a run that breaks does not.
type diskError struct{ error }

func (e diskError) Unwrap() error { return e.error }

// Write writes the results of what the journal holds, and drops it if that is everything.
func (st *Store) Write() error {
	if st.Finished() {
		return nil
	}
	l, err := readLog(st.journal)
	if err != nil {
		return fmt.Errorf("%s: %w", st.journal.Name(), err)
	}
	if err := l.bundle().Write(st.dir); err != nil || l.missing() > 0 {
		return err
	}
	return cmp.Or(st.journal.Close(), os.Remove(st.journal.Name()))
}

// Close frees the directory. The journal stays.
func (st *Store) Close() {
	if st.journal != nil {
		_ = st.journal.Close() // every append was synced
	}
	if st.journal == nil && st.dir != nil {
		st.dir.Close()
	}
	st.unlock()
}

func (st *Store) unlock() {
	if st.lock != nil {
		st.lock.Unlock()
		st.lock = nil
	}
}
