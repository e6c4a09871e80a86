package scenario

import (
	"encoding/json"
	"strings"
	"testing"
	"time"
)

func readsBack(t testing.TB, s *Scenario) {
	t.Helper()
	text, err := s.Marshal()
	if err != nil {
		t.Fatal(err)
	}
	back, err := Parse(Builtins, "other.yaml", text, "", nil)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	same(t, values(back), values(s))
}

func TestMarshalReadsBack(t *testing.T) {
	for _, text := range []string{onePhase, clean, settable, everything(t), onePhase + "payload: {file: read.go}", onePhase + "payload: {random: 0}"} {
		readsBack(t, mustParse(t, text))
	}
	for _, name := range []string{"null", "nULL", "~", "<<", "true", "1e3", "a: b", "a, b", "#x", "- x", "'", `"\`, "{}", "*a", "!a", "é🎲", "a\ufeffb"} {
		s := mustParse(t, onePhase)
		s.Name, s.Phases[0].Name, s.Description = name, name, " \t"+name+"\n\n"
		readsBack(t, s)
	}
}

func TestMarshalWritesWhatARunFilledIn(t *testing.T) {
	s := mustParse(t, "tree: auto\nphases: [{attacks: [withhold], expect: {fooled: 0}}]")
	s.Seed, s.Timing.BlockTime, s.Sampling.Count = new(uint64(0)), time.Minute, 118
	s.Tree.K, s.Tree.Q, s.Tree.Layers, s.Tree.SymbolSize = 512, 4, 6, 20_000
	text, err := s.Marshal()
	if err != nil {
		t.Fatal(err)
	}
	same(t, string(text), `name: s
seed: 0
tree: {scheme: prpcmt, k: 512, rate: 0.5, q: 4, layers: 6, symbol_size: 20 KB}
payload: {transfers: 256}
nodes: {light: 100, full: 3}
sampling: {count: 118}
timing: {block_time: 1m}
network:
  topology: {full_links: 2, light_links: 2}
phases:
  - name: phase 1
    blocks: 1
    share: 1
    attacks:
      - withhold: {layer: base, pattern: stopping-set, from: everyone}
    expect: {fooled: 0}
`)
}

func TestAttacksAlone(t *testing.T) {
	for _, phase := range mustParse(t, everything(t)).Phases {
		text := MarshalAttacks(phase.Attacks)
		back, err := ParseAttacks(Builtins, text)
		if err != nil || !json.Valid(text) {
			t.Fatalf("%v in %s", err, text)
		}
		same(t, back, phase.Attacks)
	}
	for text, want := range map[string]string{
		"[]":                               "[]",
		"- equivocate\n- delay: {by: 2 s}": `[{"equivocate":{}},{"delay":{"by":"2s","to":"everyone"}}]`,
		"[flood, flood]":                   "attacks:1:9: [1].flood: is listed twice, and only withhold combines with itself; keep one, or give each its own phase",
		"":                                 "attacks: is empty",
	} {
		if attacks, err := ParseAttacks(Builtins, []byte(text)); err != nil {
			same(t, err.Error(), want)
		} else {
			same(t, string(MarshalAttacks(attacks)), want)
		}
	}
}

func TestDescriptions(t *testing.T) {
	s := mustParse(t, everything(t))
	var lines []string
	for _, phase := range s.Phases {
		for _, attack := range phase.Attacks {
			lines = append(lines, attack.Name()+": "+attack.String())
		}
		for _, event := range phase.Events {
			lines = append(lines, event.Name())
		}
	}
	for _, key := range []string{"accepted", "rejected", "undecided", "download_bytes", "detection_rate"} {
		lines = append(lines, s.Phases[0].Expect.Bounds()[key].String())
	}
	same(t, strings.Join(lines, "\n"), `withhold: withhold all but 1 of a stopping set of layer 2 from full nodes
withhold: withhold 0 random symbols of the base layer
withhold: withhold a random 20% of the base layer
withhold: withhold 2 chosen symbols of the base layer
miscode: miscode and hide position 0 of the base layer
invalid_transfer: invalid transfer (overspend)
disclose: disclose to 3 light nodes
corrupt: corrupt samples (block) to light nodes
delay: delay answers to full nodes by 2s
release: release after 9s
equivocate: equivocate
false_proofs: false proofs (far-future, 2 nodes)
drop_proofs: drop proofs (1 node)
junk_samples: junk samples (1 node)
flood: flood (5 nodes)
withhold: withhold a stopping set of the base layer
release: release after the deadline
miscode: miscode a parity symbol of the base layer
disclose: disclose adaptively
partition
eclipse
crash
churn
churn
at least 1
1 to 1000
0
at most 1900000
as predicted`)
}

// Whatever is accepted must survive being written and read again.
func FuzzParse(f *testing.F) {
	f.Add([]byte(everything(f)), "phases.1.events.crash.full=[1]")
	f.Add([]byte(settable), "phases.attack.attacks.withhold.count=1e1")
	f.Add([]byte(clean), "description=a")
	f.Add([]byte(`{"phases": [{"name": "\ud83c\udfb2"}]}`), "phases[0].expect={fooled: {max: 1}}")
	f.Add([]byte("\xff\xfea\x00:\x00"), "tree=auto")
	for c := range strings.SplitSeq(readFile(f, "testdata/errors.txt"), "\n\n") {
		text, _, _ := strings.Cut(c, "\n! ")
		f.Add([]byte(text), "phases=[{}]")
	}
	f.Fuzz(func(t *testing.T, data []byte, set string) {
		for _, sets := range [][]string{nil, {set}} {
			if s, err := Parse(Builtins, "s.yaml", data, "", sets); err == nil {
				readsBack(t, s)
			}
		}
		if attacks, err := ParseAttacks(Builtins, data); err == nil {
			back, err := ParseAttacks(Builtins, MarshalAttacks(attacks))
			same(t, err, nil)
			same(t, back, attacks)
		}
	})
}
