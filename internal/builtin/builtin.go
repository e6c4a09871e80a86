// Package builtin finds a scenario by its path, or by the name of a built-in one.
package builtin

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/scenarios"
)

const extension = ".yaml"

// Names lists the built-in scenarios.
func Names() []string {
	names, _ := fs.Glob(scenarios.Files(), "*"+extension)
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, extension)
	}
	slices.Sort(names)
	return names
}

// Text returns a built-in scenario as written.
func Text(name string) ([]byte, error) {
	if !slices.Contains(Names(), name) {
		return nil, fmt.Errorf("no built-in scenario is called %q; %s", name, suggest(name))
	}
	return fs.ReadFile(scenarios.Files(), name+extension)
}

// Scenario reads a built-in scenario.
func Scenario(name string, sets []string) (*scenario.Scenario, error) {
	text, err := Text(name)
	if err != nil {
		return nil, err
	}
	return scenario.Parse(name+extension, text, ".", sets)
}

// Load reads a file, or else the built-in scenario of that name. A directory hides
// no built-in one, since results are often stored under the scenario's name.
func Load(pathOrName string, sets []string) (*scenario.Scenario, error) {
	info, err := os.Stat(pathOrName)
	switch {
	case (err != nil || info.IsDir()) && slices.Contains(Names(), pathOrName):
		return Scenario(pathOrName, sets)
	case errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(pathOrName, `./\~`):
		return nil, fmt.Errorf("%q is neither a file nor a built-in scenario; %s", pathOrName, suggest(pathOrName))
	}
	return scenario.Load(pathOrName, sets)
}

func suggest(name string) string {
	distance := func(candidate string) int { return levenshtein.ComputeDistance(strings.ToLower(name), candidate) }
	nearest := slices.MinFunc(Names(), func(a, b string) int { return distance(a) - distance(b) })
	if distance(nearest) <= len(nearest)/2 {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "'pcmtnet scenarios' lists them"
}
