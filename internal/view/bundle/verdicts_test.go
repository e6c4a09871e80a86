package bundle

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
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
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/report"
)

// varied has two phases whose names look alike in a CSV file.
const varied = `
seed: 1
tree: {k: 32}
nodes: {light: 8, full: 2}
sampling: {confidence: 0.5}
compute: {build: 300ms}
timing: {sample_timeout: 4s}
network:
  regions: world
  classes: [{name: '=slow, "very"', share: 25%, latency: 100ms}]
phases:
  - {name: calm}
  - {name: "=a, b", blocks: 4, share: 0.75, attacks: [withhold]}
  - {name: "'=a, b", attacks: [miscode], join: {light: 2}}
`

const sideChain = `
seed: 1
tree: {k: 32}
nodes: {full: 2}
oracle: {nodes: 10, beta: 0.2, gamma: 0.5}
phases: [{name: calm}, {name: hidden, attacks: [withhold]}, {name: miscoded, attacks: [miscode]}]
`

func keepText(t *testing.T, text string) (dir string, result *report.Report) {
	return keepOn(t, "thin", text)
}

func keepOn(t *testing.T, engineName, text string) (dir string, result *report.Report) {
	dir = t.TempDir()
	options := engine.Options{Engine: engineName}
	recorder := must(Record(dir, true, &options))
	run := must(engine.Prepare(must(scenario.Parse(attacks.Registry(), "s.yaml", []byte(text), ".", nil)), options))
	result = must(run.Play(t.Context()))
	return dir, must(result, recorder.Finish(run.Plan, result))
}

// rows are those of a CSV file, by column.
type rows []map[string]string

func rowsOf(dir, file string) (all rows) {
	lines := must(csv.NewReader(strings.NewReader(read(dir, file))).ReadAll())
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		all = append(all, row)
	}
	return all
}

func (all rows) where(column string, values ...string) rows {
	return slices.DeleteFunc(slices.Clone(all), func(row map[string]string) bool { return !slices.Contains(values, row[column]) })
}

func (all rows) count(column, value string) int64 { return int64(len(all.where(column, value))) }

func (all rows) sorted(column string) (values []float64) {
	for _, row := range all {
		if row[column] != "" {
			values = append(values, must(strconv.ParseFloat(row[column], 64)))
		}
	}
	slices.Sort(values)
	return values
}

func (all rows) agreeWith(t *testing.T, want report.Cohort) {
	t.Helper()
	lights, fulls := all.where("role", "light"), all.where("role", "full")
	light := report.Light{
		Accepted: lights.count("verdict", "accepted"), Rejected: lights.count("verdict", "rejected"), Undecided: lights.count("verdict", "undecided"),
		Fooled: lights.count("fooled", "true"), FalseAlarms: lights.count("false_alarm", "true"), Late: lights.count("late", "true"),
		Reasons:       report.Reasons{Withheld: lights.count("reason", "withheld"), IncorrectCoding: lights.count("reason", "incorrect-coding")},
		AcceptedFirst: int64(len(lights.sorted("accepted_for_ms"))),
	}
	downloads, sum := lights.sorted("bytes"), 0.0
	for _, size := range downloads {
		sum += size
	}
	light.DownloadBytes = int64(math.Round(sum / float64(max(len(downloads), 1))))
	if light != want.Light {
		t.Errorf("%s: the rows have %+v, and the report %+v", want.Name, light, want.Light)
	}
	for verdict, count := range map[string]int64{"decoded": want.Full.Decoded, "stalled": want.Full.Stalled, "fraud": want.Full.Fraud, "undecided": want.Full.Undecided} {
		if got := fulls.count("verdict", verdict); got != count {
			t.Errorf("%s: %d rows are %s, want %d", want.Name, got, verdict, count)
		}
	}
	for _, timed := range figures.Times {
		ms, p := all.sorted(timed.Name+"_ms"), *timed.In(&want.Times)
		if p == nil && len(ms) == 0 {
			continue
		}
		if p == nil || p.Count != int64(len(ms)) || p.Max != slices.Max(ms) {
			t.Fatalf("%s: the times to %s are %v, and the report has %+v", want.Name, timed.Name, ms, p)
		}
		for percent, want := range map[int]float64{50: p.P50, 90: p.P90, 99: p.P99} {
			if got := ms[(len(ms)*percent+99)/100-1]; math.Abs(got-want) > 0.0025*got {
				t.Errorf("percentile %d of %s is %v, and in the report %v", percent, timed.Name, got, want)
			}
		}
	}
}

func TestVerdictsAgreeWithTheReport(t *testing.T) {
	for _, text := range []string{strings.Replace(varied, `"'=a, b"`, "third", 1), sideChain} {
		dir, result := keepText(t, text)
		all := rowsOf(dir, VerdictsFile)
		for _, g := range figures.Groups(result) {
			own := all.where("phase", outdir.ReadBack(g.Phase)).where("spared", strconv.FormatBool(g.Spared))
			own.agreeWith(t, report.Cohort{Name: g.Name(), Light: g.Light, Full: g.Full, Times: g.Times})
			for _, by := range figures.Splits {
				for _, cohort := range g.Cohorts(by) {
					own.where(string(by), outdir.ReadBack(cohort.Name)).agreeWith(t, cohort)
				}
			}
			if o, ledger := g.Oracle, own.where("role", "ledger"); o != nil {
				got := []int64{ledger.count("verdict", "committed"), ledger.count("verdict", "refused"), ledger.count("verdict", "revoked"), ledger.count("fooled", "true")}
				if !slices.Equal(got, []int64{o.Committed, o.Refused, o.Revoked, o.Fooled}) || len(ledger) != g.Blocks {
					t.Errorf("%s: the ledger's rows have %v, and the report %+v", g.Name(), got, o)
				}
			}
		}
		if result.Oracle == nil && (all.count("joined_later", "true") == 0 || all.count("class", `'=slow, "very"`) == 0 || all.count("region", "") > 0) {
			t.Error("the rows lack a node that joined, a class or a region")
		}
	}
}

func TestVerdictsKeepTheirColumnsAndOrder(t *testing.T) {
	dir := t.TempDir()
	keep(t.Context(), dir, engine.Options{Engine: "thin"}, "seed=1", "nodes.light=11")
	const columns = "node,role,class,region,slot,phase,spared,verdict,reason," +
		"header_ms,samples_ms,decode_ms,proof_ms,verdict_ms,commit_ms,accepted_for_ms,bytes,fooled,false_alarm,late,joined_later,time_to_samples_ms,stake,honest_keepers," +
		`"partial"` // in quotes, since a later row has some
	if header, _, _ := strings.Cut(read(dir, VerdictsFile), "\n"); header != columns {
		t.Errorf("the columns are %s", header)
	}
	var got, want []string
	for _, row := range rowsOf(dir, VerdictsFile) {
		got = append(got, row["slot"]+" "+row["node"]+" "+row["partial"])
	}
	for slot := 1; slot <= 5; slot++ {
		want = append(want, fmt.Sprint(slot, " full-0 false"))
		for number := range 11 {
			want = append(want, fmt.Sprintf("%d light-%d false", slot, number))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the rows are %q", got)
	}
	if hidden := must(filepath.Glob(filepath.Join(dir, ".partial*"))); len(hidden) > 0 {
		t.Errorf("left %v", hidden)
	}
}

func TestAnInterruptedRunKeepsTheVerdictsOfItsReport(t *testing.T) {
	dir := t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result := keep(ctx, dir, engine.Options{Engine: "thin", OnTruth: func(truth collector.Truth) {
		if truth.Slot == 12 {
			cancel()
		}
	}}, "seed=1", "phases[0].blocks=20", "timing.block_time=1s")
	all, calm := rowsOf(dir, VerdictsFile), result.Phases[0]
	all.agreeWith(t, report.Cohort{Light: calm.Light, Full: calm.Full, Times: calm.Times})
	if len(all) == 0 || len(all) >= 12*7 || all.count("partial", "true") != int64(len(all)) || !strings.Contains(read(dir, cdfPlot), "Partial: ") {
		t.Errorf("%d of %d rows say partial, or the plot does not", all.count("partial", "true"), len(all))
	}
}

func TestPlainNamesGiveAFileWithoutQuotes(t *testing.T) {
	if dir, _ := keepText(t, sideChain); strings.Contains(read(dir, VerdictsFile), `"`) {
		t.Error(read(dir, VerdictsFile))
	}
}

func TestANameOfSeveralLinesStaysOneCell(t *testing.T) {
	log := must(newVerdictLog(must(outdir.Claim(t.TempDir(), false))))
	defer log.discard()
	name := "a\n\"b\",\n" + strings.Repeat("c", 100_000)
	log.add(collector.NodeVerdict{Region: name})
	var file bytes.Buffer
	must(0, log.copyTo(&file, true))
	if got := must(csv.NewReader(&file).ReadAll()); len(got) != 2 || got[1][3] != name || got[1][len(got[1])-1] != "true" {
		t.Errorf("got %.20q", got)
	}
}

func savedPlot(dir, figure string) SavedPlot {
	plots := must(OpenRun(dir)).Plots
	return plots[slices.IndexFunc(plots, func(p SavedPlot) bool { return p.Figure == figure })]
}

func TestACurveIsTheShareOfAllNodesThatWereThere(t *testing.T) {
	dir, result := keepText(t, varied)
	plot := must(savedPlot(dir, CDFFigure).Load())
	if string(must(plot.SVG())) != read(dir, cdfPlot) {
		t.Error("the plot from the rows is not the one of the page")
	}
	if marks := plot.X.Marks; len(marks) != 1 || marks[0].Value != 4300 {
		t.Errorf("the marks are %v; want the timeout after the building", marks)
	}
	groups := figures.Groups(result)
	if len(plot.Series) != len(groups) {
		t.Fatalf("%d curves", len(plot.Series))
	}
	for i, g := range groups {
		var slots []string
		for _, block := range rowsOf(dir, blocksFile).where("spared", strconv.FormatBool(g.Spared)).where("phase", outdir.ReadBack(g.Phase)) {
			if (block["slot"] == "6") == (g.Phase == "'=a, b") {
				slots = append(slots, block["slot"])
			}
		}
		there := rowsOf(dir, VerdictsFile).where("slot", slots...).where("role", "light").where("joined_later", "false")
		times := there.sorted("samples_ms")
		for _, p := range plot.Series[i].Points {
			done, _ := slices.BinarySearch(times, math.Nextafter(p.X, math.Inf(1)))
			if want := float64(done) / float64(len(there)); p.Y != want {
				t.Errorf("%s: the share at %v ms is %v, want %v", g.Name(), p.X, p.Y, want)
			}
		}
	}
	withheld, points := groups[1].Light, plot.Series[1].Points
	if end := points[len(points)-1].Y; end != float64(withheld.Accepted)/float64(withheld.Verdicts()) || end == 0 || end == 1 {
		t.Errorf("the curve of %+v ends at %v", withheld, end)
	}
}

func TestACurveOfManyTimesHasFewSteps(t *testing.T) {
	var a arrivals
	for i := range 200_000 {
		a.add(false, 1, float64(i)/10, true)
	}
	if points := a.points(); len(points) > 3000 || points[0].X != 0 || points[len(points)-1].Y != 1 {
		t.Errorf("%d steps, from %v to %v", len(points), points[0], points[len(points)-1])
	}
}

func TestRowsThatAreNotTheReportsGiveNoCurve(t *testing.T) {
	dir := t.TempDir()
	keep(t.Context(), dir, engine.Options{Engine: "thin"}, "seed=1")
	whole := read(dir, VerdictsFile)
	lines := strings.SplitAfter(whole, "\n")
	samples := "," + rowsOf(dir, VerdictsFile)[1]["samples_ms"] + ","
	for want, content := range map[string]string{
		"no column role":         "",
		"1 of the 6 verdicts":    strings.Join(lines[:3], ""),
		"wrong number of fields": whole[:len(whole)-20],
		"has fewer verdicts":     whole + lines[2],
		`line 3: samples_ms is`:  strings.Replace(whole, lines[2], strings.Replace(lines[2], samples, ",NaN,", 1), 1),
		"5 values of samples_ms": strings.Replace(whole, lines[2], strings.Replace(lines[2], samples, ",,", 1), 1),
	} {
		must(0, os.WriteFile(filepath.Join(dir, VerdictsFile), []byte(content), 0o666))
		if _, err := savedPlot(dir, CDFFigure).Load(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
