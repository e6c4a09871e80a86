package bundle

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/report"
)

const staked = `
seed: 3
tree: {k: 32}
nodes: {light: 20, full: 3}
sampling: {confidence: 0.5}
network:
  classes:
    - {name: whales, share: 20%, stake: 32, latency: 90ms}
    - {name: idle, share: 20%, stake: 0, latency: 150ms}
    - {name: small, share: 20%, stake: 0.1}
    - {name: servers, role: full, count: 1, stake: 10}
phases:
  - {name: calm, blocks: 2}
  - {name: hidden, blocks: 4, share: 0.75, attacks: [withhold]}
  - {name: miscoded, attacks: [miscode]}
`

// stakedWithFaults adds what only engines with nodes can play.
const stakedWithFaults = staked + `
  - {name: joined, blocks: 2, join: {light: 5}, attacks: [false_proofs]}
  - {name: crashed, blocks: 2, events: [{for: 2s, crash: {light: 2, full: 1}}]}
compute: {build: 300ms}
timing: {sample_timeout: 2s}
`

func stakeOf(row map[string]string) float64 { return must(strconv.ParseFloat(row["stake"], 64)) }

func (all rows) stake() (total float64) {
	for _, row := range all {
		total += stakeOf(row)
	}
	return total
}

// toSamples is infinite for a node that never had them.
func toSamples(row map[string]string) float64 {
	return must(strconv.ParseFloat(cmp.Or(row["samples_ms"], row["decode_ms"], "Inf"), 64))
}

func (all rows) sampledBy(ms float64) float64 {
	return slices.DeleteFunc(slices.Clone(all), func(row map[string]string) bool { return toSamples(row) > ms }).stake() / all.stake()
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-12 }

func TestFiguresByStakeFollowFromTheVerdicts(t *testing.T) {
	dir, result := keepOn(t, "discrete", stakedWithFaults)
	all := rowsOf(dir, VerdictsFile)
	for class, want := range map[string]float64{"whales": 32, "idle": 0, "small": 0.1, "servers": 10, "(no class)": 1} {
		if stakes := slices.Compact(all.where("class", class).sorted("stake")); !slices.Equal(stakes, []float64{want}) {
			t.Errorf("%s has the stakes %v", class, stakes)
		}
	}
	for _, g := range figures.Groups(result) {
		own := all.where("phase", g.Phase).where("spared", strconv.FormatBool(g.Spared))
		for name, part := range map[string]struct {
			rows rows
			got  float64
		}{
			"accepted": {own.where("verdict", "accepted", "decoded"), g.Stake.Accepted}, "undecided": {own.where("verdict", "undecided"), g.Stake.Undecided},
			"rejected": {own.where("verdict", "rejected", "stalled", "fraud"), g.Stake.Rejected}, "fooled": {own.where("fooled", "true"), g.Stake.Fooled},
		} {
			if want := part.rows.stake() / own.stake(); !near(part.got, want) {
				t.Errorf("%s: %s is %v, want %v", g.Name(), name, part.got, want)
			}
		}
		own.where("joined_later", "false").agreeByStake(t, g.Name(), g.Stake.TimeToSamples)
	}
	wantStakePlots(t, dir, result)
	hidden, crashed := result.Phases[1].Stake, result.Phases[4].Stake.TimeToSamples
	if hidden.Fooled == 0 || hidden.Rejected == 0 || crashed.WithinDeadline+crashed.Never > 0.99 || all.count("joined_later", "true") == 0 {
		t.Errorf("the run lacks a case: %+v, %+v", hidden, crashed)
	}
}

func wantStakePlots(t *testing.T, dir string, result *report.Report) {
	t.Helper()
	curves, verdicts := must(savedPlot(dir, "cdf-stake").Load()), savedPlot(dir, "detection-by-stake")
	if string(must(curves.SVG())) != read(dir, stakeCDFPlot) || curves.X.Marks[0].Value != 2000 {
		t.Errorf("the plot from the rows is not the one of the page, or marks %v", curves.X.Marks)
	}
	all, phases := rowsOf(dir, VerdictsFile).where("joined_later", "false"), rowsOf(dir, phasesFile)
	for i, g := range figures.Groups(result) {
		own := all.where("phase", g.Phase).where("spared", strconv.FormatBool(g.Spared))
		for _, p := range curves.Series[i].Points {
			if want := own.sampledBy(p.X); !near(p.Y, want) {
				t.Errorf("%s: the share at %v ms is %v, want %v", g.Name(), p.X, p.Y, want)
			}
		}
		fooled := verdicts.Series[len(verdicts.Series)-1]
		if fooled.Name != "fooled" || fooled.Points[i].Y != g.Stake.Fooled || phases[i]["stake_fooled"] != outdir.Float(g.Stake.Fooled) {
			t.Errorf("%s: the plot has %v, and the table %v", g.Name(), fooled, phases[i])
		}
	}
	edited := strings.Replace(read(dir, VerdictsFile), ",32.0,", ",31.0,", 1)
	must(0, os.WriteFile(filepath.Join(dir, VerdictsFile), []byte(edited), 0o666))
	if _, err := savedPlot(dir, "cdf-stake").Load(); err == nil || !strings.Contains(err.Error(), "its stakes or times") {
		t.Errorf("with another stake, got %v", err)
	}
}

func (all rows) agreeByStake(t *testing.T, name string, got *report.StakeTimes) {
	t.Helper()
	if !near(got.WithinDeadline, all.sampledBy(2000)) || !near(got.Never, 1-all.sampledBy(math.MaxFloat64)) {
		t.Errorf("%s: got %+v, but the rows have %v in time", name, got, all.sampledBy(2000))
	}
	slices.SortFunc(all, func(a, b map[string]string) int { return cmp.Compare(toSamples(a), toSamples(b)) })
	for share, ms := range map[float64]*float64{0.5: got.P50, 0.9: got.P90, 0.99: got.P99, 1: got.Max} {
		exact := toSamples(all[slices.IndexFunc(all, func(row map[string]string) bool { return all.sampledBy(toSamples(row)) >= share-1e-12 })])
		if got := *cmp.Or(ms, new(math.Inf(1))); got < exact || got > math.Ceil(exact) {
			t.Errorf("%s: %v of the stake takes %v ms, and in the report %v", name, share, exact, got)
		}
	}
}

func TestTheModelHasTheSameSharesOfTheStakeAndNoTimes(t *testing.T) {
	play := func(name string) []figures.Group {
		s := must(scenario.Parse(attacks.Registry(), "s.yaml", []byte(staked+"  - {name: joined, join: {light: 5}, attacks: [withhold]}"), ".", nil))
		return figures.Groups(must(must(engine.Prepare(s, engine.Options{Engine: name})).Play(t.Context())))
	}
	want := play("discrete")
	for i, g := range play("model") {
		if !near(g.Stake.Total/want[i].Stake.Total, 1) || !g.Stake.Uneven || g.Stake.TimeToSamples != nil {
			t.Errorf("%s: got %+v, want %+v", g.Name(), g.Stake, want[i].Stake)
		}
		for _, share := range figures.StakeShares {
			if got, want := share.Of(g.Stake), share.Of(want[i].Stake); !near(got, want) {
				t.Errorf("%s: %s is %v, want %v", g.Name(), share.Name, got, want)
			}
		}
	}
}
