package outdir

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
)

// File is a result under way, kept under a hidden name until it is whole.
type File struct {
	path    string
	temp    *os.File
	buffer  *bufio.Writer
	publish func(rename func() error) error
}

func newFile(path string, publish func(rename func() error) error) (*File, error) {
	// Not os.CreateTemp: results are for sharing, and its files are private.
	hidden := filepath.Join(filepath.Dir(path), unfinished+rand.Text())
	temp, err := os.OpenFile(hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, fmt.Errorf("writing %s: %w", path, err)
	}
	return &File{path: path, temp: temp, buffer: bufio.NewWriterSize(temp, 64<<10), publish: publish}, nil
}

// replace writes a whole file, or fails and leaves what was there.
func replace(path string, content []byte) error {
	f, err := newFile(path, func(rename func() error) error { return rename() })
	if err != nil {
		return err
	}
	_, _ = f.Write(content) // Commit reports a failure
	return f.Commit()
}

// Write adds to the file. After one failure every later Write and Commit fail too.
func (f *File) Write(p []byte) (int, error) { return f.buffer.Write(p) }

// Commit puts the file under its name, or fails and leaves nothing of it.
func (f *File) Commit() error {
	defer f.Discard()
	err := cmp.Or(f.buffer.Flush(), f.temp.Sync(), f.temp.Close())
	if err == nil {
		err = f.publish(func() error { return os.Rename(f.temp.Name(), f.path) })
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", f.path, err)
	}
	return nil
}

// Discard drops the file. After Commit it does nothing.
func (f *File) Discard() {
	_ = f.temp.Close()
	_ = os.Remove(f.temp.Name())
}
