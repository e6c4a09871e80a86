package outdir

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Loose is a file that the user named, outside any claim.
type Loose struct {
	Path    string
	Content []byte
}

// Check refuses to replace other content unless force is set, and to replace a part of a stored result even then.
// Its errors are the user's to mend.
func (l Loose) Check(force bool) error {
	if info, err := os.Stat(l.Path); err == nil && info.Mode().IsRegular() {
		if content, err := os.ReadFile(l.Path); err == nil && bytes.Equal(content, l.Content) {
			return nil
		}
	}
	return CheckReplacing(l.Path, force)
}

// CheckReplacing is Check for a file whose content is not known yet.
func CheckReplacing(path string, force bool) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is not a plain file; choose another name", path)
	}
	result := &Dir{path: filepath.Dir(path), owned: map[string]bool{}}
	if err := result.readManifest(); err != nil {
		return err
	}
	if _, listed := result.owned[filepath.Base(path)]; listed {
		return fmt.Errorf("%s is part of the results in %s, so it is never replaced; choose another name", path, result.path)
	}
	if !force {
		return fmt.Errorf("%s exists; choose another name, or pass --force to replace it", path)
	}
	return nil
}

// Write makes the file and its directory, or fails and leaves what was there.
func (l Loose) Write() error {
	if err := os.MkdirAll(filepath.Dir(l.Path), 0o777); err != nil {
		return err
	}
	return replace(l.Path, l.Content)
}
