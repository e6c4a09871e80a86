//go:build unix && !aix && !solaris

package sweep

import (
	"errors"
	"os"
	"syscall"
)

// inUse takes a lock that ends with the process. A file system without locks counts as free.
func inUse(file *os.File) bool {
	return errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}
