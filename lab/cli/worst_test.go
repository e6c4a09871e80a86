package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestWorstPrintsAttacksThatRunReplays(t *testing.T) {
	dir := t.TempDir()
	// The model alone plays an unlinkable network.
	const network = "unlinkable --set tree.k=16 --set tree.layers=1 --set payload.random=100 --set nodes.light=500 --set sampling.count=4"
	type attack struct {
		Attacks     json.RawMessage
		Fooled      *float64
		FalseAlarms *float64 `json:"false_alarms"`
	}
	found := jsonOfLine[struct{ Attacks []attack }](t, "worst "+network+" --time 1h --out "+dir).Attacks
	if len(found) < 2 || found[0].FalseAlarms == nil || *found[0].Fooled <= *found[len(found)-1].Fooled {
		t.Fatalf("%+v", found)
	}
	phases := `phases=[{"attacks":` + strings.Join(strings.Fields(string(found[0].Attacks)), "") + "}]"
	for _, line := range []string{network + " --set " + phases, filepath.Join(dir, "attack-1.yaml")} {
		light := jsonOfLine[scriptedReport](t, "run --engine model "+line).Phases[0].Light
		if share := float64(light.Fooled) / float64(light.Accepted+light.Rejected); share < *found[0].Fooled-0.1 || share > *found[0].Fooled+0.1 {
			t.Errorf("%s fools %.3f, not about %.3f", line, share, *found[0].Fooled)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, worstFile)); err != nil {
		t.Error(err)
	}
}

func TestWorstRefusesBadInputBeforeItSearches(t *testing.T) {
	for line, want := range map[string]string{
		"withhold --dishonest -1":                                     "--dishonest: must be 0 or more",
		"withhold --time 0s":                                          "--time: must be above 0",
		"withhold --time soon":                                        "--time",
		"withhold --vary nodes.light=10,-1":                           "nodes.light",
		"withhold --vary nodes.light=1,2 --vary nodes.light=3":        "varied twice",
		"withhold --vary nodes.light=1..100 --vary nodes.full=1..100": "at most 1000 searches",
		"withhold --vary seed=1,2":                                    "use --seed",
		"withhold --force":                                            "--out",
		"withhold --set phases.attack.attacks=[withhold,extend,x]":    `"x"`,
		"oracle":  "a side chain has no light nodes",
		"withhld": `did you mean "withhold"?`,
	} {
		if status, stdout, stderr := runLine(t, "worst "+line); status != 2 || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, want 2 and %q in\n%s%s", line, status, want, stdout, stderr)
		}
	}
}
