// Package outdir keeps results in a directory without losing any: it overwrites
// nothing unasked, and a file is either whole or absent.
package outdir

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// manifest lists the files that we wrote, one a line. Only those are ever replaced.
const manifest = ".pcmtnet-files"

// Dir is a claimed results directory. It is safe for concurrent use.
type Dir struct {
	path    string
	created bool // by Claim, so Close may remove it again

	mu    sync.Mutex
	owned map[string]bool // our files; true for those of this result
}

// Claim takes a directory for one result; call it before the work starts. The
// directory must be new or empty unless force is set, which allows replacing the
// files of an earlier result and no others. Names are files that will be written,
// so that a clash with someone else's file shows now and not after the work.
// Every error is one that the user can mend.
func Claim(path string, force bool, names ...string) (*Dir, error) {
	if path == "" {
		return nil, errors.New("the results directory needs a name")
	}
	entries, err := os.ReadDir(path)
	d := &Dir{path: path, created: errors.Is(err, fs.ErrNotExist), owned: map[string]bool{}}
	if d.created {
		err = os.MkdirAll(path, 0o777)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot keep results in %s: %w", path, err)
	}
	// The caller may hold the lock already.
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return e.Name() == LockFile })
	if len(entries) > 0 && !force {
		return nil, notEmpty(path)
	}
	if err := d.readManifest(); err != nil {
		return nil, err
	}
	for _, name := range names {
		if err := d.mayWrite(name); err != nil {
			return nil, err
		}
	}
	return d, d.stake(force)
}

func notEmpty(path string) error {
	return fmt.Errorf("%s is not empty; choose another directory, or pass --force to replace earlier results in it", path)
}

// stake creates the manifest. Of two runs that found the directory empty, one fails here.
func (d *Dir) stake(force bool) error {
	if force {
		return d.writeManifest()
	}
	f, err := os.OpenFile(d.Path(manifest), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return notEmpty(d.path)
	}
	if err != nil {
		return fmt.Errorf("cannot keep results in %s: %w", d.path, err)
	}
	return f.Close()
}

// Path returns where a file of this result lies.
func (d *Dir) Path(name string) string { return filepath.Join(d.path, name) }

// Write makes a file from what fill writes, or fails and leaves nothing of it. If
// this result has files already, a failure also removes what is left of an earlier
// one, which would pass for the rest of this.
func (d *Dir) Write(name string, fill func(io.Writer) error) error {
	err := d.write(name, fill)
	if err != nil && d.begun() {
		err = errors.Join(err, d.Finish())
	}
	return err
}

func (d *Dir) write(name string, fill func(io.Writer) error) error {
	f, err := d.Create(name)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := fill(f); err != nil {
		return fmt.Errorf("writing %s: %w", d.Path(name), err)
	}
	return f.Commit()
}

func (d *Dir) begun() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Contains(slices.Collect(maps.Values(d.owned)), true)
}

// Create starts a file that is written bit by bit. It appears under its name on Commit.
func (d *Dir) Create(name string) (*File, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := d.mayWrite(name); err != nil {
		return nil, err
	}
	return newFile(d.Path(name), func(rename func() error) error { return d.adopt(name, rename) })
}

// Finish removes what is left of an earlier result, so that two never mix. Call it
// once everything is written.
func (d *Dir) Finish() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	for name, current := range d.owned {
		if current {
			continue
		}
		if err := os.Remove(d.Path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("removing an earlier result: %w", err)
		}
		delete(d.owned, name)
	}
	return d.writeManifest()
}

// Drop marks a file of this result as one of an earlier, which Finish removes.
func (d *Dir) Drop(name string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.owned[name] {
		d.owned[name] = false
	}
}

// Close gives the claim up if nothing was written, so that a run that failed early
// can be repeated without force. Defer it after Claim.
func (d *Dir) Close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.owned) > 0 {
		return
	}
	_ = os.Remove(d.Path(manifest)) // at worst the next run asks for force
	if d.created {
		_ = os.Remove(d.path)
	}
}

func (d *Dir) mayWrite(name string) error {
	if !plainName(name) {
		return fmt.Errorf("%q is not a plain file name", name)
	}
	if _, ours := d.owned[name]; ours {
		return nil
	}
	if _, err := os.Lstat(d.Path(name)); err == nil {
		return fmt.Errorf("%s was not written by pcmtnet, so it is never replaced; move it, or choose another directory", d.Path(name))
	}
	return nil
}

func plainName(name string) bool {
	return filepath.IsLocal(name) && !strings.HasPrefix(name, ".") && !strings.ContainsAny(name, "/\\\r\n")
}

// adopt lists a file as ours before it appears, so that a crash leaves none unlisted.
func (d *Dir) adopt(name string, rename func() error) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if err := d.mayWrite(name); err != nil {
		return err
	}
	if _, listed := d.owned[name]; !listed {
		d.owned[name] = false
		if err := d.writeManifest(); err != nil {
			return err
		}
	}
	if err := rename(); err != nil {
		return err
	}
	d.owned[name] = true
	return nil
}

func (d *Dir) readManifest() error {
	list, err := os.ReadFile(d.Path(manifest))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot keep results in %s: %w", d.path, err)
	}
	for name := range strings.SplitSeq(string(list), "\n") {
		if !plainName(name) {
			continue
		}
		// A name whose file is gone is free again: whatever takes it next is not ours.
		if info, err := os.Lstat(d.Path(name)); err == nil && info.Mode().IsRegular() {
			d.owned[name] = false
		}
	}
	return nil
}

func (d *Dir) writeManifest() error {
	var list []byte
	for _, name := range slices.Sorted(maps.Keys(d.owned)) {
		list = fmt.Appendln(list, name)
	}
	return replace(d.Path(manifest), list)
}

// Has reports whether a directory holds a file.
func Has(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name))
	return err == nil
}
