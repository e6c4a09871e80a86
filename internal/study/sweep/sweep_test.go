package sweep

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/sampling"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var twoJobs = Options{Jobs: 2, Memory: 1 << 30}

func pooled(t *testing.T, r Request) (points []collector.Pooled) {
	t.Helper()
	r.Repeats = max(r.Repeats, 1)
	result := must(must(New(t.Context(), r)).Play(t.Context(), twoJobs))
	if !result.Passed {
		t.Fatal(result.verdict())
	}
	for _, c := range result.cells() {
		points = append(points, c.Pooled)
	}
	return points
}

func TestDetectionPoolsVerdicts(t *testing.T) {
	p := pooled(t, Request{Registry: attacks.Registry(), Scenario: "detection", Sets: []string{"sampling.count=30"}, Repeats: 3})[0]
	miss := 1.0
	for i := range 30 {
		miss *= float64(890-32-i) / float64(890-i)
	}
	d := p.Detection
	low, high := sampling.Wilson(p.Light.Rejected, 6000)
	if p.Runs != 3 || p.Light.Verdicts() != 6000 || d.Low != low || d.High != high || math.Abs(d.Rate-(1-miss)) > 0.02 {
		t.Errorf("got %+v; want 6,000 verdicts near %.3f", p, 1-miss)
	}
	if want := sampling.BinomialTest(p.Light.Rejected, 6000, 1-miss); math.Abs(*d.Predicted-(1-miss)) > 1e-12 || math.Abs(*d.PValue-want) > 1e-6 {
		t.Errorf("predicted %v with p = %v; want %v and %v", *d.Predicted, *d.PValue, 1-miss, want)
	}
}

func TestAFifthLostMostlyStallsT1(t *testing.T) {
	points := pooled(t, Request{Registry: attacks.Registry(), Scenario: "stalling", Vary: []string{"phases.loss.attacks.withhold.fraction=10%,20%,42%,43%"}, Repeats: 2})
	for i, want := range []struct{ least, most, ideal float64 }{{0, 0.01, 0}, {0.5, 0.8, 0}, {1, 1, 0}, {1, 1, 1}} {
		s := points[i].Stalling
		// Three full nodes stall together, and are one trial.
		low, high := sampling.Wilson(points[i].Full.Stalled/3, 400)
		if s.Rate < want.least || s.Rate > want.most || *s.Bound != want.ideal || s.Of != 400 || s.Low != low || s.High != high {
			t.Errorf("point %d: %+v, ideal %v; want %+v over 400 blocks", i, s, *s.Bound, want)
		}
	}
}

func TestRecoveryBeatsItsBound(t *testing.T) {
	points := pooled(t, Request{Registry: attacks.Registry(), Scenario: "recovery", Sets: []string{"phases.attack.blocks=20"}, Vary: []string{"nodes.light=30,49,109,110"}, Repeats: 2})
	none, some, short, enough := points[0].Recovering, points[1].Recovering, points[2].Recovering, points[3].Recovering
	if none.Blocks != 0 || some.Blocks == 0 || some.Blocks == 40 || some.Of != 40 || some.Blocks*3 != points[1].Full.Decoded || enough.Rate != 1 {
		t.Errorf("recovered %+v, %+v and %+v", none, some, enough)
	}
	if r := points[3].Recovery; *short.Bound >= 0.99 || *enough.Bound < 0.99 || *r.Bound != 110 || r.Needed.Blocks != 40 || r.Needed.Mean < 45 || r.Needed.Mean > 53 {
		t.Errorf("bounds %v, %v and %d; needed %+v", *short.Bound, *enough.Bound, *r.Bound, r.Needed)
	}
}

func TestNoGuaranteeWhenLightNodesAreRefused(t *testing.T) {
	p := pooled(t, Request{Registry: attacks.Registry(), Scenario: "recover", Engine: "model", Repeats: 2, Sets: []string{
		"phases=[{attacks: [withhold: {pattern: all}, disclose: {to: 5}]}]",
	}})[0]
	if p.Recovering.Of != 2 || p.Recovering.Blocks != 0 || p.Recovering.Bound != nil {
		t.Errorf("got %+v", p.Recovering)
	}
}

func TestOneRepeatPoolsToItsReport(t *testing.T) {
	result := must(must(New(t.Context(), Request{Registry: attacks.Registry(), Scenario: "tour", Engine: "model", Repeats: 1, Vary: []string{"phases.withheld.share=0.5,1"}})).Play(t.Context(), twoJobs))
	for i, run := range result.Runs {
		for j, g := range figures.Groups(run.Report) {
			p := result.Points[i].Phases[j]
			if p.Phase != g.Phase || p.Spared != g.Spared || p.Light != g.Light || !reflect.DeepEqual(p.Full, g.Full) ||
				math.Abs(*p.Detection.Predicted-*g.Detection.Predicted)+math.Abs(*p.Detection.PValue-*g.Detection.PValue) > 1e-9 {
				t.Errorf("%+v pools to %+v", g, p)
			}
		}
	}
	if got := len(result.cells()); got != 7 {
		t.Errorf("%d groups, want 7", got)
	}
}

func TestScheduleKeepsToJobsAndMemory(t *testing.T) {
	for _, c := range []struct {
		jobs int
		each int64
		want int
	}{{3, 10, 3}, {8, 40, 2}, {8, 500, 1}} {
		synctest.Test(t, func(t *testing.T) {
			var mu sync.Mutex
			var now, most, ended int
			tasks := make([]task, 10)
			for i := range tasks {
				tasks[i].memory = c.each
			}
			err := schedule(t.Context(), slices.Values(tasks), c.jobs, 100, func(context.Context, task) error {
				mu.Lock()
				now++
				most = max(most, now)
				mu.Unlock()
				time.Sleep(time.Second)
				mu.Lock()
				defer mu.Unlock()
				now, ended = now-1, ended+1
				return nil
			})
			if err != nil || most != c.want || ended != 10 {
				t.Errorf("%+v: %d at once, %d ended, %v", c, most, ended, err)
			}
		})
	}
}

func small(seed *uint64) Request {
	return Request{Registry: attacks.Registry(), Scenario: "withhold", Engine: "model", Seed: seed, Repeats: 2,
		Sets: []string{"seed=null", "tree={k: 32}", "nodes.light=5", "phases=[{blocks: 2, attacks: [withhold]}]"}, Vary: []string{"sampling.count=2,4"}}
}

// playInto runs a sweep in a directory, and interrupts it after so many runs.
func playInto(t *testing.T, r Request, dir string, runs int) (result *Result, resumed int) {
	t.Helper()
	return playSweepInto(t, must(New(t.Context(), r)), dir, runs)
}

func playSweepInto(t *testing.T, s *Sweep, dir string, runs int) (result *Result, resumed int) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	store := must(s.Open(dir, false))
	defer store.Close()
	result = must(s.Play(ctx, Options{Jobs: 1, Memory: 1, Store: store, OnRun: func() {
		if runs--; runs == 0 {
			cancel()
		}
	}}))
	if err := store.Write(); err != nil {
		t.Fatal(err)
	}
	return result, store.Done()
}

func contents(dir string) map[string]string {
	files := map[string]string{}
	for _, entry := range must(os.ReadDir(dir)) {
		files[entry.Name()] = string(must(os.ReadFile(filepath.Join(dir, entry.Name()))))
	}
	return files
}

func TestResumeAfterAnyDamage(t *testing.T) {
	begun, whole := t.TempDir(), t.TempDir()
	result, _ := playInto(t, small(nil), begun, 3)
	for name, mark := range map[string]string{
		"points.csv": ",true\n", "sweep.json": `"partial": true`, "detection.svg": "Partial: ", "index.html": "PARTIAL: 1 of 4", "scenario.yaml": "partial",
	} {
		if !strings.Contains(contents(begun)[name], mark) || result.Passed {
			t.Errorf("%s does not say %q, or the sweep passed", name, mark)
		}
	}
	playInto(t, small(&result.Seed), whole, -1)

	journal := must(os.ReadFile(filepath.Join(begun, journalFile)))
	lastRecord := bytes.LastIndex(journal, []byte(`{"type":"run"`))
	for name, c := range map[string]struct {
		journal []byte
		kept    int
	}{
		"intact":         {journal, 3},
		"no newline":     {journal[:len(journal)-1], 2},
		"torn record":    {journal[:lastRecord+40], 2},
		"events only":    {journal[:lastRecord], 2},
		"zeros":          {append(bytes.Clone(journal), make([]byte, 4096)...), 3},
		"hole in events": {bytes.Replace(journal, []byte(`{"type":"block","run":2`), make([]byte, 23), 1), 1},
	} {
		dir := t.TempDir()
		if err := errors.Join(os.CopyFS(dir, os.DirFS(begun)), os.WriteFile(filepath.Join(dir, journalFile), c.journal, 0o666),
			os.WriteFile(filepath.Join(dir, ".partial-left"), nil, 0o666)); err != nil {
			t.Fatal(err)
		}
		if _, kept := playInto(t, small(nil), dir, -1); kept != c.kept || !reflect.DeepEqual(contents(dir), contents(whole)) {
			t.Errorf("%s: kept %d runs, want %d; or the files differ from an unbroken sweep's", name, kept, c.kept)
		}
	}
}

func TestAFailedAppendStopsTheSweep(t *testing.T) {
	s := must(New(t.Context(), small(nil)))
	store := must(s.Open(t.TempDir(), false))
	store.Close()
	result, err := s.Play(t.Context(), Options{Jobs: 1, Memory: 1, Store: store})
	if !errors.Is(err, os.ErrClosed) || result.Missing != 4 {
		t.Errorf("got %v, with %d runs missing", err, result.Missing)
	}
}

func TestAChangedPayloadBreaksOnlyItsRuns(t *testing.T) {
	a, b := filepath.Join(t.TempDir(), "a"), filepath.Join(t.TempDir(), "b")
	write := func(path, text string) { must(0, os.WriteFile(path, []byte(text), 0o666)) }
	write(a, "one")
	write(b, "two")
	r := small(nil)
	r.Vary = []string{"payload.file=" + a + "," + b}
	s := must(New(t.Context(), r))
	write(a, "new")
	result, err := s.Play(t.Context(), twoJobs)
	if err == nil || !strings.Contains(err.Error(), "has changed") || result.Missing != 2 || len(result.Runs) != 2 {
		t.Errorf("got %v, with %d runs missing", err, result.Missing)
	}
}
