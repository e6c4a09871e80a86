package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// runLine runs a command line that has no quoted words.
func runLine(t *testing.T, line string) (status int, stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	status = command.Execute(t.Context(), newRoot(attacks.Registry()), strings.Fields(line), &out, &errs)
	return status, out.String(), errs.String()
}

func jsonOfLine[T any](t *testing.T, line string) (value T) {
	t.Helper()
	status, stdout, stderr := runLine(t, line+" --json")
	if err := json.Unmarshal([]byte(stdout), &value); status != 0 || err != nil {
		t.Fatalf("%s: status %d, %v\n%s", line, status, err, stderr)
	}
	return value
}

type designJSON struct {
	K, Depth, Samples int
	SymbolSize        int `json:"symbol_size"`
	LightNodes        int `json:"light_nodes_to_recover"`
	Layers            []scheme.Layer
	Paper             map[string]int
	Dispersal         struct{ Symbols int }
}

func TestDesignOfAShape(t *testing.T) {
	for _, line := range []string{
		"design --k 512 --rate 0.5 --q 4 --layers 6 --symbol-size 20000",
		"design --k 512 --rate 1/2 --block-size 10.24MB --failure 1%",
	} {
		d := jsonOfLine[designJSON](t, line)
		if d.Depth != 6 || d.SymbolSize != 20_000 || d.Samples != 118 || d.Layers[0].Floor != 220 || d.Paper["dispersal_symbols"] != 460 {
			t.Errorf("%s: %+v", line, d)
		}
	}
	if d := jsonOfLine[designJSON](t, "design --k 512 --layers 6 --tolerate 2"); d.Samples != 209 {
		t.Errorf("%d samples for a node that may miss two, want 209", d.Samples)
	}
	if d := jsonOfLine[designJSON](t, "design --scheme rs2d --k 256 --rate 1/4 --samples 5"); d.LightNodes != 277 {
		t.Errorf("%d light nodes, want 277", d.LightNodes)
	}
	if d := jsonOfLine[designJSON](t, "design --k 512 --oracle-nodes 10 --beta 0.3 --gamma 0.4 --oracle-failure 1e-3"); d.Dispersal.Symbols <= 460 {
		t.Errorf("four nodes get %d symbols each, no more than eight do", d.Dispersal.Symbols)
	}
}

func TestDesignNotesTheShapeReallyUsed(t *testing.T) {
	_, stdout, stderr := runLine(t, "design --scheme rs2d --k 512 --q 4 --symbol-size 512")
	if want := "note: rs2d uses k 529 (not 512), and ignores q\n"; stderr != want || !strings.HasPrefix(stdout, "rs2d: 529 symbols") {
		t.Errorf("got %q and\n%s", stderr, stdout)
	}
}

func TestDesignEndsInATreeLineForItsShape(t *testing.T) {
	const line = "design --block-size 200KB --rate 1/3 --max-root 1KB"
	_, stdout, _ := runLine(t, line)
	var pasted struct{ Tree struct{ K, Layers, Q int } }
	if err := yaml.Unmarshal([]byte(stdout[strings.LastIndex(stdout, "tree:"):]), &pasted); err != nil {
		t.Fatal(err)
	}
	if d := jsonOfLine[designJSON](t, line); pasted.Tree.K != d.K || pasted.Tree.Layers != d.Depth {
		t.Errorf("%+v is not the shape of\n%s", d, stdout)
	}
	path := filepath.Join(t.TempDir(), "pasted.yaml")
	text := "payload: {random: 200KB}\nphases: [{blocks: 1}]\n" + stdout[strings.LastIndex(stdout, "tree:"):]
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if status := command.Execute(t.Context(), newRoot(attacks.Registry()), []string{"check", path}, &out, &out); status != 0 {
		t.Errorf("check refuses\n%s\n%s", text, out.String())
	}
}

func wantRefusals(t *testing.T, messages map[string]string) {
	t.Helper()
	for line, want := range messages {
		if status, stdout, stderr := runLine(t, line); status != 2 || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, output %q, message %q; want 2 and %q", line, status, stdout, stderr, want)
		}
	}
}

func TestDesignRefusals(t *testing.T) {
	wantRefusals(t, map[string]string{
		"design":                               "give --k",
		"design --k 0":                         "--k: 0 is out of range",
		"design --k 500 --layers 6":            "--k: 500 does not halve 5 times",
		"design --k 1000000000000":             "--k: 1000000000000 is too large",
		"design --k 60000000 --scheme uncoded": "--k: 60000000 is too large",
		"design --k 9999 --scheme uncoded --symbol-size 1GiB": "larger than 1 TiB",
		"design --k 64 --scheme polar":                        "--scheme: unknown",
		"design --k 64 --samples 9999":                        "--samples: 9999",
		"design --k 64 --beta 1/2":                            "--beta",
		"design --k 64 --gamma 0.1":                           "1 - 2β",
		"design --k 64 --oracle-nodes 10":                     "at least 50",
		"design --k 64 --max-root 1KB":                        "--k fixes the shape",
		"design --block-size 1MB --layers 3":                  "add --k",
		"design --block-size 1MB --failure 0":                 "--failure: 0",
		"design --block-size 1MB --rate 0":                    "--rate: 0",
		"design --block-size 1KB --max-root 1":                "--max-root: no prpcmt shape",
		"design --k 4 --symbol-size 1 --block-size 5":         "--symbol-size: 4 symbols of 1 bytes cannot hold",
	})
}
