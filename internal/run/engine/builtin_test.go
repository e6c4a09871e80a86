package engine

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/report"
)

// The quick run plays them on discrete. The long one adds sim, and on thin those that would take it minutes.
func TestBuiltInScenariosMeetTheirExpectations(t *testing.T) {
	for _, name := range scenario.BuiltinNames() {
		large := name == "peerdas" || name == "celestia" || name == "mainnet" || name == "columns"
		if large && !long.Run() {
			continue
		}
		t.Run(name, func(t *testing.T) {
			if !large {
				t.Parallel()
			}
			var smaller []string
			if name == "mainnet" {
				smaller = []string{"nodes={light: 450, full: 150}"} // BenchmarkMainnet plays its true size
			}
			s, err := scenario.Builtin(attacks.Registry(), name, smaller)
			if err != nil {
				t.Fatal(err)
			}
			engines := []Options{onDiscrete}
			switch {
			case s.Sampling.Unlinkable:
				engines = []Options{onModel}
			case smaller != nil || name == "columns":
			case large:
				engines = append(engines, onThin)
			case long.Run():
				engines = append(engines, Options{})
			}
			for _, options := range engines {
				result := play(t, s, options)
				mustPass(t, result)
				mustKeepReleasedVerdicts(t, name, result)
				for _, phase := range result.Phases {
					if len(phase.Expectations) == 0 {
						t.Errorf("phase %q expects nothing", phase.Name)
					}
				}
			}
		})
	}
}

// releasedReports matches the directories of all releases.
const releasedReports = "../../../testdata/released/*/"

// corrected are the scenarios that were put right after a release, so that its verdicts no longer hold.
var corrected = map[string][]string{"a1d80ee": {"peerdas", "celestia"}}

func TestReleasedScenariosAreStillBuiltIn(t *testing.T) {
	files, _ := filepath.Glob(releasedReports + "*.report") // the pattern is well formed
	if len(files) == 0 {
		t.Fatal("no report of a release is kept")
	}
	for _, file := range files {
		if name := strings.TrimSuffix(filepath.Base(file), ".report"); !slices.Contains(scenario.BuiltinNames(), name) {
			t.Errorf("the scenario %s is gone", name)
		}
		readWhole(t, file)
	}
}

func readWhole(t *testing.T, path string) *report.Report {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var r report.Report
	decoder := json.NewDecoder(file)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&r); err != nil {
		t.Fatalf("a report has lost a field of %s: %v", path, err)
	}
	return &r
}

func mustKeepReleasedVerdicts(t *testing.T, name string, got *report.Report) {
	t.Helper()
	verdicts := func(r *report.Report) (lines string) {
		for _, g := range figures.Groups(r) {
			g.Light.DownloadBytes = 0 // it depends on timing
			var ledger report.Oracle
			if g.Oracle != nil {
				ledger = *g.Oracle
			}
			ledger.DispersedBytes = 0
			lines += fmt.Sprintf("%s, %d blocks: %+v %+v %+v %.8s\n", g.Phase, g.Blocks, g.Light, g.Full, ledger, g.RecoveredSHA256)
		}
		return lines
	}
	files, _ := filepath.Glob(releasedReports + name + ".report") // none, if the scenario is newer
	for _, file := range files {
		release := filepath.Base(filepath.Dir(file))
		if slices.Contains(corrected[release], name) {
			continue
		}
		if want := verdicts(readWhole(t, file)); verdicts(got) != want {
			t.Errorf("on %s the verdicts are\n%sand %s gave\n%s", got.Engine, verdicts(got), release, want)
		}
	}
}
