package scenario

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/scenarios"
)

const extension = ".yaml"

// BuiltinNames lists the built-in scenarios.
func BuiltinNames() []string {
	names, _ := fs.Glob(scenarios.Files(), "*"+extension)
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, extension)
	}
	slices.Sort(names)
	return names
}

// BuiltinText returns a built-in scenario as written.
func BuiltinText(name string) ([]byte, error) {
	if !slices.Contains(BuiltinNames(), name) {
		return nil, fmt.Errorf("no built-in scenario is called %q; %s", name, suggest(name))
	}
	return fs.ReadFile(scenarios.Files(), name+extension)
}

// Builtin reads a built-in scenario.
func Builtin(r *registry.Registry, name string, sets []string, varied ...string) (*Scenario, error) {
	text, err := BuiltinText(name)
	if err != nil {
		return nil, err
	}
	return Parse(r, name+extension, text, ".", sets, varied...)
}

// Exists reports whether a word names a file or a built-in scenario.
func Exists(pathOrName string) bool {
	info, err := os.Stat(pathOrName)
	return err == nil && !info.IsDir() || slices.Contains(BuiltinNames(), pathOrName)
}

// Load reads a file, or else the built-in scenario of that name. A directory hides
// no built-in one, since results are often stored under the scenario's name.
func Load(r *registry.Registry, pathOrName string, sets []string, varied ...string) (*Scenario, error) {
	info, err := os.Stat(pathOrName)
	switch {
	case (err != nil || info.IsDir()) && slices.Contains(BuiltinNames(), pathOrName):
		return Builtin(r, pathOrName, sets, varied...)
	case errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(pathOrName, `./\~`):
		return nil, fmt.Errorf("%q is neither a file nor a built-in scenario; %s", pathOrName, suggest(pathOrName))
	}
	return LoadFile(r, pathOrName, sets, varied...)
}

func suggest(name string) string {
	return words.Suggest(name, BuiltinNames(), "'pcmtnet scenarios' lists them")
}
