package scenario

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
)

const onePhase = "phases: [{}]\n"

func mustParse(t testing.TB, text string, sets ...string) *Scenario {
	t.Helper()
	s, err := Parse(Builtins, "s.yaml", []byte(text), "", sets)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func everything(t testing.TB) string { return readFile(t, "testdata/everything.yaml") }

func readFile(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func writeFile(t *testing.T, path, text string) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
		t.Fatal(err)
	}
	return path
}

// values drops what a scenario knows of its file.
func values(s *Scenario) Scenario {
	plain := *s
	plain.source = nil
	return plain
}

func same[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func schemeNamed(t *testing.T, name string) registry.Scheme {
	t.Helper()
	chosen, err := Builtins.ParseScheme("test", name)
	if err != nil || chosen.Name() != name {
		t.Fatalf("%s: got %q, %v", name, chosen.Name(), err)
	}
	return chosen
}

func TestDefaults(t *testing.T) {
	got := values(mustParse(t, onePhase))
	same(t, got.Phases[0].Expect.Bounds(), map[string]*Bound{})
	got.Phases[0].Expect = Expect{}
	same(t, got, Scenario{
		registry: Builtins,
		Name:     "s",
		Tree:     Tree{Scheme: schemeNamed(t, "prpcmt"), K: 512, Rate: 0.5},
		Payload:  Payload{Transfers: new(256)},
		Nodes:    Nodes{Light: 100, Full: 3},
		Sampling: Sampling{Confidence: 0.99},
		Network:  Network{Topology: Topology{FullLinks: 2, LightLinks: 2}},
		Phases:   []Phase{{Name: "phase 1", Blocks: 1, Share: 1}},
	})
}

func TestEveryKeyGetsItsValue(t *testing.T) {
	s := mustParse(t, everything(t))
	same(t, s.Name, "Tout à la fois")
	same(t, s.Description, "Two lines,\nwith \"quotes\" and: colons.\n")
	same(t, *s.Seed, 1<<64-1)
	same(t, s.Tree, Tree{Scheme: schemeNamed(t, "pcmt"), K: 729, Rate: 1.0 / 3, Q: 9, Layers: 3, SymbolSize: 2048})
	same(t, s.Payload, Payload{Transfers: new(5000)})
	same(t, s.Sampling, Sampling{Count: 30, Replacement: true, Unlinkable: true})
	same(t, s.Timing, Timing{1500 * time.Millisecond, 4 * time.Second, 90 * time.Second, 64, nil})
	same(t, s.Network.Topology, Topology{FullLinks: 1})
	zero := &Bound{Min: new(0.0), Max: new(0.0)}
	same(t, s.Phases[0].Expect.Bounds(), map[string]*Bound{
		"accepted": {Min: new(1.0)}, "rejected": {Min: new(1.0), Max: new(1000.0)}, "undecided": zero,
		"download_bytes": {Max: new(1.9e6)}, "detection_rate": {Predicted: true},
		"reasons.incorrect-coding": zero, "reasons.withheld": {Max: new(7.0)},
		"honest.false_alarms": zero, "honest.detection_rate": {Max: new(0.01)},
	})
	same(t, s.Phases[1].Events, []Event{
		{At: time.Second, For: 5 * time.Second, Partition: &Group{Light: Pick{0, 1, 2}, Full: Pick{2}, Producer: true}},
		{Eclipse: &Group{Light: Pick{41, 7}}},
		{Crash: &Group{Full: Pick{0}}},
		{Churn: &Churn{0.05, 3 * time.Second}},
		{Churn: &Churn{Share: 0.1}},
	})
}

const clean = `name: Café 🎲
payload:
  random: 2000000
nodes:
  light: 1000
sampling:
  confidence: 0.99
phases:
  - name: "no"
    blocks: 2
    attacks:
      - equivocate: {}
  - name: "007"
    blocks: 2
    attacks:
      - equivocate: {}
`

func TestFilesAsPeopleWriteThem(t *testing.T) {
	encoded := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	with := func(old, typed string) string {
		if !strings.Contains(clean, old) {
			t.Fatalf("%q is not in the clean file", old)
		}
		return strings.ReplaceAll(clean, old, typed)
	}
	want := mustParse(t, clean)
	same(t, []string{want.Name, want.Phases[0].Name, want.Phases[1].Name}, []string{"Café 🎲", "no", "007"})
	same(t, []int{*want.Payload.Random, want.Nodes.Light}, []int{2_000_000, 1000})

	for name, text := range map[string]string{
		"byte-order mark":      "\ufeff" + clean,
		"UTF-16 LE":            encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 BE":            encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 LE, unmarked":  encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-16 BE, unmarked":  encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32 LE":            encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"UTF-32 BE":            encoded(utf32.UTF32(utf32.BigEndian, utf32.UseBOM)),
		"CRLF":                 with("\n", "\r\n"),
		"CR":                   with("\n", "\r"),
		"comments":             "# é\n" + with("\n", " # a: [b\n"),
		"trailing tabs":        with("\n", "\t\n"),
		"tab after the colon":  with(": ", ":\t"),
		"document markers":     "%YAML 1.2\n---\n" + clean + "---\n",
		"unquoted no and 007":  with(`"`, ""),
		"spaces around a name": with("Café 🎲", "' Café 🎲 '"),
		"1_000":                with("light: 1000", "light: 1_000"),
		"1e3":                  with("light: 1000", "light: 1e3"),
		"quoted number":        with("light: 1000", "light: '1000'"),
		"99%":                  with("0.99", "99%"),
		"2 MB":                 with("2000000", "2 MB"),
		"2mb":                  with("2000000", "2mb"),
		"bare attack":          with("equivocate: {}", "equivocate"),
		"attack and colon":     with("equivocate: {}", "equivocate:"),
		"anchors and merge": `{name: Café 🎲, payload: {random: 2MB}, nodes: {light: 1000},
			phases: [&first {name: no, blocks: 2, attacks: [equivocate]}, {name: 007, <<: [*first, {blocks: 9}]}]}`,
		"JSON": `{
			"$schema": "schema.json", "name": "Caf\u00e9 \ud83c\udfb2", "payload":{"random":2e+06}, "nodes": {"light": 1000.0},
			"phases": [{"name": "no", "blocks": 2, "attacks": ["equivocate"]}, {"name": "007", "blocks": 2, "attacks": [{"equivocate": null}]}]
		}`,
	} {
		t.Run(name, func(t *testing.T) { same(t, values(mustParse(t, text)), values(want)) })
	}
}

func TestPaths(t *testing.T) {
	home, work, dir := t.TempDir(), t.TempDir(), t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	t.Chdir(work)
	for _, c := range []struct {
		written, root string
		sets          []string
	}{
		{"my blocks/é.bin", dir, nil},
		{"~/my blocks/é.bin", home, nil},
		{"missing.bin", work, []string{"payload.file=my blocks/é.bin"}},
		{"missing.bin", work, []string{"payload={file: my blocks/é.bin}"}},
	} {
		want := writeFile(t, filepath.Join(c.root, "my blocks", "é.bin"), "block")
		s, err := LoadFile(Builtins, writeFile(t, filepath.Join(dir, "my run.yml"), onePhase+"payload: {file: "+c.written+"}"), c.sets)
		if err != nil {
			t.Fatal(err)
		}
		same(t, s.Payload, Payload{File: want})
		same(t, s.Name, "my run")
	}
	if _, err := LoadFile(Builtins, "absent.yaml", nil); !errors.Is(err, fs.ErrNotExist) || !strings.HasPrefix(err.Error(), "absent.yaml: ") {
		t.Errorf("got %v for a missing scenario", err)
	}
}

func TestErrorfAndWritten(t *testing.T) {
	s := mustParse(t, "tree:\n  k: 500\nphases:\n  - {}\n  - attacks:\n      - withhold: {spare: 9}\n", "tree.q=4")
	for key, want := range map[string]struct {
		place   string
		written bool
	}{
		"tree.k":                              {"s.yaml:2:3", true},
		"tree.layers":                         {"s.yaml:1:1", false},
		"tree.rate":                           {"s.yaml:1:1", false},
		"tree.q":                              {"--set tree.q=4", true},
		"phases[1].attacks[0].withhold.spare": {"s.yaml:6:20", true},
		"phases[1].attacks[0].withhold.layer": {"s.yaml:6:9", false},
		"nodes.light":                         {"s.yaml", false},
	} {
		err := s.Errorf(key, "too %s: %w", "big", fs.ErrInvalid)
		same(t, err.Error(), want.place+": "+key+": too big: invalid argument")
		same(t, errors.Is(err, fs.ErrInvalid), true)
		same(t, s.Written(key), want.written)
	}
	same(t, new(Scenario).Errorf("tree.k", "odd").Error(), "tree.k: odd")
}

// shouted has a word of each kind in another case, and a description that is empty.
const shouted = `description:
tree: {scheme: PrPCMT}
route: Relay
network: {regions: WORLD, up: Unlimited}
phases:
  - attacks: [withhold: {layer: BASE, pattern: Stopping-Set}, Miscode]
    expect: {detection_rate: Predicted}
`

func TestWordsAreReadInAnyCase(t *testing.T) {
	got, err := mustParse(t, shouted).Marshal()
	want, _ := mustParse(t, strings.ToLower(strings.TrimPrefix(shouted, "description:\n"))).Marshal()
	if err != nil || string(got) != string(want) {
		t.Errorf("%v\n%s\nwant\n%s", err, got, want)
	}
	if s := mustParse(t, "description: old\ntree: AUTO\nphases: [attacks: [MISCODE]]", "description=", "phases.0.attacks.miscode.hide=true"); s.Description != "" || !s.Tree.Auto || len(s.Phases[0].Attacks) != 1 {
		t.Errorf("%+v", s)
	}
}
