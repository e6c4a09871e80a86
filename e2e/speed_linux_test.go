package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"syscall"
	"testing"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/pcmtnet/pcmtnet/report"
)

const releasedCommit = "2ef71d0"

func honestBlocks(light int) string {
	return fmt.Sprintf(`{seed: 1, payload: {random: 1024KB}, nodes: {light: %d, full: 3}, sampling: {count: 20},
phases: [{blocks: 10, expect: {undecided: 0, false_alarms: 0, rejected: 0}}]}`, light)
}

const rebuiltSquares = `{seed: 1, tree: {scheme: rs2d, k: 4096, rate: 0.25}, nodes: {light: 1129}, sampling: {count: 20},
phases: [{blocks: 500, attacks: [withhold: {pattern: all, from: full}]}]}`

// timedRun is a command that plays a scenario, and what it took each time.
type timedRun struct {
	binary, engine, scenario string

	seconds []float64
	// peak is the most resident memory of any time, in bytes.
	peak   float64
	report report.Report
}

// play fails unless the scenario's expectations hold.
func (r *timedRun) play(b *testing.B) {
	file := filepath.Join(b.TempDir(), "scenario.yaml")
	if err := os.WriteFile(file, []byte(r.scenario), 0o600); err != nil {
		b.Fatal(err)
	}
	var stderr bytes.Buffer
	cmd := exec.CommandContext(b.Context(), r.binary, "run", file, "--engine", r.engine, "--json")
	cmd.Stderr = &stderr
	began := time.Now()
	out, err := cmd.Output()
	r.seconds = append(r.seconds, time.Since(began).Seconds())
	if err == nil {
		err = json.Unmarshal(out, &r.report)
	}
	if err != nil {
		b.Fatalf("%s: %v\n%s", cmd, err, &stderr)
	}
	r.peak = max(r.peak, 1024*float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss))
}

func (r *timedRun) median() float64 { return slices.Sorted(slices.Values(r.seconds))[len(r.seconds)/2] }

// playInTurn plays all runs in each round, so that a change in the machine's speed hits them alike.
func playInTurn(b *testing.B, runs map[string]*timedRun, order ...string) {
	for b.Loop() {
		for _, name := range order {
			runs[name].play(b)
		}
	}
	b.ReportMetric(0, "ns/op")
	for _, name := range order {
		b.ReportMetric(runs[name].median(), name+"-s")
		b.ReportMetric(runs[name].peak/1e9, name+"-GB")
		b.Logf("%s: %.2f s", name, runs[name].seconds)
	}
}

func buildRelease(b *testing.B) (binary string) {
	dir := b.TempDir()
	cmd := exec.Command("sh", "-ec", `git archive "$1" | tar -x -C "$2"; cd "$2"; go build -o pcmtnet ./cmd/pcmtnet`, "sh", releasedCommit, dir)
	cmd.Dir = repoRoot
	if out, err := cmd.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	return filepath.Join(dir, "pcmtnet")
}

func buildToday(b *testing.B) (binary string) {
	dir, err := binDir()
	if err != nil {
		b.Fatal(err)
	}
	return filepath.Join(dir, "pcmtnet")
}

// BenchmarkAgainstTheRelease times whole commands, and fails if they do not give the release's verdicts.
func BenchmarkAgainstTheRelease(b *testing.B) {
	release, today := buildRelease(b), buildToday(b)
	compare := func(b *testing.B, scenario string, engines ...string) {
		old := &timedRun{binary: release, engine: engines[0], scenario: scenario}
		runs := map[string]*timedRun{"release": old}
		for _, engine := range engines {
			runs[engine] = &timedRun{binary: today, engine: engine, scenario: scenario}
		}
		playInTurn(b, runs, append([]string{"release"}, engines...)...)
		for _, engine := range engines {
			b.ReportMetric(old.median()/runs[engine].median(), engine+"-x")
			got, want := runs[engine].report.Phases[0], old.report.Phases[0]
			if got.Light != want.Light || !reflect.DeepEqual(got.Full, want.Full) || !reflect.DeepEqual(got.Recovery, want.Recovery) {
				b.Errorf("%s gives %+v, and the release %+v", engine, got.Figures, want.Figures)
			}
		}
	}
	b.Run("nodes", func(b *testing.B) { compare(b, honestBlocks(1000), "sim", "thin") })
	b.Run("model", func(b *testing.B) { compare(b, rebuiltSquares, "model") })
}

// custodyBlocks gossips blocks to light nodes that keep 8 of 128 groups.
func custodyBlocks(light, blocks int, size string) string {
	return fmt.Sprintf(`{seed: 1, payload: {random: %s}, route: custody,
sampling: {strategy: custody}, nodes: {light: %d, full: 10}, timing: {block_time: 12s, sample_timeout: 4s},
network: {latency: 50ms, up: 50Mbit, down: 50Mbit, producer: {up: 100Mbit}, full: {up: 1Gbit, down: 1Gbit}},
phases: [{blocks: %d, expect: {undecided: 0, rejected: 0, stalled: 0}}]}`, size, light, blocks)
}

// BenchmarkDiscrete compares it with thin on 1,000 light nodes, and with itself on ten times as many, over one block and five.
func BenchmarkDiscrete(b *testing.B) {
	b.Run("one", func(b *testing.B) { benchmarkDiscrete(b, 1) })
	b.Run("five", func(b *testing.B) { benchmarkDiscrete(b, 5) })
}

func benchmarkDiscrete(b *testing.B, blocks int) {
	today := buildToday(b)
	thin := &timedRun{binary: today, engine: "thin", scenario: custodyBlocks(1000, blocks, "2MB")}
	small := &timedRun{binary: today, engine: "discrete", scenario: thin.scenario}
	large := &timedRun{binary: today, engine: "discrete", scenario: custodyBlocks(10_000, blocks, "2MB")}
	playInTurn(b, map[string]*timedRun{"thin": thin, "1000": small, "10000": large}, "thin", "1000", "10000")
	b.ReportMetric(thin.median()/small.median(), "x-speed")
	b.ReportMetric(thin.peak/small.peak, "x-less-memory")
	b.ReportMetric(large.median()/small.median(), "x-time")
}

// BenchmarkMainnet compares the honest block of that scenario on discrete with one of 1,000 custody nodes on thin.
func BenchmarkMainnet(b *testing.B) {
	today := buildToday(b)
	thin := &timedRun{binary: today, engine: "thin", scenario: custodyBlocks(1000, 1, "2MB")}
	mainnet := &timedRun{binary: today, engine: "discrete", scenario: firstPhaseOf(b, "mainnet")}
	playInTurn(b, map[string]*timedRun{"thin": thin, "mainnet": mainnet}, "thin", "mainnet")
	b.ReportMetric(mainnet.median()/thin.median(), "x-time")
	if phases := mainnet.report.Phases; len(phases) != 1 || phases[0].Blocks != 1 {
		b.Errorf("mainnet has played %+v, want one block", phases)
	}
}

// firstPhaseOf returns a built-in scenario without its other phases.
func firstPhaseOf(b *testing.B, name string) string {
	text, err := os.ReadFile(filepath.Join(repoRoot, "scenarios", name+".yaml"))
	if err != nil {
		b.Fatal(err)
	}
	var keys map[string]yaml.Node
	if err := yaml.Unmarshal(text, &keys); err != nil {
		b.Fatal(err)
	}
	phases := keys["phases"]
	phases.Content = phases.Content[:1]
	keys["phases"] = phases
	if text, err = yaml.Marshal(keys); err != nil {
		b.Fatal(err)
	}
	return string(text)
}

// BenchmarkLargestNetwork has 100,000 light nodes judge one block on discrete.
func BenchmarkLargestNetwork(b *testing.B) {
	run := &timedRun{binary: buildToday(b), engine: "discrete", scenario: custodyBlocks(100_000, 1, "2MB")}
	playInTurn(b, map[string]*timedRun{"100000": run}, "100000")
}

// BenchmarkCustody gossips blocks of 2.75 MB on thin. A block's time includes its share of the start.
func BenchmarkCustody(b *testing.B) {
	const blocks = 5
	run := &timedRun{binary: buildToday(b), engine: "thin", scenario: custodyBlocks(1000, blocks, "2.75MB")}
	playInTurn(b, map[string]*timedRun{"custody": run}, "custody")
	b.ReportMetric(run.median()/blocks, "s/block")
	b.ReportMetric(*run.report.Overhead.ProducerUpload, "x-upload")
	b.ReportMetric(run.report.Phases[0].Times.Samples.P99/1000, "s-to-99%")
}

// BenchmarkThinScaling compares 20,000 light nodes with 2,000, and fails on any undecided verdict or false alarm.
func BenchmarkThinScaling(b *testing.B) {
	today := buildToday(b)
	small := &timedRun{binary: today, engine: "thin", scenario: honestBlocks(2000)}
	large := &timedRun{binary: today, engine: "thin", scenario: honestBlocks(20_000)}
	playInTurn(b, map[string]*timedRun{"2000": small, "20000": large}, "2000", "20000")
	b.ReportMetric(large.median()/small.median(), "x-time")
}
