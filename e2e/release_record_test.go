package e2e

import (
	"bytes"
	"encoding/json"
	"flag"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// released has a directory for each release, named after its commit, with what its binaries wrote.
const released = repoRoot + "/testdata/released"

var recordOf = flag.String("record", "", "write the directory in testdata/released for this `commit`")

const quickTiming = "timing: {block_time: 250ms, sample_timeout: 2s, fraud_window: 1s}\nnetwork: {latency: 1ms}\n"

// These scenarios fill every part of a report between them.
var keptScenarios = map[string]string{
	"sampled": quickTiming + `seed: 1
tree: {k: 32}
payload: {transfers: 4}
nodes: {light: 8, full: 2}
sampling: {count: 20}
phases:
  - {name: calm, expect: {false_alarms: 0}}
  - {name: withheld, blocks: 2, share: 0.5, attacks: [withhold]}
  - {name: recovered, attacks: [withhold: {pattern: all, from: full}]}
  - {name: miscoded, attacks: [miscode]}`,
	"side-chain": quickTiming + `seed: 1
tree: {k: 32}
payload: {transfers: 4}
nodes: {full: 2}
oracle: {nodes: 5, beta: 0.2}
phases: [{name: calm}, {name: miscoded, attacks: [miscode]}]`,
}

var (
	helpPages = []string{
		"producer", "fullnode", "lightnode", "oraclenode", "ledger", "pcmtnet", "pcmtnet run", "pcmtnet check", "pcmtnet sweep", "pcmtnet sweep merge",
		"pcmtnet scenarios", "pcmtnet design", "pcmtnet compare", "pcmtnet init", "pcmtnet observe", "pcmtnet health", "pcmtnet plot",
	}
	routes = []string{"/metrics", "/api/report", "/api/blocks", "/api/nodes", "/api/attack", "/api/phases.csv", "/api/blocks.csv", "/api/nodes.csv"}
)

// must runs a command that has to succeed, and returns its standard output.
func (w workplace) must(binary string, args ...string) []byte {
	w.t.Helper()
	var stderr bytes.Buffer
	cmd := w.command(w.t.Context(), binary, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		w.t.Fatalf("%s: %v\n%s", cmd, err, &stderr)
	}
	return out
}

// writeOutputs has the binaries write one of everything that programs may read.
func writeOutputs(w workplace) {
	for _, page := range helpPages {
		words := strings.Fields(page)
		w.write(strings.Join(words, "-")+".help", w.must(words[0], append(words[1:], "--help")...))
	}
	w.write("design.json", w.must("pcmtnet", "design", "--block-size=20KB", "--json"))
	w.write("compare.json", w.must("pcmtnet", "compare", "--k=32", "--symbol-size=64", "--json", "--out=compare-saved"))
	for name, text := range keptScenarios {
		file := name + ".yaml"
		w.write(file, []byte(text+"\n"))
		w.must("pcmtnet", "run", file, "--out", name+"-run")
		for _, shard := range []string{"1", "2"} {
			w.must("pcmtnet", "sweep", file, "--engine=model", "--vary=nodes.full=1,2", "--repeats=2", "--shard="+shard+"/2", "--out", name+"-shard"+shard)
		}
		w.must("pcmtnet", "sweep", "merge", name+"-shard1", name+"-shard2", "--out", name+"-sweep")
		w.must("pcmtnet", "init", file, "--dir", name+"-net")
		w.writeRoutes(name, file)
	}
	for _, n := range keptNetworks {
		n.init(w)
	}
	node := w.start("fullnode", anyPort, "--dir=sampled-net", "--producer=")
	w.writeAnswer("fullnode", node.url(), "/metrics")
	node.kill()
}

// writeRoutes plays a scenario on the page, and keeps what its routes answer at the end.
func (w workplace) writeRoutes(name, file string) {
	p := &process{cmd: w.command(w.t.Context(), "pcmtnet", "run", file, "--dashboard", "--listen=127.0.0.1:0")}
	p.cmd.Stderr = p
	if err := p.cmd.Start(); err != nil {
		w.t.Fatal(err)
	}
	defer p.kill()
	const ended = "the script has ended; "
	eventually(w.t, "the end of "+file, func() error { return unless(strings.Contains(p.text(), "until Ctrl-C"), "%s", p.text()) })
	_, rest, _ := strings.Cut(p.text(), ended)
	for _, route := range routes {
		w.writeAnswer(name, strings.Fields(rest)[0], route)
	}
}

func (w workplace) writeAnswer(name, url, route string) {
	status, body, err := request(http.MethodGet, url+route, "")
	if err != nil || status != http.StatusOK {
		w.t.Fatalf("%s: status %d, %v", route, status, err)
	}
	if name += strings.ReplaceAll(route, "/", "-"); json.Valid([]byte(body)) {
		name += ".json"
	}
	w.write(name, []byte(body))
}

func TestRecordARelease(t *testing.T) {
	if *recordOf == "" {
		t.Skip("give -record to add a release to testdata/released")
	}
	checkout, bin := t.TempDir(), t.TempDir()
	build := exec.Command("sh", "-ec", `git archive "$1" | tar -x -C "$2"; cd "$2"; go build -o "$3" ./cmd/...`, "sh", *recordOf, checkout, bin)
	build.Dir = repoRoot
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}

	w := workplace{t: t, dir: t.TempDir(), bin: bin}
	writeOutputs(w)
	var packs []func()
	for _, n := range keptNetworks {
		packs = append(packs, n.record(w))
	}
	w.write("schema.json", workplace{t: t, dir: checkout}.read("scenarios/schema.json"))
	for line := range strings.Lines(string(w.must("pcmtnet", "scenarios"))) {
		name, engine := strings.Fields(line)[0], "sim"
		if bytes.Contains(w.must("pcmtnet", "scenarios", name), []byte("unlinkable: true")) {
			engine = "model"
		} else if name == "peerdas" || name == "celestia" {
			engine = "thin"
		}
		var report bytes.Buffer
		if err := json.Compact(&report, w.must("pcmtnet", "run", name, "--engine", engine, "--json")); err != nil {
			t.Fatal(err)
		}
		w.write(name+".report", append(report.Bytes(), '\n'))
	}
	for _, pack := range packs {
		pack()
	}

	// Pages and plots are for people, and large. Their names stay.
	for _, pattern := range []string{"*/*.svg", "*/*.html"} {
		files, _ := filepath.Glob(w.path(pattern)) // the patterns are well formed
		for _, file := range files {
			if err := os.Truncate(file, 0); err != nil {
				t.Fatal(err)
			}
		}
	}
	dir := filepath.Join(released, *recordOf)
	if err := os.RemoveAll(dir); err != nil {
		t.Fatal(err)
	}
	if err := os.CopyFS(dir, os.DirFS(w.dir)); err != nil {
		t.Fatal(err)
	}
}
