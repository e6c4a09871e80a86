//go:build e2e

package e2e

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

func TestAWSsLatenciesPlayAndAreSavedWithTheRun(t *testing.T) {
	w := workplace{t: t, dir: t.TempDir()}
	w.write("aws.json", realInput(t, "latency/aws-p50.json"))
	w.write("aws.yaml", []byte(`
seed: 1
nodes: {light: 66}
network: {regions: {file: aws.json, round_trip: true}}
phases: [{expect: {accepted: 66}}]`))
	first := decoded[report.Report](t, w.must("pcmtnet", "run", "aws.yaml", "--engine", "discrete", "--json", "--out", "saved"))
	if got := len(first.Phases[0].Regions); got != 33 {
		t.Errorf("nodes are in %d regions, and the file has 33", got)
	}
	// The file has 69.622 ms from us-east-1 to eu-west-1, and 69.736 ms back.
	saved := string(w.read("saved/scenario.yaml"))
	if !strings.Contains(saved, "eu-west-1: 34.811ms") || !strings.Contains(saved, "us-east-1: 34.868ms") {
		t.Errorf("the saved scenario lacks half of each round trip:\n%.2000s", saved)
	}
	if err := os.Remove(w.path("aws.json")); err != nil {
		t.Fatal(err)
	}
	w.must("pcmtnet", "run", "saved/scenario.yaml", "--engine", "discrete", "--out", "again")
	if !slices.Equal(w.read("saved/verdicts.csv"), w.read("again/verdicts.csv")) {
		t.Error("without the file, the saved scenario gives other verdicts or times")
	}
}
