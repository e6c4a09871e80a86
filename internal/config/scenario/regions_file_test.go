package scenario

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const pings = ",us,eu,asia\nus,10,80,150\neu,84,,\nasia,,200,6\n"

func writeIn(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func inMilliseconds(regions Regions) string {
	var rows [][]int64
	for _, row := range regions.Latencies() {
		var cells []int64
		for _, latency := range row {
			cells = append(cells, int64(latency/time.Millisecond))
		}
		rows = append(rows, cells)
	}
	return fmt.Sprint(regions.Names(), rows)
}

func TestRegionsComeFromAFileBesideTheScenarioAndAreSavedAsNumbers(t *testing.T) {
	dir := t.TempDir()
	file := writeIn(t, dir, "pings.csv", pings)
	path := writeIn(t, dir, "s.yaml", onePhase+"network: {regions: {file: pings.csv, round_trip: true}, producer: {region: asia}}")
	load := func(sets ...string) *Scenario {
		s, err := LoadFile(mustParse(t, onePhase).Registry(), path, sets)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	all, some := load(), load("network.regions.shares={asia: 75%, eu: 25%}", "network.regions.within=7ms", "network.regions.round_trip=false")
	same(t, inMilliseconds(all.Network.Regions), "[us eu asia] [[5 40 75] [42 0 100] [75 100 3]]")
	same(t, all.Network.Regions[1].Share, 1.0/3)
	same(t, inMilliseconds(some.Network.Regions), "[eu asia] [[7 200] [200 6]]")
	same(t, some.Network.Regions[1].Share, 0.75)
	if err := os.Remove(file); err != nil {
		t.Fatal(err)
	}
	readsBack(t, all)
	readsBack(t, some)
}

func TestSettingAFileReplacesOtherRegionsButNotOneCalledFile(t *testing.T) {
	set := "network.regions.file=" + writeIn(t, t.TempDir(), "pings.csv", pings)
	for _, before := range []string{"", "network: {regions: world}", "network: {regions: [{name: a, share: 1, latency: {a: 1ms}}]}"} {
		same(t, mustParse(t, onePhase+before, set).Network.Regions.Names(), []string{"us", "eu", "asia"})
	}
	const called = "network: {regions: [{name: file, share: 1, latency: {file: 1ms}}], light: {region: file}}"
	for _, set := range []string{"network.regions.file.latency.file=3ms", "network.regions.file={name: file, share: 1, latency: {file: 3ms}}"} {
		same(t, inMilliseconds(mustParse(t, onePhase+called, set).Network.Regions), "[file] [[3]]")
	}
}

func TestAFileOfRegionsIsRefusedWithOneCause(t *testing.T) {
	dir := t.TempDir()
	writeIn(t, dir, "pings.csv", pings)
	writeIn(t, dir, "gap.csv", "a,b,1\nb,c,1\n")
	var long strings.Builder
	for a := range 100 {
		for b := range a {
			fmt.Fprintf(&long, "%0200dx,%0200dx,1\n", a, b)
		}
	}
	writeIn(t, dir, "long.csv", long.String())
	for regions, want := range map[string]string{
		"{file: none.csv}":                     "does not exist",
		"{file: .}":                            "is a directory",
		"{round_trip: true}":                   "file",
		"{file: gap.csv}":                      `gap.csv:1: no latency is given between "a" and "c"`,
		"{file: pings.csv, shares: {asai: 1}}": `has no region "asai"`,
		"{file: pings.csv, shares: {us: 0.5}}": "the shares add up to 50%",
		"{file: long.csv}":                     "more than a saved scenario can hold",
	} {
		_, err := Parse(mustParse(t, onePhase).Registry(), "s.yaml", []byte(onePhase+"network: {light: {region: us}, regions: "+regions+"}"), dir, nil)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got %v, want %s", regions, err, want)
		}
	}
}
