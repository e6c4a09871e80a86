// Package schemes finds a coding scheme by its name.
package schemes

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/lcmt"
	"github.com/pcmtnet/pcmtnet/scheme/polar"
	"github.com/pcmtnet/pcmtnet/scheme/rs2d"
	"github.com/pcmtnet/pcmtnet/scheme/uncoded"
)

// Default is the scheme of a spec that names none.
const Default = "prpcmt"

var registry = []struct {
	name string
	new  func(scheme.Spec) (scheme.Scheme, error)
}{
	{Default, polar.NewPruned},
	{"pcmt", polar.NewUnpruned},
	{"pcmt-naive", polar.NewNaive},
	{"lcmt", lcmt.New},
	{"rs2d", rs2d.New},
	{"uncoded", uncoded.New},
}

// New builds the scheme that spec names. An error starts with the key at fault.
func New(spec scheme.Spec) (scheme.Scheme, error) {
	spec.Scheme = cmp.Or(spec.Scheme, Default)
	for _, entry := range registry {
		if entry.name == spec.Scheme {
			return entry.new(spec)
		}
	}
	return nil, unknown(spec.Scheme)
}

// Names lists the schemes, the default first.
func Names() []string {
	names := make([]string, len(registry))
	for i, entry := range registry {
		names[i] = entry.name
	}
	return names
}

func unknown(name string) error {
	const longestName, mostTypos = 40, 3
	name = fmt.Sprintf("%.*s", longestName, name)
	// The paper writes 2D-RS, which is no few typos from rs2d.
	typed := strings.NewReplacer("2d-rs", "rs2d", "2drs", "rs2d").Replace(strings.ToLower(name))
	typos := func(known string) int { return levenshtein.ComputeDistance(typed, known) }
	nearest := slices.MinFunc(Names(), func(a, b string) int { return typos(a) - typos(b) })
	all := strings.Join(Names(), ", ")
	if typos(nearest) > min(mostTypos, len(nearest)/2) {
		return fmt.Errorf("scheme: unknown scheme %q; use one of %s", name, all)
	}
	return fmt.Errorf("scheme: unknown scheme %q; did you mean %q? The schemes are %s", name, nearest, all)
}
