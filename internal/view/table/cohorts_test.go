package table

import (
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func reportOnCustody() *report.Report {
	return &report.Report{
		Run: report.Run{
			Scenario: "demo", Engine: "sim", Samples: 8, Tree: scheme.Spec{Scheme: "uncoded", K: 4, SymbolSize: 64},
			Route: "custody", Custody: &report.Custody{Groups: 16, PerNode: 4, Copies: 2}, Tolerate: 1, Compute: &report.Compute{Build: 0.04, Verify: 50e-6},
		},
		Passed: true,
		Phases: []report.Phase{{Name: "a", Figures: report.Figures{
			Blocks: 1,
			Regions: []report.Cohort{
				{Name: "1st", Light: report.Light{Accepted: 4, Rejected: 3, Undecided: 1, Fooled: 4, FalseAlarms: 2},
					Times: report.Times{Samples: &report.Percentiles{P50: 120, P90: 500, P99: 1500}}},
				{Name: "2nd", Full: report.Full{Decoded: 2}, Times: report.Times{Decode: &report.Percentiles{P50: 300, P99: 900}}},
			},
			Classes: []report.Cohort{{Name: "mobile", Light: report.Light{Rejected: 5}}},
		}}},
		Traffic: []report.Traffic{
			{Role: report.LightNode, Nodes: 4, Message: "group", Sent: 400, Received: 8000, Duplicates: 10, DuplicateBytes: 2000},
			{Role: report.Producer, Nodes: 1, Message: "group", Sent: 900},
		},
		Overhead: &report.Overhead{ProducerUpload: new(3.516), Duplicates: 10, DuplicateBytes: 2000, DuplicateShare: 0.25},
	}
}

func text(t *testing.T, r *report.Report, details bool) string {
	t.Helper()
	var b strings.Builder
	if err := WriteText(&b, r, details); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestDetailsShowRegionsClassesAndDuplicates(t *testing.T) {
	got := text(t, reportOnCustody(), true)
	for _, want := range []string{`
route custody; 16 groups, 4 per light node, 2 copies; 1 missing sample tolerated; compute 40ms to build, 0s to decode, 50µs to verify a symbol
`, `
the producer uploaded 3.52 times the payload; nodes received 10 duplicates (2.00 KB, 25.0% of all bytes received)

phase  region  verdicts  detected  fooled  false alarms  undecided  to samples     99%  to decode  full nodes
a      1st            8     12.5%       4             2          1      120 ms  1.50 s          -
a      2nd            -         -       -             -          0           -       -     300 ms  2 decoded

phase  class   verdicts  detected  fooled  false alarms  full nodes
a      mobile         5    100.0%       0             0

role      message  sent per node  received per node  duplicates per node  their bytes
light     group            100 B            2.00 KB                  2.5        500 B
producer  group            900 B                0 B                    -            -
`} {
		if !strings.Contains(got, want) {
			t.Errorf("got:\n%s\nwant in it:%s", got, want)
		}
	}
	if rows := Cohorts(&report.Report{}, figures.ByRegion).Rows; len(rows) > 0 {
		t.Errorf("an empty report has the regions %q", rows)
	}
}

func TestOnlyTheOtherRoutesShowTheUploadUnasked(t *testing.T) {
	r := reportOnCustody()
	if got := text(t, r, false); !strings.Contains(got, "uploaded 3.52") || strings.Contains(got, "region") {
		t.Errorf("on custody:\n%s", got)
	}
	r.Route = ""
	if got := text(t, r, false); strings.Contains(got, "duplicates") || !strings.Contains(got, "\n16 groups, 4 per light node; ") {
		t.Errorf("on direct:\n%s", got)
	}
	r.Overhead.ProducerUpload = nil
	if got := text(t, r, true); !strings.Contains(got, "\nnodes received 10 duplicates") {
		t.Errorf("with empty payloads:\n%s", got)
	}
}
