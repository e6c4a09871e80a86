package compare

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/chart"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/report"
)

// checkpointFile exists from a study's first step until all its results are written.
const checkpointFile = "unfinished.json"

// checkpoint is the steps that are done.
type checkpoint struct {
	Format     int                `json:"format"`
	Version    string             `json:"version"`
	Machine    string             `json:"machine"`
	Extensions []report.Extension `json:"extensions,omitempty"`
	Table      []Comparison       `json:"table"`
	Chosen     *Row               `json:"chosen"`
	Trees      []tree             `json:"trees"`
}

// Store is the directory of a study, from which it resumes.
type Store struct {
	checkpoint
	dir  *outdir.Dir
	lock *outdir.Lock
}

// OpenStore claims a directory, or takes up the unfinished study in it. With force it starts over. Its errors are the user's to mend.
func (r *Runner) OpenStore(path string, force bool, version string) (*Store, error) {
	begun := outdir.Has(path, checkpointFile)
	dir, err := outdir.Claim(path, force || begun, append(Files(), checkpointFile)...)
	if err != nil {
		return nil, err
	}
	st := &Store{checkpoint: checkpoint{Format: bundle.Format, Version: version, Machine: machine(), Extensions: r.registry.Extensions()}, dir: dir}
	if st.lock = outdir.TryLock(path); st.lock == nil {
		return nil, fmt.Errorf("another pcmtnet is at work in %s; wait for it, or choose another directory", path)
	}
	dir.RemoveUnfinished()
	if begun && !force {
		if err := st.resume(filepath.Join(path, checkpointFile)); err != nil {
			st.Close()
			return nil, fmt.Errorf("%w; choose another directory, or pass --force to start over", err)
		}
	}
	return st, nil
}

func (st *Store) resume(path string) error {
	earlier, err := bundle.ReadJSON[checkpoint](path)
	switch {
	case err != nil:
		return err
	case earlier.Format != st.Format || earlier.Version != st.Version || !slices.Equal(earlier.Extensions, st.Extensions):
		return fmt.Errorf("%s was begun by version %s, or with other extensions", path, earlier.Version)
	case earlier.Machine != st.Machine:
		return fmt.Errorf("%s has times taken on %s, and this is %s", path, earlier.Machine, st.Machine)
	case len(earlier.Table) > len(tableShapes) || slices.ContainsFunc(earlier.Table, func(c Comparison) bool { return len(c.Rows) > 0 && c.check() != nil }):
		return fmt.Errorf("%s %w", path, errNotOurs)
	}
	st.checkpoint = earlier
	return nil
}

// Measurements counts those that are done.
func (st *Store) Measurements() (count int) {
	for _, c := range st.Table {
		count += len(c.Rows)
	}
	return count
}

// keep saves the checkpoint and then the files, in place of whatever was there. The checkpoint
// must count as this result's until the last file is whole, or a failed write would remove it.
func (st *Store) keep(files ...bundle.File) error {
	return bundle.WriteFiles(st.dir, slices.Insert(files, 0, jsonOf(checkpointFile, st.checkpoint)))
}

// Write saves a finished study, and then drops the checkpoint.
func (st *Store) Write(s *Study) error {
	if err := st.keep(s.files(st.Version)...); err != nil {
		return err
	}
	st.dir.Drop(checkpointFile)
	return st.dir.Finish()
}

// WritePartial saves the measurements so far as a table and a page, if there are any.
func (st *Store) WritePartial() error {
	if st.Measurements() == 0 {
		return nil
	}
	page := chart.Page{
		Title: "Partial: " + studyTitle, Lead: "The work was interrupted. The same command, without --force, finishes it.",
		Sections: []chart.Section{measuredSection(st.Table), methodSection()},
	}
	return st.keep(tableOf(st.Table, true), bundle.File{Name: PageFile, Fill: page.WriteHTML})
}

// Close frees the directory. The checkpoint stays.
func (st *Store) Close() {
	st.lock.Unlock()
	st.dir.Close()
}
