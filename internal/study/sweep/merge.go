package sweep

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

// merger gathers the shards of one sweep.
type merger struct {
	whole *log
	count int
	first string           // the directory that the others must match
	seen  map[int]shardDir // by shard
	// faults has a line for each directory that holds no finished shard. They are told
	// together, so that one more round of jobs can mend them all.
	faults []string
}

// shardDir is where a shard was found.
type shardDir struct {
	dir   string
	state shardState
}

// shardState is what a merge finds of a shard.
type shardState int

const (
	shardMissing shardState = iota
	shardUnfinished
	shardDamaged
	shardFinished
)

// Merge joins the directories of all shards, of which there is at least one. Unless
// out is empty, it writes there what the sweep would have written in one piece.
func Merge(parts []string, out string, force bool) (*Result, error) {
	m := merger{seen: map[int]shardDir{}}
	for _, dir := range parts {
		if sameDirectory(dir, out) {
			return nil, command.BadInput(fmt.Errorf("--out: %s is one of the parts; choose another directory", out))
		}
		file, err := openLog(dir)
		if err != nil {
			m.faults = append(m.faults, whyNoLog(dir, err))
			continue
		}
		defer file.Close()
		if err := m.add(dir, file); err != nil {
			return nil, command.BadInput(err)
		}
	}
	if err := m.checkComplete(); err != nil {
		return nil, command.BadInput(err)
	}
	if out == "" {
		return m.whole.result(), nil
	}
	if outdir.Has(out, journalFile) {
		return nil, command.BadInput(fmt.Errorf("--out: %s holds an unfinished sweep; choose another directory", out))
	}
	dir, err := outdir.Claim(out, force, fixedFiles()...)
	if err != nil {
		return nil, command.BadInput(err)
	}
	defer dir.Close()
	return m.whole.result(), m.whole.bundle().Write(dir)
}

func sameDirectory(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// openLog prefers the journal: while there is one, the events may be those of an earlier sweep.
func openLog(dir string) (*os.File, error) {
	journal, err := os.Open(filepath.Join(dir, journalFile))
	if errors.Is(err, fs.ErrNotExist) {
		return os.Open(filepath.Join(dir, bundle.EventsFile))
	}
	return journal, err
}

func isJournal(file *os.File) bool { return filepath.Base(file.Name()) == journalFile }

func whyNoLog(dir string, err error) string {
	why := err.Error()
	switch info, statErr := os.Stat(dir); {
	case errors.Is(statErr, fs.ErrNotExist):
		why = "it does not exist"
	case statErr == nil && !info.IsDir():
		why = "it is no directory"
	case errors.Is(err, fs.ErrNotExist):
		why = "it has no " + bundle.EventsFile
	}
	return fmt.Sprintf("%s is not the --out of a sweep: %s", dir, why)
}

// add fails for a shard that does not fit the others, since their numbers then mean nothing.
func (m *merger) add(dir string, file *os.File) error {
	l, err := readLog(file)
	switch {
	case errors.Is(err, errNoSweep) && isJournal(file):
		m.faults = append(m.faults, dir+" holds an unfinished sweep, with no runs yet")
		return nil
	case errors.Is(err, errNoSweep):
		m.faults = append(m.faults, fmt.Sprintf("%s %v", file.Name(), err))
		return nil
	case err != nil:
		return fmt.Errorf("%s: %w", dir, err)
	}
	if m.whole == nil {
		m.whole = &log{header: newHeader(l.Sweep, Whole), records: map[int]record{}}
		m.count = l.Shard.Count
		m.first = dir
	}
	if err := m.checkFit(dir, l); err != nil {
		return err
	}
	state := shardFinished
	switch {
	case isJournal(file):
		state = shardUnfinished
		m.faults = append(m.faults, fmt.Sprintf("%s holds shard %s, unfinished after %s", dir, l.Shard, words.Plural(len(l.records), "run")))
	case l.missing() > 0:
		state = shardDamaged
		m.faults = append(m.faults, fmt.Sprintf("%s is cut off or damaged, and lacks %d of its runs; copy it again, or repeat shard %s with --force",
			file.Name(), l.missing(), l.Shard))
	}
	m.seen[l.Shard.Index] = shardDir{dir, state}
	// Shards may name the scenario by different paths, and the order of the arguments must not show.
	if l.Shard.Index == 1 {
		m.whole.Sweep = l.Sweep
	}
	maps.Copy(m.whole.records, l.records)
	return nil
}

func (m *merger) checkFit(dir string, l *log) error {
	twin, twice := m.seen[l.Shard.Index]
	switch why := m.whole.Sweep.difference(l.Sweep); {
	case why != "":
		return fmt.Errorf("%s is of another sweep than %s: %s", dir, m.first, why)
	case l.Shard.Count != m.count:
		return fmt.Errorf("%s is shard %s, but %s is one of %d; all must be split alike", dir, l.Shard, m.first, m.count)
	case twice:
		return fmt.Errorf("%s and %s are both shard %s; give each shard once", twin.dir, dir, l.Shard)
	}
	return nil
}

func (m *merger) checkComplete() error {
	finished := len(m.shards(shardFinished))
	if finished == m.count && len(m.faults) == 0 {
		return nil
	}
	var lines []string
	if finished < m.count {
		lines = append(lines, m.tally())
	}
	lines = append(lines, m.faults[:min(len(m.faults), mostNamed)]...)
	if more := len(m.faults) - mostNamed; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	if len(m.shards(shardMissing))+len(m.shards(shardUnfinished)) > 0 {
		lines = append(lines, "give the directories of all shards; if a shard's job has stopped, the same command resumes it")
	}
	return errors.New(strings.Join(lines, "\n"))
}

// tally names every shard that is not finished.
func (m *merger) tally() string {
	text := fmt.Sprintf("%d of %s finished", len(m.shards(shardFinished)), words.Plural(m.count, "shard"))
	for _, group := range []struct {
		state shardState
		label string
	}{{shardMissing, "missing"}, {shardUnfinished, "unfinished"}, {shardDamaged, "damaged"}} {
		if indices := m.shards(group.state); len(indices) > 0 {
			text += fmt.Sprintf("; %s: %s", group.label, spans(indices))
		}
	}
	return text
}

func (m *merger) shards(state shardState) (indices []int) {
	for index := 1; index <= m.count; index++ {
		if m.seen[index].state == state {
			indices = append(indices, index)
		}
	}
	return indices
}

// spans writes rising numbers as 2,4-6, which is what sbatch --array takes.
func spans(numbers []int) string {
	var texts []string
	for len(numbers) > 0 {
		length := 1
		for length < len(numbers) && numbers[length] == numbers[0]+length {
			length++
		}
		text := strconv.Itoa(numbers[0])
		if length > 1 {
			text += "-" + strconv.Itoa(numbers[length-1])
		}
		texts = append(texts, text)
		numbers = numbers[length:]
	}
	return strings.Join(texts, ",")
}
