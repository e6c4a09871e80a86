package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/infile"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
)

// LoadFile reads a scenario file; see [Parse].
func LoadFile(r *registry.Registry, path string, sets []string, varied ...string) (*Scenario, error) {
	path, err := strictyaml.ExpandHome(path)
	if err != nil {
		return nil, err
	}
	data, err := infile.ReadStart(path, strictyaml.MaxBytes+1)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, infile.WithoutPath(err))
	}
	return Parse(r, path, data, filepath.Dir(path), sets, varied...)
}

// Parse reads a scenario and applies each KEY=VALUE of sets in turn, and then those
// that a sweep varies. Name is for messages and the default Name. Relative paths start
// at dir, and those in sets at the working directory. The error has one line for each fault.
func Parse(r *registry.Registry, name string, data []byte, dir string, sets []string, varied ...string) (*Scenario, error) {
	source, err := strictyaml.Parse(name, data, dir, Sections(r))
	if err != nil {
		return nil, err
	}
	s := &Scenario{Name: defaultName(name), source: source, registry: r}
	var errs []error
	var typed []string
	for i, set := range slices.Concat(sets, varied) {
		flag := "--set"
		if i >= len(sets) {
			flag = "--vary"
		}
		errs, typed = append(errs, source.Set(s, flag, set)), append(typed, flag, set)
	}
	// A --set that failed may have left its work half done.
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	if err := source.Decode(s); err != nil {
		// A --set can break a rule at another key, which is then in the file.
		if len(typed) > 0 && !strictyaml.BlamesFlag(err) {
			if _, plain := Parse(r, name, data, dir, nil); plain == nil {
				err = fmt.Errorf("%w\n%s: is valid without %s", err, name, strings.Join(typed, " "))
			}
		}
		return nil, err
	}
	return s, nil
}

// Sections gives the keys that depend on the registry, or on the table of figures.
func Sections(r *registry.Registry) strictyaml.Sections {
	sections := r.Sections()
	sections[reflect.TypeFor[Attack]()], sections[reflect.TypeFor[Expect]()] = r.Section(registry.Attacks), expectSection()
	return sections
}

// Schema returns the JSON Schema of scenarios.
func Schema(r *registry.Registry) ([]byte, error) {
	return strictyaml.Schema(Scenario{}, "pcmtnet scenario", Sections(r))
}

// Keys lists every key of a scenario.
func Keys(r *registry.Registry) []strictyaml.Entry {
	return strictyaml.Reference(Scenario{}, Sections(r))
}

// plainText replaces what could break or reorder a line of output.
func plainText(text string, with rune) string {
	return strings.Map(func(r rune) rune {
		if strictyaml.IsControl(r) {
			return with
		}
		return r
	}, text)
}

func defaultName(path string) string {
	name := plainText(filepath.Base(path), '_')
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
func ParseAttacks(r *registry.Registry, data []byte) ([]Attack, error) {
	var attacks attackList
	if err := strictyaml.Read("attacks", data, Sections(r), &attacks); err != nil {
		return nil, err
	}
	return attacks, nil
}

// MarshalAttacks writes compact JSON that ParseAttacks reads back.
func MarshalAttacks(attacks []Attack) []byte { return strictyaml.MarshalJSON(attacks) }
