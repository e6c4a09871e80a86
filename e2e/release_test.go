package e2e

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	flagLine   = regexp.MustCompile(`(?m)^ +(?:-\w, )?(--[\w-]+)`)
	seriesLine = regexp.MustCompile(`(?m)^(pcmtnet_\w+(?:\{.*\})?) `)
	// These labels name the run, or depend on what happened to be sent.
	runLabels = regexp.MustCompile(`\b(version|message|moment|phase|spared)="[^"]*"`)
)

// namesIn lists what a program may rely on in a file: flags, series, columns by number, or fields.
func namesIn(t *testing.T, file string, content []byte) []string {
	t.Helper()
	var names []string
	switch {
	case path.Ext(file) == ".help":
		for _, match := range flagLine.FindAllSubmatch(content, -1) {
			names = append(names, string(match[1]))
		}
	case strings.HasSuffix(file, "-metrics"):
		for _, match := range seriesLine.FindAllSubmatch(content, -1) {
			names = append(names, runLabels.ReplaceAllString(string(match[1]), "$1"))
		}
	case path.Ext(file) == ".csv":
		header, err := csv.NewReader(bytes.NewReader(content)).Read()
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		for i, column := range header {
			if column == "partial" && i == len(header)-1 {
				names = append(names, "partial, the last column")
			} else {
				names = append(names, fmt.Sprintf("%s, column %d", column, i+1))
			}
		}
	case path.Ext(file) == ".json" || path.Ext(file) == ".jsonl":
		for values := json.NewDecoder(bytes.NewReader(content)); values.More(); {
			var value any
			if err := values.Decode(&value); err != nil {
				t.Fatalf("%s: %v", file, err)
			}
			walkJSON("", value, func(field string, _ any) { names = append(names, field) })
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

// walkJSON visits every value with its path. The items of a list share one.
func walkJSON(at string, value any, visit func(at string, value any)) {
	visit(at, value)
	switch value := value.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			walkJSON(at+"."+key, value[key], visit)
		}
	case []any:
		for _, item := range value {
			walkJSON(at+"[]", item, visit)
		}
	}
}

func mustHaveAll(t *testing.T, where string, got, want []string) {
	t.Helper()
	for _, name := range want {
		if !slices.Contains(got, name) {
			t.Errorf("%s has lost %s", where, name)
		}
	}
}

// eachRelease runs a subtest in a copy of what each release wrote.
func eachRelease(t *testing.T, test func(t *testing.T, then workplace)) {
	releases, err := os.ReadDir(released)
	if err != nil || len(releases) == 0 {
		t.Fatalf("no release is kept: %v", err)
	}
	for _, release := range releases {
		t.Run(release.Name(), func(t *testing.T) {
			then := workplace{t: t, dir: t.TempDir()}
			if err := os.CopyFS(then.dir, os.DirFS(path.Join(released, release.Name()))); err != nil {
				t.Fatal(err)
			}
			test(t, then)
		})
	}
}

func TestReleasedFlagsFieldsColumnsAndMetricsAreKept(t *testing.T) {
	t.Parallel()
	today := t.TempDir()
	writeOutputs(workplace{t: t, dir: today})
	eachRelease(t, func(t *testing.T, then workplace) {
		now := workplace{t: t, dir: today}
		kept := 0
		err := fs.WalkDir(os.DirFS(then.dir), ".", func(file string, entry fs.DirEntry, err error) error {
			onlyRecorded := file == "schema.json" || path.Ext(file) == ".report" || path.Ext(file) == ".zip"
			if err == nil && !entry.IsDir() && !onlyRecorded {
				want := namesIn(t, file, then.read(file))
				mustHaveAll(t, file, namesIn(t, file, now.read(file)), want)
				kept += len(want)
			}
			return err
		})
		if err != nil || kept < 1000 {
			t.Errorf("compared only %d names: %v", kept, err)
		}
	})
}

// keysIn lists a schema's keys with their words and defaults.
func keysIn(t *testing.T, text []byte) (keys []string) {
	t.Helper()
	type section struct {
		Ref         string `json:"$ref"`
		Default     json.RawMessage
		Enum        []json.RawMessage
		Items       *section
		AnyOf       []section
		Properties  map[string]section
		Definitions map[string]section
	}
	var root section
	if err := json.Unmarshal(text, &root); err != nil {
		t.Fatal(err)
	}
	var walk func(string, section)
	walk = func(key string, s section) {
		keys = append(keys, key, fmt.Sprintf("%s, by default %s", key, s.Default))
		for _, word := range s.Enum {
			keys = append(keys, fmt.Sprintf("%s: %s", key, word))
		}
		for name, inner := range s.Properties {
			walk(key+"."+name, inner)
		}
		for _, form := range s.AnyOf {
			walk(key, form)
		}
		if s.Items != nil {
			walk(key+"[]", *s.Items)
		}
		if s.Ref != "" {
			walk(key, root.Definitions[path.Base(s.Ref)])
		}
	}
	walk("", root)
	return keys
}

func TestReleasedScenarioKeysAreKept(t *testing.T) {
	got := keysIn(t, workplace{t: t, dir: repoRoot}.read("scenarios/schema.json"))
	eachRelease(t, func(t *testing.T, then workplace) {
		want := keysIn(t, then.read("schema.json"))
		if !slices.Contains(want, `.phases[].attacks[].withhold.pattern: "random"`) {
			t.Fatalf("the keys were not found: %q", want)
		}
		mustHaveAll(t, "the schema", got, want)
	})
}

// countsIn lists the verdicts and other counts of a stored result.
func countsIn(t *testing.T, text []byte) (counts []string) {
	t.Helper()
	var result any
	if err := json.Unmarshal(text, &result); err != nil {
		t.Fatal(err)
	}
	counted := regexp.MustCompile(`\.(seed|blocks|rate|predicted|(light|full|oracle)\..*)$`)
	walkJSON("", result, func(at string, value any) {
		if number, ok := value.(float64); ok && counted.MatchString(at) {
			counts = append(counts, fmt.Sprintf("%s = %.12g", at, number))
		}
	})
	if len(counts) < 20 {
		t.Fatalf("only the counts %q", counts)
	}
	return counts
}

func TestWhatTheReleasesSavedStillOpens(t *testing.T) {
	t.Parallel()
	eachRelease(t, savedResultsOpen)
}

func savedResultsOpen(t *testing.T, w workplace) {
	for name := range keptScenarios {
		same := func(what string, result []byte, file string) {
			got := countsIn(t, result)
			want := countsIn(t, w.read(name+file))
			// A count that the release did not have must be 0.
			got = slices.DeleteFunc(got, func(count string) bool {
				at, zero := strings.CutSuffix(count, " = 0")
				return zero && !slices.ContainsFunc(want, func(old string) bool { return strings.HasPrefix(old, at+" = ") })
			})
			if !slices.Equal(got, want) {
				t.Errorf("%s, %s:\n got %q\nwant %q", name, what, got, want)
			}
		}
		same("the shards merged", w.must("pcmtnet", "sweep", "merge", name+"-shard1", name+"-shard2", "--json"), "-sweep/sweep.json")
		same("the sweep repeated", w.must("pcmtnet", "sweep", name+"-sweep/scenario.yaml", "--seed=1", "--engine=model", "--vary=nodes.full=1,2", "--repeats=2", "--json"),
			"-sweep/sweep.json")
		same("the run repeated", w.must("pcmtnet", "run", name+"-run/scenario.yaml", "--json"), "-run/report.json")
		if out := w.must("pcmtnet", "init", name+".yaml", "--dir", name+"-net"); !bytes.Contains(out, []byte("already holds")) {
			t.Errorf("%s: init said %s", name, out)
		}
	}
}
