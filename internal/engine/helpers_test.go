package engine

import (
	"bytes"
	"testing"

	"go.uber.org/goleak"

	"github.com/pcmtnet/pcmtnet/internal/measure"
	"github.com/pcmtnet/pcmtnet/internal/report"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
)

// A bubble checks for its own leaks; this covers the real clock.
func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func parse(t testing.TB, text string, sets ...string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("test.yaml", []byte(text), ".", sets)
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return s
}

func prepare(t testing.TB, s *scenario.Scenario, options Options) *Run {
	t.Helper()
	run, err := Prepare(s, options)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func play(t testing.TB, s *scenario.Scenario, options Options) *measure.Report {
	t.Helper()
	result, err := prepare(t, s, options).Play(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func text(r *measure.Report) string {
	var b bytes.Buffer
	_ = report.WriteText(&b, r, false)
	return b.String()
}

func mustPass(t testing.TB, r *measure.Report) {
	t.Helper()
	if !r.Passed {
		t.Fatalf("the run did not pass:\n%s", text(r))
	}
}
