package sweep

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/report"
)

func sideChain(engine, list, vary string) Request {
	return Request{Registry: attacks.Registry(), Scenario: "oracle", Engine: engine, Repeats: 2, Vary: []string{vary}, Sets: []string{
		"tree={k: 32}", "oracle={nodes: 10, beta: 0.3, gamma: 0.4}", "phases=[{name: p, blocks: 3, attacks: " + list + "}]",
	}}
}

func TestSharesThatAreTooSmallLoseBlocks(t *testing.T) {
	dir := t.TempDir()
	result, _ := playInto(t, sideChain("model", "[corrupt_oracle, thin_dispersal]", "oracle.symbols=4,40"), dir, -1)
	files := contents(dir)
	for i, want := range []report.Oracle{{Committed: 6, Fooled: 6}, {Committed: 6, Retrievable: 6}} {
		first, second, got := result.Runs[2*i].Report, result.Runs[2*i+1].Report, result.Points[i].Phases[0]
		want.DispersedBytes = (first.Phases[0].Oracle.DispersedBytes + second.Phases[0].Oracle.DispersedBytes + 1) / 2
		if *got.Oracle != want || *got.FormulaBytes != *first.Oracle.FormulaBytes {
			t.Errorf("point %d pools to %+v, want %+v", i, *got.Oracle, want)
		}
		row := fmt.Sprintf(",6,0,0,0,%d,%d,%d,%d,0,,,,%g,%g,0,%g,,,0,false\n", want.Retrievable, want.Fooled, want.DispersedBytes, *got.FormulaBytes,
			got.Stake.Accepted, got.Stake.Rejected, got.Stake.Fooled)
		if !strings.Contains(files[pointsFile], row) {
			t.Errorf("no row ends in %q:\n%s", row, files[pointsFile])
		}
	}
	for plot, want := range map[string]bool{"retrievable": true, "fooled": true, "dispersal": true, "committed": false, "stalling": false, "detection": false} {
		if _, drawn := files[plot+".svg"]; drawn != want {
			t.Errorf("%s is drawn: %t, want %t", plot, drawn, want)
		}
	}
	if table := strings.Join(strings.Fields(result.phaseTable(result.cells()).String()), " "); !strings.Contains(table, "fooled dispersed formula 4 6 6 0 0 0 6 ") {
		t.Error(table)
	}
}

func TestTimeToCommitFollowsLatency(t *testing.T) {
	dir := t.TempDir()
	result, _ := playInto(t, sideChain("sim", "[]", "network.latency=10ms,40ms"), dir, -1)
	commit := subjects()[slices.IndexFunc(subjects(), func(s subject) bool { return s.file == "commit-time" })]
	fast, _ := commit.read(cell{Pooled: result.Points[0].Phases[0]})
	slow, _ := commit.read(cell{Pooled: result.Points[1].Phases[0]})
	if ratio := slow.Y / fast.Y; !(ratio > 3.8 && ratio < 4.2) || contents(dir)["commit-time.svg"] == "" {
		t.Errorf("commits take %v and %v ms, or are not plotted", fast.Y, slow.Y)
	}
}

func TestOnlySomePointsAreSideChains(t *testing.T) {
	r := sideChain("model", "[miscode]", "oracle=null,{nodes: 10, beta: 0.3, gamma: 0.4}")
	r.Scenario, r.Sets = "withhold", []string{r.Sets[0], r.Sets[2], "nodes=null", "sampling=null"}
	result, _ := playInto(t, r, t.TempDir(), -1)
	rows := result.phaseTable(result.cells()).Rows
	if light, side := strings.Join(rows[0], " "), strings.Join(rows[1], " "); !strings.HasSuffix(light, " 0 - - - - - - -") || !strings.Contains(side, " - 0 0 6 0 0 ") {
		t.Errorf("the rows are %q and %q", light, side)
	}
}
