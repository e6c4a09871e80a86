package sweep

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/report"
)

// twoRoutes has two points of two runs. In run n, every figure is a multiple of n.
func twoRoutes() *log {
	d := &Definition{Name: "demo", Axes: []Axis{{Key: "route", Values: []string{"relay", "custody"}}}, Repeats: 2}
	l := &log{header: newHeader(d, Whole), records: map[int]record{}}
	for run := 1; run <= d.runs(); run++ {
		n, x := int64(run), float64(run)
		region := report.Cohort{
			Name: "=east", Light: report.Light{Accepted: 10 - n, Rejected: n}, Full: report.Full{Decoded: 1},
			Times: report.Times{Samples: &report.Percentiles{Count: 1, P50: 10 * x, P99: 100 * x}, Decode: &report.Percentiles{Count: 1, P50: 2 * x}},
		}
		l.records[run] = record{Tag: bundle.Tag{Run: run}, Repeat: collector.Repeat{Trials: []collector.Trials{{Phase: "a"}}, Report: &report.Report{
			Run: report.Run{Tolerate: 1, Route: d.Axes[0].Values[(run-1)/2]}, Passed: true,
			Phases:   []report.Phase{{Name: "a", Figures: report.Figures{Blocks: 1, Light: region.Light, Regions: []report.Cohort{region}}}},
			Overhead: &report.Overhead{ProducerUpload: &x, Duplicates: 5 * n, DuplicateBytes: 1000 * n, DuplicateShare: x / 10},
		}}}
	}
	return l
}

func TestPointsShowOverheadAndRegions(t *testing.T) {
	var text strings.Builder
	must(0, twoRoutes().result().WriteText(&text))
	for _, want := range []string{"0 samples; 1 missing sample tolerated\n", `
phase a, by region
route    region  verdicts  detected  fooled  false alarms  to samples     99%  to decode  full nodes
relay    =east         20     15.0%       0             0       15 ms  150 ms       3 ms  2 decoded
custody  =east         20     35.0%       0             0       35 ms  350 ms       7 ms  2 decoded

upload and duplicates per run, over all phases
route    upload / payload         range  duplicates  their bytes  of all received
relay                1.50  1.00 to 2.00         7.5      1.50 KB            15.0%
custody              3.50  3.00 to 4.00        17.5      3.50 KB            35.0%
`} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("got:\n%s\nwant in it: %s", text.String(), want)
		}
	}

	tables := twoRoutes().result().tables()
	for _, c := range []struct{ file, column, want string }{
		{pointOverheadFile, "producer_upload_mean", "[1.5 3.5]"},
		{pointOverheadFile, "duplicate_bytes_max", "[2000 4000]"},
		{bundle.OverheadFile, "duplicates", "[5 10 15 20]"},
		{pointCohortsFile, "name", "['=east '=east]"},
		{pointCohortsFile, "detection_rate", "[0.15 0.35]"},
		{pointCohortsFile, "samples_p50_min_ms", "[10 30]"},
		{pointCohortsFile, "samples_p99_mean_ms", "[150 350]"},
		{pointCohortsFile, "proof_p50_mean_ms", "[ ]"},
		{bundle.CohortsFile, "decode_p50_ms", "[2 4 6 8]"},
	} {
		var file strings.Builder
		must(0, tables[slices.IndexFunc(tables, func(t bundle.Table) bool { return t.File == c.file })].WriteCSV(&file))
		rows := must(csv.NewReader(strings.NewReader(file.String())).ReadAll())
		var got []string
		for _, row := range rows[1:] {
			got = append(got, row[slices.Index(rows[0], c.column)])
		}
		if fmt.Sprint(got) != c.want {
			t.Errorf("%s, %s: got %v, want %s", c.file, c.column, got, c.want)
		}
	}
}

func TestAResumedSweepKeepsTheComputeThatItMeasured(t *testing.T) {
	path, out := filepath.Join(t.TempDir(), "s.yaml"), t.TempDir()
	must(0, os.WriteFile(path, []byte("{seed: 1, tree: {k: 32}, nodes: {light: 1, full: 1}, compute: measured, phases: [{blocks: 1}]}"), 0o666))
	request := Request{Registry: attacks.Registry(), Scenario: path, Repeats: 2}
	begun := must(New(t.Context(), request))
	begun.Measured[0] = Measured{Build: 7e9, Decode: 5e6, Verify: 1250}
	must(begun.Open(out, false)).Close()

	resumed := must(New(t.Context(), request))
	store := must(resumed.Open(out, false))
	defer store.Close()
	for _, run := range must(resumed.Play(t.Context(), Options{Jobs: 2, Memory: 1 << 30, Store: store})).Runs {
		if got := *run.Report.Compute; got != (report.Compute{Build: 7, Decode: 0.005, Verify: 1.25e-6}) ||
			!strings.HasSuffix(run.Command, " --set 'compute={build: 7s, decode: 5ms, rebuild: 0s, verify: 1.25µs}'") {
			t.Errorf("%s was charged %+v", run.Command, got)
		}
	}
}
