//go:build !unix || aix || solaris

package sweep

import "os"

// inUse cannot tell here. A run that two processes both record still counts once.
func inUse(*os.File) bool { return false }
