package bundle

import (
	"context"
	"crypto/sha256"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/view/outdir"
	"github.com/pcmtnet/pcmtnet/report"
)

const script = `
name: <script>x</script>
tree: {k: 32}
nodes: {light: 6, full: 1}
sampling: {confidence: 0.5}
phases:
  - {name: calm}
  - {name: "=1+1, <b>", blocks: 4, share: 0.75, attacks: [withhold]}
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func keep(ctx context.Context, dir string, options engine.Options, sets ...string) *report.Report {
	recorder := must(Record(dir, true, &options))
	run := must(engine.Prepare(must(scenario.Parse(attacks.Registry(), "s.yaml", []byte(script), ".", sets)), options))
	report := must(run.Play(ctx))
	return must(report, recorder.Finish(run.Plan, report))
}

func read(dir, name string) string { return string(must(os.ReadFile(filepath.Join(dir, name)))) }

func column(dir, file, name string) (values []string) {
	rows := must(csv.NewReader(strings.NewReader(read(dir, file))).ReadAll())
	for i, heading := range rows[0] {
		for _, row := range rows[1:] {
			if heading == name {
				values = append(values, row[i])
			}
		}
	}
	return values
}

func total(values []string) (sum int64) {
	for _, value := range values {
		sum += must(strconv.ParseInt(value, 10, 64))
	}
	return sum
}

func TestFilesAgreeWithTheReport(t *testing.T) {
	dir := t.TempDir()
	report := keep(t.Context(), dir, engine.Options{}, "seed=1")
	var stored storedReport
	if err := json.Unmarshal([]byte(read(dir, ReportFile)), &stored); err != nil || stored.Format != Format || !reflect.DeepEqual(stored.Report, report) {
		t.Errorf("stored %+v, %v; want %+v", stored, err, report)
	}
	rejected := report.Phases[1].Light.Rejected
	events := read(dir, EventsFile)
	for source, got := range map[string]int64{
		phasesFile: total(column(dir, phasesFile, "rejected")), blocksFile: total(column(dir, blocksFile, "rejected")),
		EventsFile: int64(strings.Count(events, `"verdict":"rejected"`)),
	} {
		if got != rejected || got == 0 {
			t.Errorf("%s has %d rejections, and the report %d", source, got, rejected)
		}
	}
	if !strings.HasSuffix(events, `{"type":"end","partial":false}`+"\n") || strings.Count(events, `{"type":"truth"`) != 5 {
		t.Error("the events lack their end, or a truth")
	}
	if got := fmt.Sprint(column(dir, phasesFile, "phase"), column(dir, phasesFile, "spared")); got != "[calm '=1+1, <b> '=1+1, <b>] [false false true]" {
		t.Errorf("phases: %s", got)
	}
	if got := column(dir, TimesFile, "p50_ms")[0]; got != outdir.Float(report.Phases[0].Times.Header.P50) {
		t.Errorf("the first median is %s", got)
	}
	if got := column(dir, TrafficFile, "sent_bytes"); len(got) != len(report.Traffic) || total(got[:1]) != report.Traffic[0].Sent {
		t.Errorf("traffic: %v", got)
	}
	for _, name := range []string{PageFile, detectionPlot, timesPlot} {
		if text := read(dir, name); strings.Contains(text, "<b>") || strings.Contains(text, "<script") || !strings.Contains(text, "&lt;b&gt;") {
			t.Errorf("%s does not keep a name as text", name)
		}
	}

	keep(t.Context(), dir, engine.Options{Engine: "model"})
	for _, name := range []string{timesPlot, cdfPlot, VerdictsFile} {
		if outdir.Has(dir, name) {
			t.Errorf("%s of the earlier result is left", name)
		}
	}
}

func TestColumnsKeepTheirPlaces(t *testing.T) {
	const (
		released = "phase,spared,blocks,verdicts,accepted,rejected,undecided,fooled,false_alarms,accepted_first,late," +
			"rejected_incorrect_coding,rejected_invalid_transaction,rejected_equivocation,rejected_withheld,download_bytes," +
			"full_decoded,full_stalled,full_fraud,full_undecided," +
			"detection_rate,detection_low,detection_high,detection_predicted,detection_p_value," +
			"recovered_blocks,most_fooled,needed_blocks,needed_min,needed_mean,needed_max,light_nodes_bound,peers_dropped,"
		added = "full_unchecked,interval_by_block,no_prediction,detection_miss," +
			"stake_accepted,stake_rejected,stake_undecided,stake_fooled,stake_p50_ms,stake_p90_ms,stake_p99_ms,stake_max_ms,stake_within_deadline,stake_never," +
			"accepted_late,rejected_ancestor,full_orphaned,"
	)
	dir := t.TempDir()
	keep(t.Context(), dir, engine.Options{Engine: "model"}, "seed=1")
	if header, _, _ := strings.Cut(read(dir, phasesFile), "\n"); header != released+added+"partial" {
		t.Errorf("the columns are %s", header)
	}
	if got := fmt.Sprint(column(dir, phasesFile, "full_unchecked"), column(dir, phasesFile, "partial")); got != "[0 0 0] [false false false]" {
		t.Errorf("the last columns hold %s", got)
	}
}

func TestTheStoredScenarioRepeatsTheRun(t *testing.T) {
	payload := filepath.Join(t.TempDir(), "my block")
	must(0, os.WriteFile(payload, []byte("abc"), 0o666))
	for _, set := range []string{"tree.scheme=rs2d", "tree.scheme=uncoded", "tree.scheme=lcmt", "tree.rate=1/3", "tree=auto", "payload.file=" + payload} {
		dir := t.TempDir()
		first := keep(t.Context(), dir, engine.Options{Engine: "model"}, "nodes.light=200", set)
		run := must(engine.Prepare(must(scenario.LoadFile(attacks.Registry(), filepath.Join(dir, ScenarioFile), nil)), engine.Options{Engine: "model"}))
		if again := must(run.Play(t.Context())); !reflect.DeepEqual(again.Phases, first.Phases) || again.Tree != first.Tree {
			t.Errorf("%s: %+v, and again %+v", set, first, again)
		}
		for _, name := range []string{ScenarioFile, ReportFile} {
			text := read(dir, name)
			hasDigest := strings.Contains(text, fmt.Sprintf("%x", sha256.Sum256([]byte("abc"))))
			if hasDigest != strings.HasPrefix(set, "payload") || !strings.Contains(text, "--engine model") {
				t.Errorf("%s: %s is wrong about the payload's digest or the engine", set, name)
			}
		}
	}
}

func TestAnInterruptedRunSaysPartial(t *testing.T) {
	for _, blocks := range []uint64{0, 2} {
		dir := t.TempDir()
		ctx, cancel := context.WithCancel(t.Context())
		if blocks == 0 {
			cancel()
		}
		keep(ctx, dir, engine.Options{Engine: "model", OnBlock: func(b collector.Block) {
			if b.Slot == blocks {
				cancel()
			}
		}})
		cancel()
		marks := map[string]string{PageFile: "Partial: ", ReportFile: `"partial": true`, EventsFile: `"partial":true`, ScenarioFile: "partial"}
		if blocks > 0 {
			marks[phasesFile], marks[blocksFile], marks[detectionPlot], marks[blocksPlot] = ",true\n", ",true\n", "Partial: ", "Partial: "
		}
		for name, mark := range marks {
			if !strings.Contains(read(dir, name), mark) {
				t.Errorf("after %d blocks, %s does not say %q", blocks, name, mark)
			}
		}
	}
}

func TestAbortLeavesNothing(t *testing.T) {
	parent := t.TempDir()
	must(Record(filepath.Join(parent, "out"), false, &engine.Options{})).Abort()
	if left := must(os.ReadDir(parent)); len(left) > 0 {
		t.Errorf("left %v", left)
	}
	keep(t.Context(), parent, engine.Options{Engine: "model"})
	before := read(parent, EventsFile)
	if _, err := Record(parent, false, &engine.Options{}); err == nil {
		t.Error("claimed a directory that holds results")
	}
	if must(Record(parent, true, &engine.Options{})).Abort(); read(parent, EventsFile) != before {
		t.Error("an aborted run changed earlier results")
	}
}

var errFull = errors.New("no space")

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestAFullDiskLeavesNothingThatLooksWhole(t *testing.T) {
	dir := t.TempDir()
	keep(t.Context(), dir, engine.Options{Engine: "model"})
	err := Bundle{Files: []File{TextFile(ScenarioFile, "new"), {ReportFile, func(w io.Writer) error {
		fmt.Fprint(w, "{")
		return errFull
	}}}}.Write(must(outdir.Claim(dir, true)))
	if left := must(filepath.Glob(filepath.Join(dir, "[a-z]*"))); !errors.Is(err, errFull) || len(left) != 1 {
		t.Errorf("got %v, and the files %v", err, left)
	}

	recorder := must(Record(t.TempDir(), false, &engine.Options{}))
	recorder.events = NewEvents(fullDisk{}, 0)
	if err := recorder.Finish(nil, &report.Report{}); !errors.Is(err, errFull) {
		t.Errorf("lost events give %v", err)
	}
}

func TestCommandQuotes(t *testing.T) {
	const want = `run a.b=5% '' '=x' 'it'\''s' '~' 'a[0]' '$x'`
	if got := Command("run", "a.b=5%", "", "=x", "it's", "~", "a[0]", "$x"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestThePlotsOfABranchNameTheAttacksOnItsFirstBlock(t *testing.T) {
	dir := t.TempDir()
	keep(t.Context(), dir, engine.Options{Engine: "model"}, "phases=[{blocks: 3, attacks: [withhold, extend]}]")
	if plot := read(dir, detectionPlot); !strings.Contains(plot, "stopping set") || !strings.Contains(plot, "extend") {
		t.Errorf("got %s", plot)
	}
}
