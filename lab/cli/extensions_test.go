package cli

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/route/relay"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/rs2d"
)

type wideKeys struct {
	Extra int `is:"required" min:"0" max:"9" doc:"Bytes added to each symbol."`
	Other int
}

// wide hides the formulas and the picture of the scheme that it is built on.
func wide(spec scheme.Spec, keys wideKeys) (scheme.Scheme, error) {
	if spec.K == 13 {
		return nil, scheme.KeyErrorf("k", "13 is unlucky")
	}
	spec.SymbolSize = max(spec.SymbolSize, 64*keys.Extra)
	s, err := rs2d.New(spec)
	return struct{ scheme.Scheme }{s}, err
}

type first struct {
	Symbols int `default:"1" min:"1"`
}

func (first) Doc() string { return "Hide the first symbols." }

func (f first) Apply(e *attack.Effects) error {
	for symbol := range f.Symbols {
		e.Hide(symbol)
	}
	return nil
}

// tuned is the route relay with a key.
type tuned struct {
	relay.Route
	Level int `default:"1" min:"1" doc:"How finely it is tuned."`
}

func runExtended(t *testing.T, args ...string) (status int, output string) {
	t.Helper()
	l, err := lab.New(lab.Scheme("wide", wide), lab.Attack[first]("first"), lab.Route[tuned]("tuned"),
		lab.Scheme("broken", func(scheme.Spec, struct{}) (scheme.Scheme, error) { panic("oops") }))
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	status = command.Execute(t.Context(), newRoot((*registry.Registry)(l)), args, &out, &out)
	return status, out.String()
}

func TestCommandsTakeExtensions(t *testing.T) {
	const both = "{wide: {extra: 2, other: 1}}"
	for _, c := range []struct {
		args   []string
		status int
		want   string
	}{
		{[]string{"design", "--scheme", both, "--k=16", "--symbol-size=64"}, 0, `{wide: {"extra":2,"other":1}}: 16 symbols of 128 B`},
		{[]string{"design", "--scheme", both, "--block-size=9KB"}, 0, `tree: {scheme: {wide: {"extra":2,"other":1}}, k: `},
		{[]string{"design", "--scheme=wide: {extra: 10}", "--k=16"}, 2, "wide.extra: must be at most 9"},
		{[]string{"design", "--scheme", both, "--k=13"}, 2, "--k: 13 is unlucky"},
		{[]string{"design", "--scheme=broken", "--block-size=9KB"}, 1, `the scheme "broken" failed`},
		{[]string{"compare", "--k=16", "--symbol-size=64", "--schemes=rs2d," + both}, 0, "\n" + both + " "},
		{[]string{"compare", "--k=16", "--symbol-size=64", "--schemes=rs2d,wide"}, 0, `wide was left out: --schemes: wide: missing key "extra"`},
		{[]string{"compare", "--k=16", "--symbol-size=64"}, 1, `the scheme "broken" failed`},
		{[]string{"keys", "route.tuned"}, 0, "How finely it is tuned."},
		{[]string{"schema"}, 0, `"description": "Hide the first symbols."`},
		{[]string{"schema"}, 0, `"description": "Bytes added to each symbol."`},
		{[]string{"schema"}, 0, `"description": "How finely it is tuned."`},
		{[]string{"run", "withhold", "--engine=thin", "--set=nodes.light=2", "--set=phases=[{}]", "--set=route=tuned"}, 0, `route {tuned: {"level":1}}`},
		{[]string{"sweep", "withhold", "--engine=thin", "--set=nodes.light=2", "--set=phases=[{}]", "--vary=route.tuned.level=1,2", "--json"}, 0, `{tuned: {\"level\":2}}`},
		{[]string{"sweep", "withhold", "--engine=thin", "--vary=route.tuned.level=0,1"}, 2, "--vary route.tuned.level=0: route.tuned.level: must be at least 1"},
		{[]string{"sweep", "withhold", "--engine=model", "--set=phases=[{attacks: [first]}]", "--vary=phases.0.attacks.first.symbols=0,1"}, 2,
			"--vary phases.0.attacks.first.symbols=0: phases[0].attacks[0].first.symbols: must be at least 1"},
	} {
		if status, output := runExtended(t, c.args...); status != c.status || !strings.Contains(output, c.want) {
			t.Errorf("%q: status %d, want %d and %q in\n%s", c.args, status, c.status, c.want, output)
		}
	}
}

func TestASweepsDigestCoversItsExtensions(t *testing.T) {
	dir := t.TempDir()
	args := strings.Fields("sweep withhold --engine=model --repeats=2 --out " + dir)
	if status, output := runExtended(t, args...); status != 0 || !strings.Contains(output, "the attack first comes from github.com/pcmtnet/pcmtnet devel") {
		t.Fatalf("status %d:\n%s", status, output)
	}
	var stored struct {
		Digest string `json:"scenarios_sha256"`
	}
	text, err := os.ReadFile(filepath.Join(dir, "sweep.json"))
	if err := errors.Join(err, json.Unmarshal(text, &stored)); err != nil || len(stored.Digest) != 64 {
		t.Fatal(stored, err)
	}
	if _, plain, _ := runLine(t, "sweep withhold --engine=model --repeats=2 --json"); !strings.Contains(plain, "scenarios_sha256") || strings.Contains(plain, stored.Digest) {
		t.Errorf("the digest %s is the same without extensions", stored.Digest)
	}
	if status, _, stderr := runLine(t, strings.Join(args, " ")); status != 2 || !strings.Contains(stderr, "its extensions are") {
		t.Errorf("a program without them takes the sweep up: status %d, %s", status, stderr)
	}
}
