package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
)

// withFalseAlarms moves to an empty directory that has the scenario alarms.yaml.
func withFalseAlarms(t *testing.T) {
	t.Helper()
	scenario, err := os.ReadFile(filepath.Join("testdata", "false-alarms-as-detection.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	inScratch(t)
	write(t, "alarms.yaml", string(scenario))
}

func mustMatch(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("nothing matches %q in:\n%s", pattern, text)
		}
	}
}

func TestARunShowsFalseAlarmsAndNoDetection(t *testing.T) {
	withFalseAlarms(t)
	output := succeed(t, "run alarms.yaml --engine thin --details --out run --set network.regions=world")
	mustMatch(t, output, `predicted +fooled +false alarms +full nodes\nhonest +1 +- +- +- +0 +10 \(100\.0%\)`, `region +verdicts +fooled +false alarms`, "note: this run may not repeat")
	files := filesIn("run")
	mustMatch(t, files["report.json"], `"detection": \{\s+"rate": 1,`, `"detected": \{\s+"rate": 0,`, `"false_alarms": \{\s+"rate": 1,`)
	mustMatch(t, files["index.html"], `10 \(100\.0%\)`, "This run may not repeat")
	if strings.Contains(files["index.html"]+files["scenario.yaml"], "To repeat") {
		t.Error("the saved run promises to repeat")
	}
	for _, figure := range []string{"detection", "blocks"} {
		succeed(t, "plot run --figure "+figure+" --out "+figure+".csv")
		mustMatch(t, filesIn(".")[figure+".csv"], `"detected, with 95% interval",\w+,0,`, `false alarms,[\w.]+,1,`)
	}
}

func TestARunWithWideMarginsSaysHowToRepeatIt(t *testing.T) {
	withFalseAlarms(t)
	output := succeed(t, "run alarms.yaml --engine thin --out run --set timing.sample_timeout=60s")
	page := filesIn("run")["index.html"]
	if strings.Contains(output+page, "may not repeat") || strings.Contains(output, "false alarm") || !strings.Contains(page, "To repeat") {
		t.Errorf("got:\n%s", output)
	}
}

func TestASweepShowsFalseAlarmsAndNoDetection(t *testing.T) {
	withFalseAlarms(t)
	output := succeed(t, "sweep alarms.yaml --engine thin --vary timing.sample_timeout=500ms,1s --out sweep")
	files := filesIn("sweep")
	if strings.Contains(output, "detected") || files["detection.svg"] != "" || files["false-alarms.svg"] == "" {
		t.Errorf("the false alarms are not shown as such:\n%s", output)
	}
	mustMatch(t, output, "2 of 2 runs may not repeat")
	mustMatch(t, succeed(t, "plot sweep --figure detection"), "Left out: the false alarms at 2 points")
}

func TestProgressTellsFalseAlarmsFromDetection(t *testing.T) {
	for alarms, want := range map[int64]string{0: "p: 50.0% detected", 2: "p: 30.0% detected, 20.0% false alarms", 5: "p: 50.0% false alarms"} {
		settled := collector.Progress{Phase: "p", Verdicts: 10, Rejected: 5, FalseAlarms: alarms}
		if got := describeProgress(engine.Progress{}, settled, 1); !strings.HasSuffix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestDesignAndCompareCallTheirBoundsBounds(t *testing.T) {
	mustMatch(t, succeed(t, "design --k 512 --symbol-size 1KB --failure 1e-9"), `odds of at least 99\.9999999\d*% \(a miss: at most \d\.\d+e-10\)`, "a bound from the floor")
	mustMatch(t, succeed(t, "compare --k 128 --symbol-size 64 --schemes prpcmt --samples 200"), "Bounds from the floor", `prpcmt +>99\.9999% +\d\.\d+e-\d\d`)
}

func TestAPlotSaysWhatItLeavesOut(t *testing.T) {
	inScratch(t)
	succeed(t, "run tour --engine model --out tour --set phases.withheld.blocks=100")
	succeed(t, "sweep withhold --engine model --vary sampling.count=10,700 --out curve")
	succeed(t, "compare --k 32 --symbol-size 64 --schemes prpcmt,uncoded --out schemes")
	for line, want := range map[string]string{
		"tour --figure miss":              "Left out: 1 phase in which some blocks were valid",
		"tour --figure miss --no-setting": "Left out: the prediction at 1 point, where it is 0",
		"tour --figure blocks":            "Left out: all but one block in every 2",
		"curve --figure miss":             "Left out: the prediction at 1 point, where it lies below the axis",
		"curve --figure miss --y-min 0.1": "Points not drawn",
		"schemes --figure proof":          "since without a code there is no proof",
		"schemes --figure miss":           "where the odds are 0",
	} {
		mustMatch(t, succeed(t, "plot "+line+" --out plot.svg --force --width page"), want)
		if picture := filesIn(".")["plot.svg"]; strings.Contains(picture, want) == strings.Contains(line, "--no-setting") {
			t.Errorf("plot %s: wrong about %q", line, want)
		}
	}
	if output := succeed(t, "plot tour --figure detection"); strings.Contains(output, "Left out") {
		t.Errorf("nothing is left out, yet: %s", output)
	}
}
