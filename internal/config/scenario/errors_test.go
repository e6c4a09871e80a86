package scenario

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func refusal(t *testing.T, text string, sets ...string) string {
	t.Helper()
	_, err := Parse(Builtins, "s.yaml", []byte(text), "", sets)
	if err == nil {
		t.Fatalf("accepted %.200q with %q", text, sets)
	}
	return err.Error()
}

// Each case of the transcript is a file's lines, then its error's, marked by "! ".
func TestErrorMessages(t *testing.T) {
	for c := range strings.SplitSeq(readFile(t, "testdata/errors.txt"), "\n\n") {
		text, want, _ := strings.Cut(c, "\n! ")
		want = strings.TrimSpace(strings.ReplaceAll(want, "\n! ", "\n"))
		if !strings.Contains(text, "phases") {
			text += "\n" + onePhase
		}
		if got := refusal(t, text); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func TestBadBytes(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "s.yaml: is empty",
		"```yaml\nseed: 1\n":      "s.yaml:1:1: this is a Markdown code fence; remove the line",
		"name:\u00a0a\nseed: 1\n": "s.yaml:1:6: this is a no-break space; use a plain one",
		"{\"phases\": [{}]  // why\n \"seed\": 1}": "s.yaml:1:18: comments start with #",
		"{\n // why\n \"seed\": 1}":                `s.yaml:2:2: unknown key "// why \"seed\""; comments start with #`,
		"// why\n{\n \"seed\": 1}":                 "s.yaml:1:1: comments start with #",
		"# nothing\n":                              "s.yaml: is empty",
		"seed: 1\nname: Caf\xe9\n":                 "s.yaml:2:10: byte 0xE9 is not UTF-8; save the file as UTF-8",
		"name: a\x1b[2J\n":                         "s.yaml:1:8: control character U+001B; remove it",
		"\xff\xfea\x00\x00\xd8b\x00":               "s.yaml:1:2: the text is damaged here; save the file as UTF-8",
		"nodes:\n\u00a0 light: 1\n":                "s.yaml:2:1: the line is indented with a no-break space; use plain spaces",
		"nodes:\r\n\tlight: 1\r\n":                 "s.yaml:2:1: the line is indented with a tab; YAML takes only spaces",
		"nodes:\n  full: 1\n\tlight: 1\n":          "s.yaml:3:1: the line is indented with a tab; YAML takes only spaces",
	} {
		same(t, refusal(t, text), want)
	}
}

func TestBadPayloadFiles(t *testing.T) {
	dir := t.TempDir()
	huge := writeFile(t, filepath.Join(dir, "huge"), "")
	if err := os.Truncate(huge, maxBlockBytes+1); err != nil {
		t.Fatal(err)
	}
	for path, cause := range map[string]string{
		filepath.Join(dir, "absent"): "does not exist", dir: "is a directory", huge: "holds 1073741825 B, and a block at most 1 GiB",
	} {
		want := fmt.Sprintf("s.yaml:2:11: payload.file: %q %s", path, cause)
		if got := refusal(t, fmt.Sprintf("%spayload: {file: '%s'}", onePhase, path)); !strings.HasPrefix(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTheLimitsThemselvesAreAllowed(t *testing.T) {
	s := mustParse(t, onePhase+"tree: {k: 1048576, symbol_size: 1KiB}\npayload: {random: 1GiB}\nnodes: {light: 1e8}")
	same(t, []int{s.Tree.K, *s.Payload.Random, s.Nodes.Light}, []int{1 << 20, maxBlockBytes, 100_000_000})
}

func TestPastTheLimitsRefusalIsCheap(t *testing.T) {
	aliases, merges := "a0: &a0 [x, x]\n", "a0: &a0 {x: 1}\n"
	for i := range 9 {
		nine := strings.Repeat(fmt.Sprintf("*a%d, ", i), 9)
		aliases += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, nine)
		merges += fmt.Sprintf("a%d: &a%[1]d {<<: [%s]}\n", i+1, nine)
	}
	for name, c := range map[string]struct{ text, cause string }{
		"file size":      {onePhase + strings.Repeat("#", 1<<20), "limit of 1 MiB"},
		"nested lists":   {strings.Repeat("[", 1<<20), "nested more than 32"},
		"nested blocks":  {strings.Repeat("- ", 50_000), "nested more than 32"},
		"alias bomb":     {aliases, "more than 100000 values"},
		"merge bomb":     {merges, "more than 100000 values"},
		"long text":      {"a: &a " + strings.Repeat("x", 1<<19) + "\nb: [" + strings.Repeat("*a,", 1000) + "]", "more than 100000 values"},
		"alias cycle":    {"phases: &a [*a]", "inside its own anchor"},
		"merge cycle":    {"nodes: &a {<<: *a}", "inside its own anchor"},
		"long list":      {"[" + strings.Repeat("1,", 500_000) + "]", "more than 100000 values"},
		"long block":     {strings.Repeat("-\n", 500_000), "more than 100000 values"},
		"no commas":      {"[" + strings.Repeat(`""`, 250_000) + strings.Repeat("[]", 250_000), "more than 100000 values"},
		"many errors":    {"phases: [" + strings.Repeat("x,", 5000) + "]", "stopped after 20 errors"},
		"repeated picks": {"phases: [{events: [&a {crash: {light: 1e6}}" + strings.Repeat(",*a", 5000) + "]}]", "more than 2000000 items"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got := refusal(t, c.text)
		runtime.ReadMemStats(&after)
		if !strings.Contains(got, c.cause) {
			t.Errorf("%s: got %.200s", name, got)
		}
		if spent := after.TotalAlloc - before.TotalAlloc; spent > 48<<20 {
			t.Errorf("%s: allocated %d MiB", name, spent>>20)
		}
	}
}
