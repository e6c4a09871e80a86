package table

import (
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func TestAResultReadsWithoutTheManual(t *testing.T) {
	result := &report.Report{
		Run: report.Run{Scenario: "demo", Engine: "sim", Seed: 7, Samples: 30, Timing: report.Timing{BlockTime: 0.25, SampleTimeout: 4, FraudWindow: 90}, Tree: scheme.Spec{Scheme: "rs2d", K: 4, Rate: 1.0 / 3, SymbolSize: 64}},
		Phases: []report.Phase{
			{Name: "calme été", Figures: report.Figures{Blocks: 3, Full: report.Full{Decoded: 9}, Detection: report.Detection{Predicted: new(0.0)}}},
			{Name: "attack", Expectations: []report.Check{{Key: "fooled", Wanted: "0", Got: 650}}, Figures: report.Figures{
				Blocks: 20, Light: report.Light{Rejected: 1350, Fooled: 650, Undecided: 2, DownloadBytes: 1500},
				Full:      report.Full{Stalled: 60, StalledOn: map[int]int64{6: 60}},
				Detection: report.Detection{Rate: 0.675, Low: 0.654, High: 0.695, Predicted: new(0.673)},
			}},
			{Name: "not begun"},
		},
	}
	const want = `demo: engine sim, seed 7, rs2d k=4 rate=1/3 symbol_size=64, 30 samples
block time 250ms, sample timeout 4s, fraud window 1m30s

phase      blocks  detected   95% interval  predicted  fooled  full nodes
calme été       3         -              -          -       0  9 decoded
attack         20     67.5%  65.4 to 69.5%      67.3%     650  60 stalled on layer 6

attack: 2 light verdicts never came

phase   rejected  undecided  fooled  download per node and block
attack      1350          2     650                      1.50 KB

FAILED: attack: fooled is 650; expected 0
`
	var got strings.Builder
	if err := WriteText(&got, result, true); err != nil || got.String() != want {
		t.Errorf("%v, got:\n%s", err, got.String())
	}
}

func TestPercentNeverRoundsToCertainty(t *testing.T) {
	for fraction, want := range map[float64]string{0: "0.0%", 1: "100.0%", 0.6731: "67.3%", 0.99968: "99.97%", 0.00002: "0.002%"} {
		if got := Percent(fraction); got != want {
			t.Errorf("%v: got %s, want %s", fraction, got, want)
		}
	}
}

func TestAVerdictThatOnlyWaitedIsCalledTheFraudWindow(t *testing.T) {
	for _, c := range []struct {
		accepted, rejected int64
		samples, verdict   float64
		want               string
	}{
		{10, 0, 100, 6050, "verdict (fraud window)"},
		{3, 7, 100, 4050, "verdict"},
		{10, 0, 7000, 7000, "verdict"},
		{10, 0, 100, 80_000, "verdict"},
	} {
		r := &report.Report{Run: report.Run{Timing: report.Timing{FraudWindow: 6}}, Phases: []report.Phase{{Figures: report.Figures{
			Blocks: 1, Light: report.Light{Accepted: c.accepted, Rejected: c.rejected},
			Times: report.Times{Samples: &report.Percentiles{P50: c.samples}, Verdict: &report.Percentiles{P50: c.verdict}},
		}}}}
		if got := Times(r).Rows[1][1]; got != c.want {
			t.Errorf("got %q for %+v", got, c)
		}
	}
}

func TestDetailsListTheFirstCommitments(t *testing.T) {
	many := []string{"01", "02", "03", "04", "05"}
	r := &report.Report{Phases: []report.Phase{
		{Name: "few", Figures: report.Figures{Blocks: 1, Commitments: many[1:]}},
		{Name: "many", Figures: report.Figures{Blocks: 1, Commitments: many}},
	}}
	const want = `
phase  distinct commitments
few    02
       03
       04
       05
many   01
       02
       03
       and 2 more, in --json
`
	for _, details := range []bool{false, true} {
		var got strings.Builder
		if err := WriteText(&got, r, details); err != nil || strings.Contains(got.String(), want) != details {
			t.Errorf("%v, got:\n%s", err, got.String())
		}
	}
	if many[3] != "04" {
		t.Errorf("the report now has %q", many)
	}
}

func TestFalseAlarmsBesideDetectionsAreKeptApart(t *testing.T) {
	r := &report.Report{Phases: []report.Phase{{Name: "mixed", Figures: report.Figures{
		Blocks: 100, Light: report.Light{Accepted: 500, Rejected: 500, Fooled: 100, FalseAlarms: 200},
		Detection: report.Detection{Rate: 0.5, Low: 0.45, High: 0.55, Predicted: new(0.49)},
	}}}}
	// Wilson's interval for 30 of 100 blocks.
	if got, want := strings.Join(Results(r).Rows[0], "|"), "mixed|100|30.0%|21.9 to 39.6%|-|100|200 (20.0%)|"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, want := Remarks(r)[0], "mixed: 200 false alarms; counting those, 50.0% of the verdicts reject (95% interval 45.0 to 55.0%, predicted 49.0%)"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
