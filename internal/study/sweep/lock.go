package sweep

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// lockFile is locked while a sweep runs. The journal itself will not do: on
// Windows and on SMB shares, a lock bars the writes of all other handles.
const lockFile = ".pcmtnet-lock"

// lockDir takes a lock that ends with the process, or returns nil if another
// sweep is running. A file system without locks counts as free.
func lockDir(dir string) *flock.Flock {
	// NFS locks only files that are open for writing.
	lock := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_RDWR|os.O_CREATE), flock.SetPermissions(0o666))
	if held(lock) {
		return nil
	}
	if lock.Locked() && !inPlace(lock) {
		_ = lock.Unlock()
		return nil
	}
	// Earlier releases lock the journal.
	journal := flock.New(filepath.Join(dir, journalFile), flock.SetFlag(os.O_RDWR))
	defer journal.Close()
	if held(journal) {
		unlockDir(lock)
		return nil
	}
	return lock
}

// held takes the lock unless someone else holds it.
func held(lock *flock.Flock) bool {
	taken, err := lock.TryLock()
	return !taken && err == nil
}

// inPlace is false if a sweep that was just ending removed the file between its opening and its locking.
func inPlace(lock *flock.Flock) bool {
	locked, errLocked := lock.Stat()
	named, errNamed := os.Stat(lock.Path())
	return errLocked == nil && errNamed == nil && os.SameFile(locked, named)
}

// unlockDir removes the file while it is still locked, or else another sweep
// could lose its lock with it. Windows removes only a file that nobody has open.
func unlockDir(lock *flock.Flock) {
	err := os.Remove(lock.Path())
	_ = lock.Unlock()
	if err == nil || errors.Is(err, os.ErrNotExist) {
		return
	}
	_ = os.Remove(lock.Path()) // one that stays does no harm
}
