package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/strictyaml"
)

// Load reads a scenario file; see [Parse].
func Load(path string, sets []string) (*Scenario, error) {
	path, err := strictyaml.ExpandHome(path)
	if err != nil {
		return nil, err
	}
	data, err := readStart(path, strictyaml.MaxBytes+1)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, withoutPath(err))
	}
	return Parse(path, data, filepath.Dir(path), sets)
}

func readStart(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit))
}

func withoutPath(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err
	}
	return err
}

// Parse reads a scenario and applies each KEY=VALUE of sets in turn. Name is for
// messages and the default Name. Relative paths start at dir, and those in sets
// at the working directory. The error has one line for each fault.
func Parse(name string, data []byte, dir string, sets []string) (*Scenario, error) {
	source, err := strictyaml.Parse(name, data, dir)
	if err != nil {
		return nil, err
	}
	s := &Scenario{Name: defaultName(name), source: source}
	var errs []error
	for _, set := range sets {
		errs = append(errs, source.Set(s, set))
	}
	// A --set that failed may have left its work half done.
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	if err := source.Decode(s); err != nil {
		// A --set can break a rule at another key, which is then in the file.
		if len(sets) > 0 && !strings.HasPrefix(err.Error(), "--set ") {
			if _, plain := Parse(name, data, dir, nil); plain == nil {
				err = fmt.Errorf("%w\n%s: is valid without --set %s", err, name, strings.Join(sets, " --set "))
			}
		}
		return nil, err
	}
	return s, nil
}

func defaultName(path string) string {
	name := strings.Map(func(r rune) rune {
		if strictyaml.IsControl(r) {
			return '_'
		}
		return r
	}, filepath.Base(path))
	return cmp.Or(strings.TrimSpace(strings.TrimSuffix(name, filepath.Ext(name))), "scenario")
}

// Errorf gives "file:line:column: key: message" for a key such as "tree.k" or
// "phases[1].attacks[0].withhold.spare". The place is that of the key, or of the
// nearest written one around it; with none, it is the file alone.
func (s *Scenario) Errorf(key, format string, args ...any) error {
	return s.source.Errorf(key, format, args...)
}

// Written tells whether the file or a --set gave a key, spelled as for Errorf.
func (s *Scenario) Written(key string) bool { return s.source.Written(key) }

// Marshal writes the current values as YAML that Parse reads back.
func (s *Scenario) Marshal() ([]byte, error) {
	resolved := *s
	// What a run has worked out replaces the key that asked for it.
	resolved.Tree.Auto = s.Tree.Auto && s.Tree.K == 0
	if s.Sampling.Count > 0 {
		resolved.Sampling.Confidence = 0
	}
	return strictyaml.Marshal(&resolved)
}

// ParseAttacks reads a YAML or JSON list of attacks. It cannot check them against
// a scenario's payload or nodes.
func ParseAttacks(data []byte) ([]Attack, error) {
	source, err := strictyaml.Parse("attacks", data, "")
	if err != nil {
		return nil, err
	}
	var attacks attackList
	if err := source.Decode(&attacks); err != nil {
		return nil, err
	}
	return attacks, nil
}

// MarshalAttacks writes compact JSON that ParseAttacks reads back.
func MarshalAttacks(attacks []Attack) []byte { return strictyaml.MarshalJSON(attacks) }
