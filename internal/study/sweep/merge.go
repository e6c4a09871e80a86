package sweep

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
)

// merger gathers the shards of one sweep.
type merger struct {
	whole *log
	count int
	first string         // the directory that the others must match
	seen  map[int]string // directories, by shard
}

// Merge joins the directories of all shards, of which there is at least one. Unless
// out is empty, it writes there what the sweep would have written in one piece.
func Merge(parts []string, out string, force bool) (*Result, error) {
	m := merger{seen: map[int]string{}}
	for _, part := range parts {
		if outdir.Has(part, journalFile) {
			return nil, command.BadInput(fmt.Errorf("%s holds an unfinished sweep; finish it with the command that began it", part))
		}
		if sameDirectory(part, out) {
			return nil, command.BadInput(fmt.Errorf("--out: %s is one of the parts; choose another directory", out))
		}
		file, err := os.Open(filepath.Join(part, bundle.EventsFile))
		if err != nil {
			return nil, command.BadInput(fmt.Errorf("%s is not the --out of a sweep: %w", part, err))
		}
		defer file.Close()
		if err := m.add(part, file); err != nil {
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

func (m *merger) add(part string, file *os.File) error {
	l, err := readLog(file)
	if err != nil {
		return fmt.Errorf("%s: %w", part, err)
	}
	if m.whole == nil {
		m.whole, m.count, m.first = &log{header: newHeader(l.Sweep, Whole), records: map[int]record{}}, l.Shard.Count, part
	}
	switch why := m.whole.Sweep.difference(l.Sweep); {
	case why != "":
		return fmt.Errorf("%s is of another sweep than %s: %s", part, m.first, why)
	case l.Shard.Count != m.count:
		return fmt.Errorf("%s is shard %s, but %s is one of %d; all must be split alike", part, l.Shard, m.first, m.count)
	case m.seen[l.Shard.Index] != "":
		return fmt.Errorf("%s and %s are both shard %s; give each shard once", m.seen[l.Shard.Index], part, l.Shard)
	case l.missing() > 0:
		return fmt.Errorf("%s is cut off or damaged, and lacks %d of its runs; copy it again, or repeat shard %s with --force", file.Name(), l.missing(), l.Shard)
	}
	// Shards may name the scenario by different paths, and the order of the arguments must not show.
	if m.seen[l.Shard.Index] = part; l.Shard.Index == 1 {
		m.whole.Sweep = l.Sweep
	}
	maps.Copy(m.whole.records, l.records)
	return nil
}

func (m *merger) checkComplete() error {
	const mostNamed = 20
	var missing []string
	for index := 1; index <= m.count && len(missing) < mostNamed; index++ {
		if m.seen[index] == "" {
			missing = append(missing, Shard{index, m.count}.String())
		}
	}
	if len(missing) > 0 {
		return fmt.Errorf("%d of %d shards are given; missing: %s", len(m.seen), m.count, strings.Join(missing, ", "))
	}
	return nil
}
