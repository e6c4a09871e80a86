package outdir

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
)

// LockFile is locked while work that can be resumed goes on. A file of that work will
// not do: on Windows and on SMB shares, a lock bars the writes of all other handles.
const LockFile = ".pcmtnet-lock"

// Lock keeps other processes out of a directory, until Unlock or the end of the process.
type Lock struct{ file *flock.Flock }

// TryLock returns nil if another process is at work. A file system without locks counts as free.
func TryLock(dir string) *Lock {
	// NFS locks only files that are open for writing.
	lock := flock.New(filepath.Join(dir, LockFile), flock.SetFlag(os.O_RDWR|os.O_CREATE), flock.SetPermissions(0o666))
	if held(lock) {
		return nil
	}
	if lock.Locked() && !inPlace(lock) {
		_ = lock.Unlock()
		return nil
	}
	return &Lock{lock}
}

// Locked reports whether another process holds a lock on a file.
func Locked(path string) bool {
	lock := flock.New(path, flock.SetFlag(os.O_RDWR))
	defer lock.Close()
	return held(lock)
}

// OnlyLocked reports whether a directory holds a lock file and no work, as it does after a kill at the very start.
func OnlyLocked(dir string) bool {
	entries, _ := os.ReadDir(dir) // Claim reports a directory that cannot be read
	for _, entry := range entries {
		name := entry.Name()
		if name != LockFile && name != manifest && !strings.HasPrefix(name, unfinished) {
			return false
		}
	}
	return Has(dir, LockFile)
}

// held takes the lock unless someone else holds it.
func held(lock *flock.Flock) bool {
	taken, err := lock.TryLock()
	return !taken && err == nil
}

// inPlace is false if a process that was just ending removed the file between its opening and its locking.
func inPlace(lock *flock.Flock) bool {
	locked, errLocked := lock.Stat()
	named, errNamed := os.Stat(lock.Path())
	return errLocked == nil && errNamed == nil && os.SameFile(locked, named)
}

// Unlock removes the file while it is still locked, or else another process
// could lose its lock with it. Windows removes only a file that nobody has open.
func (l *Lock) Unlock() {
	lock := l.file
	err := os.Remove(lock.Path())
	_ = lock.Unlock()
	if err == nil || errors.Is(err, os.ErrNotExist) {
		return
	}
	_ = os.Remove(lock.Path()) // one that stays does no harm
}
