package cli

import (
	"compress/gzip"
	"encoding/csv"
	"io"
	"maps"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const racyScenario = `{seed: 5, tree: {k: 64}, payload: {transfers: 20}, nodes: {light: 30, full: 3}, route: custody, custody: {groups: 8, per_node: 3},
timing: {sample_timeout: 1s, fraud_window: 1s}, network: {regions: world, jitter: 20ms, loss: 3%, up: 2Mbit, topology: {peers: 12}},
phases: [{blocks: 3, events: [churn: {share: 0.2}]}, {blocks: 2, attacks: [withhold, release, false_proofs]}, {attacks: [miscode]}]}`

func TestASeedGivesTheSameBytesOnAnyNumberOfCores(t *testing.T) {
	inScratch(t)
	write(t, "racy.yaml", racyScenario)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	play := func(cores int, flags string) map[string]string {
		runtime.GOMAXPROCS(cores)
		if err := os.RemoveAll("out"); err != nil {
			t.Fatal(err)
		}
		status, stdout, stderr := runLine(t, "run racy.yaml --engine discrete --json --out out --trace out/trace.csv.gz"+flags)
		files := filesIn("out")
		if status != 0 || !strings.Contains(stdout, "verdicts hung on races") || strings.Contains(stdout, "may not repeat") {
			t.Fatalf("status %d\n%s%s", status, stdout, stderr)
		}
		files["stdout"] = stdout
		return files
	}
	first, second, other := play(1, ""), play(4, ""), play(4, " --seed 6")
	differing := 0
	for _, name := range slices.Sorted(maps.Keys(first)) {
		if first[name] != second[name] {
			t.Errorf("%s differs between two runs", name)
		}
		if first[name] != other[name] {
			differing++
		}
	}
	if len(first) != len(second) || differing < 8 {
		t.Errorf("there are %d and %d files, of which another seed changes %d", len(first), len(second), differing)
	}
}

func readTrace(t *testing.T, path string) (rows [][]string) {
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var r io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		r, err = gzip.NewReader(file)
	}
	if err == nil {
		rows, err = csv.NewReader(r).ReadAll()
	}
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestATraceHasARowForEachMessage(t *testing.T) {
	inScratch(t)
	write(t, "small.yaml", `{seed: 1, tree: {k: 16}, nodes: {light: 2, full: 1}, route: custody, custody: {groups: 2, per_node: 2}, network: {latency: 25ms}, phases: [{}]}`)
	succeed(t, "run small.yaml --engine discrete --trace new/trace.csv")
	succeed(t, "run small.yaml --engine discrete --trace trace.csv.gz")
	rows := readTrace(t, "new/trace.csv")
	if !slices.EqualFunc(rows, readTrace(t, "trace.csv.gz"), slices.Equal) || strings.Join(rows[0], ",") != "sent_ms,received_ms,from,to,message,slot,group,bytes,duplicate" {
		t.Fatalf("the header is %v, or the compressed rows differ", rows[0])
	}
	var news []string
	for _, row := range rows[1:] {
		sent, _ := strconv.ParseFloat(row[0], 64)
		received, _ := strconv.ParseFloat(row[1], 64)
		if took := received - sent; took < 24.998 || took > 25.002 {
			t.Errorf("%v did not take the link's 25 ms", row)
		}
		if slices.Contains(row, "") {
			t.Errorf("%v has an empty cell, by which a reader may take numbers for text", row)
		}
		if row[4] == "group" && row[8] == "false" {
			news = append(news, strings.Join(row[2:7], " "))
		}
	}
	slices.Sort(news)
	want := []string{
		"full-0 light-0 group 1 0", "full-0 light-0 group 1 1", "full-0 light-1 group 1 0", "full-0 light-1 group 1 1",
		"producer full-0 group 1 0", "producer full-0 group 1 1",
	}
	if !slices.Equal(news, want) {
		t.Errorf("the first copies are %q", news)
	}
}

func TestATraceReplacesNothingByMistake(t *testing.T) {
	inScratch(t)
	const scenario = "{seed: 1, tree: {k: 16}, nodes: {light: 2}, phases: [{}]}"
	write(t, "s.yaml", scenario)
	write(t, "old.csv", "old")
	wantRefusals(t, map[string]string{
		"run s.yaml --engine discrete --trace old.csv":                      "pass --force",
		"run s.yaml --trace old.csv --force":                                "use --engine discrete",
		"run s.yaml --engine discrete --trace s.yaml --force":               "is the scenario",
		"run s.yaml --engine discrete --trace . --force":                    "not a plain file",
		"run s.yaml --engine discrete --trace=":                             "needs the name of a file",
		"run s.yaml --engine discrete --trace=-":                            "needs the name of a file",
		"run s.yaml --engine discrete --out out --trace out/verdicts.csv":   "part of the results",
		"run s.yaml --engine discrete --set seed=x --trace old.csv --force": "seed",
		"run s.yaml --engine discrete --clock real":                         "no real clock",
	})
	if files := filesIn("."); len(files) != 2 || files["old.csv"] != "old" || files["s.yaml"] != scenario {
		t.Fatalf("the refusals left %v", files)
	}
	succeed(t, "run s.yaml --engine discrete --trace old.csv --force")
	if len(readTrace(t, "old.csv")) < 10 {
		t.Error("the trace was not replaced")
	}
}

func TestATraceThatCannotBeWrittenFailsTheRun(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("there is no full device")
	}
	if status, _, stderr := runLine(t, "run tour --engine discrete --trace /dev/full"); status != 1 || !strings.Contains(stderr, "the trace /dev/full is not whole") {
		t.Errorf("status %d: %s", status, stderr)
	}
}
