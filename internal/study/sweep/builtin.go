package sweep

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
)

// Builtin is a sweep of a built-in scenario.
type Builtin struct {
	Name, Description string
	Scenario          string
	Engine            string
	// Repeats is 0 for one run of each point.
	Repeats    int
	Sets, Vary []string
	// Choices are axes too, and come before those of Vary.
	Choices []Choices
	// Bisect is as --bisect takes it. Only a bisection has Variations.
	Bisect     string
	Variations []Variation
	// Caps go by the name of one of the Choices. Their values are among those that Bisect lists.
	Caps map[string][]Cap
	// BothDecoders varies the decoder too, if every point allows that.
	BothDecoders bool
	Marks        []Mark
}

// Builtins lists the built-in sweeps.
func Builtins() []Builtin {
	return append([]Builtin{{
		Name:        "detection",
		Description: "Detection against samples: the producer hides the smallest stopping set of the base layer.",
		Scenario:    "withhold", Engine: "model",
		Sets: []string{"phases.calm=null", "phases.one-spared=null"},
		Vary: []string{"sampling.count=1,5..120:5"},
	}, {
		Name:        "recovery",
		Description: "Recovery against the number of light nodes: full nodes get the base layer only from light nodes' samples.",
		Scenario:    "recover", Engine: "model",
		Sets: []string{"phases.attack.blocks=200", "phases.attack.expect=null"},
		Vary: []string{"nodes.light=15..120:3"}, BothDecoders: true,
	}, {
		Name:        "stalling",
		Description: "Stalling against random loss: the producer hides a share of the base layer, drawn anew for each block.",
		Scenario:    "withhold", Engine: "model",
		Sets: []string{"nodes.light=10", "phases=[{name: loss, blocks: 200, attacks: [withhold: {pattern: random}]}]"},
		Vary: []string{"phases.loss.attacks.withhold.fraction=1%..50%:1%"}, BothDecoders: true,
	}}, findings()...)
}

// findBuiltin returns nil for a scenario. A file hides a built-in sweep, but a directory, which may hold its results, does not.
func findBuiltin(name string) (*Builtin, error) {
	if scenario.Exists(name) {
		return nil, nil
	}
	var names []string
	for _, b := range Builtins() {
		if b.Name == name {
			return &b, nil
		}
		names = append(names, b.Name)
	}
	if hint := words.Suggest(name, names, ""); hint != "" && filepath.Ext(name) == "" {
		return nil, fmt.Errorf("%q is no file, built-in scenario or built-in sweep; %s", name, hint)
	}
	return nil, nil
}

// under puts the sweep beneath what the user asked for. A key that they set, vary or bisect is theirs.
func (b Builtin) under(r Request) Request {
	theirs := r.pairs()
	keys := func(pairs []string) []string {
		return slices.DeleteFunc(slices.Clone(pairs), func(pair string) bool {
			return slices.ContainsFunc(b.Choices, func(c Choices) bool { return c.Name == keyOf(pair) })
		})
	}
	r.Scenario = b.Scenario
	r.Sets = append(untouched(b.Sets, theirs), keys(r.Sets)...)
	r.Vary = append(untouched(b.Vary, theirs), keys(r.Vary)...)
	r.Engine, r.Repeats = cmp.Or(r.Engine, b.Engine), cmp.Or(r.Repeats, b.Repeats)
	if r.Bisect == "" && !hasKey(theirs, keyOf(b.Bisect)) {
		r.Bisect = b.Bisect
	}
	return r
}

func untouched(pairs, theirs []string) []string {
	return slices.DeleteFunc(append([]string{}, pairs...), func(pair string) bool { return hasKey(theirs, keyOf(pair)) })
}

// Flags describes the sweep as far as flags can.
func (b Builtin) Flags() string {
	words := []string{"--engine", b.Engine, "--repeats", strconv.Itoa(max(b.Repeats, 1))}
	for _, c := range b.Choices {
		words = append(words, "--vary", bundle.Command(c.Name+"="+strings.Join(c.labels(), ",")))
	}
	for _, axis := range b.Vary {
		words = append(words, "--vary", axis)
	}
	if b.Bisect != "" {
		words = append(words, "--bisect", b.Bisect)
	}
	return strings.Join(words, " ")
}

// decoderKey is the scenario's.
const decoderKey = "decoder"

func keyOf(pair string) string {
	key, _, _ := strings.Cut(pair, "=")
	return strings.TrimSpace(key)
}

func hasKey(pairs []string, key string) bool {
	return slices.ContainsFunc(pairs, func(pair string) bool { return keyOf(pair) == key })
}
