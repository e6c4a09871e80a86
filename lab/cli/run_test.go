package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

// scriptedReport has the fields that scripts rely on, under their own names.
type scriptedReport struct {
	Scenario string `json:"scenario"`
	Seed     int    `json:"seed"`
	Engine   string `json:"engine"`
	Passed   bool   `json:"passed"`
	Phases   []struct {
		Name   string `json:"name"`
		Blocks int    `json:"blocks"`
		Light  struct {
			Accepted      int            `json:"accepted"`
			Rejected      int            `json:"rejected"`
			Undecided     *int           `json:"undecided"`
			Fooled        int            `json:"fooled"`
			FalseAlarms   *int           `json:"false_alarms"`
			Reasons       map[string]int `json:"reasons"`
			DownloadBytes int            `json:"download_bytes"`
		} `json:"light"`
		Full      map[string]json.RawMessage `json:"full"`
		Detection map[string]float64         `json:"detection"`
		Recovered []string                   `json:"recovered_sha256"`
	} `json:"phases"`
}

func TestRunPrintsTheFieldsThatScriptsRelyOn(t *testing.T) {
	r := jsonOfLine[scriptedReport](t, "run withhold --json --seed 3 --set nodes.light=10 --set phases.attack.blocks=2")
	calm, attack := r.Phases[0], r.Phases[1]
	light := attack.Light
	if r.Scenario != "withhold" || r.Seed != 3 || r.Engine != "sim" || !r.Passed || attack.Name != "attack" || attack.Blocks != 2 ||
		light.Accepted+light.Rejected != 20 || light.Fooled != light.Accepted || light.Reasons["withheld"] != light.Rejected ||
		*light.Undecided+*light.FalseAlarms != 0 || light.DownloadBytes == 0 || len(calm.Recovered) != 3 || attack.Recovered == nil {
		t.Errorf("%+v", r)
	}
	if full := attack.Full; string(full["decoded"])+string(full["stalled"])+string(full["fraud"]) != "060" {
		t.Errorf("full: %s", full)
	}
	if d := attack.Detection; d["rate"] != float64(light.Rejected)/20 || d["low"] >= d["rate"] || d["high"] <= d["rate"] || int(1000*d["predicted"]) != 672 {
		t.Errorf("detection: %v", d)
	}
}

func TestRunExitStatuses(t *testing.T) {
	const model = "run withhold --engine model "
	for line, want := range map[string]struct {
		status         int
		stdout, stderr string
	}{
		model: {0, "passed: 6 of 6", ""},
		model + "--set phases.attack.expect.fooled=0": {1, "FAILED: attack: fooled is 663; expected 0", "an expectation failed"},
		model + "--set seed=null":                     {0, "seed ", "drew the seed"},
		model + "--set tree.scheme=rs2d":              {0, "rs2d k=529", "note: "},
		model + "--set nodes.lihgt=3":                 {2, "", `did you mean "light"?`},
		model + "--seed -1":                           {2, "", "--seed"},
		model + "--clock real":                        {2, "", "no clock"},
		"run withhld":                                 {2, "", `did you mean "withhold"?`},
		"run missing.yaml":                            {2, "", "missing.yaml"},
		"run":                                         {2, "", "pcmtnet run --help"},
		"check tour":                                  {0, "tour is valid: 26 blocks", ""},
		"check unlinkable":                            {2, "", "--engine model"},
		"scenarios tour":                              {0, "name: tour", ""},
		"scenarios zzz":                               {2, "", "'pcmtnet scenarios' lists them"},
		"frobnicate":                                  {2, "", "unknown command"},
	} {
		status, stdout, stderr := runLine(t, line)
		if status != want.status || !strings.Contains(stdout, want.stdout) || !strings.Contains(stderr, want.stderr) ||
			want.stdout == "" && stdout != "" || want.stderr == "" && stderr != "" {
			t.Errorf("%s: status %d\nstdout: %s\nstderr: %s", line, status, stdout, stderr)
		}
	}
}

func TestAFileComesBeforeABuiltInScenarioButADirectoryDoesNot(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.Mkdir("tour", 0o700), os.WriteFile("crash", []byte("{name: mine, phases: [{}]}"), 0o600)); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]string{"check tour": "tour is valid", "check crash": "mine is valid"} {
		if _, stdout, stderr := runLine(t, line); !strings.HasPrefix(stdout, want) {
			t.Errorf("%s: %s%s", line, stdout, stderr)
		}
	}
}

func TestScenariosListsEachWithADescription(t *testing.T) {
	_, stdout, _ := runLine(t, "scenarios")
	var names []string
	for line := range strings.Lines(stdout) {
		if words := strings.Fields(line); len(words) > 3 {
			names = append(names, words[0])
		}
	}
	if !slices.Equal(names, scenario.BuiltinNames()) {
		t.Errorf("got %v", names)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestAFailedWriteIsAnError(t *testing.T) {
	for _, line := range []string{"run tour --engine model", "run tour --engine model --json", "scenarios", "check tour", "--version", "--help"} {
		var stderr bytes.Buffer
		if status := command.Execute(t.Context(), newRoot(attacks.Registry()), strings.Fields(line), fullDisk{}, &stderr); status != 1 ||
			!strings.Contains(stderr.String(), syscall.ENOSPC.Error()) {
			t.Errorf("%s: status %d, %s", line, status, &stderr)
		}
	}
}

func TestAnInterruptedRunPrintsAPartialReport(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	var stdout, stderr bytes.Buffer
	if status := command.Execute(ctx, newRoot(attacks.Registry()), []string{"run", "tour"}, &stdout, &stderr); status != 1 || !strings.Contains(stdout.String(), "PARTIAL") {
		t.Errorf("status %d: %s%s", status, &stdout, &stderr)
	}
}
