package outdir

import (
	"os"
	"strings"
)

const unfinished = ".partial-"

// Scratch returns a hidden file on the directory's disk. The caller closes and removes it.
func (d *Dir) Scratch() (*os.File, error) { return os.CreateTemp(d.path, unfinished) }

// RemoveUnfinished removes the hidden files that a killed process left. Call it
// only when no other process can be writing here.
func (d *Dir) RemoveUnfinished() {
	entries, _ := os.ReadDir(d.path) // at worst they stay
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), unfinished) {
			_ = os.Remove(d.Path(entry.Name()))
		}
	}
}
