package cli

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const releases = "../../testdata/released/"

// inScratch moves to an empty directory that has copies of some results of the first release.
func inScratch(t *testing.T, released ...string) {
	t.Helper()
	dir := t.TempDir()
	for _, name := range released {
		if err := os.CopyFS(filepath.Join(dir, name), os.DirFS(releases+"2ef71d0/"+name)); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(dir)
}

func succeed(t *testing.T, line string) (output string) {
	t.Helper()
	status, stdout, stderr := runLine(t, line)
	if status != 0 {
		t.Fatalf("%s: status %d\n%s", line, status, stderr)
	}
	return stdout + stderr
}

func filesIn(dir string) map[string]string {
	files := map[string]string{}
	entries, _ := os.ReadDir(dir) // none, if it is not there
	for _, entry := range entries {
		content, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		files[entry.Name()] = string(content)
	}
	return files
}

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestEveryPlotOfTheReleasesIsDrawnAgain(t *testing.T) {
	kept, err := os.ReadDir(releases)
	if err != nil {
		t.Fatal(err)
	}
	for _, release := range kept {
		t.Run(release.Name(), func(t *testing.T) {
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS(releases+release.Name())); err != nil {
				t.Fatal(err)
			}
			t.Chdir(dir)
			drawEveryPlot(t)
		})
	}
}

func drawEveryPlot(t *testing.T) {
	dirs := []string{"sampled-run", "sampled-sweep", "sampled-shard2", "side-chain-run", "side-chain-sweep", "compare-saved"}
	for _, dir := range dirs {
		before := filesIn(dir)
		for name := range before {
			if figure, isPlot := strings.CutSuffix(name, ".svg"); isPlot {
				succeed(t, "plot "+dir+" --figure "+figure+" --out drawn/"+dir+figure+".pdf")
			}
		}
		if !maps.Equal(before, filesIn(dir)) {
			t.Errorf("plotting changed %s", dir)
		}
	}
	drawn := filesIn("drawn")
	for name, want := range map[string]string{
		"sampled-sweepdetection.csv":  `"measured, with 95% interval",1,1,0.806`,
		"sampled-rundetection.csv":    `,withheld,1,0.675`,
		"sampled-shard2detection.csv": ",true\n",
		"side-chain-runledger.csv":    "revoked,miscoded,1,",
		"sampled-runtimes.pdf":        "/FontFile2",
	} {
		if !strings.Contains(drawn[name], want) {
			t.Errorf("%s lacks %q:\n%.500s", name, want, drawn[name])
		}
	}
}

func TestAPlotTakesTheUsersWords(t *testing.T) {
	inScratch(t)
	succeed(t, "sweep withhold --engine model --vary sampling.count=10,30 --vary tree.scheme=rs2d,celestia --out r")
	succeed(t, "plot r --figure MISS --out plain.svg")
	output := succeed(t, "plot r --figure miss --out own.svg --no-title --no-setting --x-label <s> --y-label= --rename celestia=a=b --width 10cm --height 5cm")
	files := filesIn(".")
	for text, want := range map[string][2]bool{
		">Missed attacks against": {true, false}, ">odds of missing an attack<": {true, false}, ">attack: withhold a stopping set of the base layer<": {true, false},
		">Arrows: ": {true, false}, ">Celestia<": {true, false}, ">2D Reed-Solomon<": {true, true}, ">&lt;s&gt;<": {false, true}, ">a=b<": {false, true},
		`width="238.11pt"`: {true, false}, `width="283.465pt" height="141.732pt"`: {false, true},
	} {
		if got := [2]bool{strings.Contains(files["plain.svg"], text), strings.Contains(files["own.svg"], text)}; got != want {
			t.Errorf("%s stands in the plain plot and in the user's: %v, want %v", text, got, want)
		}
	}
	if !strings.Contains(output, "attack: withhold a stopping set") || !strings.Contains(files["own.csv"], "\na=b,30,") || strings.Count(files["own.csv"], "\n") != 5 {
		t.Errorf("the output is\n%s\nand the values\n%s", output, files["own.csv"])
	}
}

func TestAPlotReplacesNothingUnasked(t *testing.T) {
	inScratch(t)
	succeed(t, "run tour --engine model --out r")
	succeed(t, "plot r")
	succeed(t, "plot r")                     // the same bytes
	succeed(t, "plot r --out detection.png") // and the same values
	write(t, "mine.csv", "mine")
	wantRefusals(t, map[string]string{
		"plot r --no-title":                 "detection.pdf exists",
		"plot r --out mine.pdf":             "mine.csv exists",
		"plot r --out r/miss.svg --force":   "part of the results",
		"plot r --out r/phases.pdf --force": "part of the results",
	})
	if files := filesIn("."); files["mine.csv"] != "mine" || files["mine.pdf"]+filesIn("r")["phases.pdf"] != "" {
		t.Error("a refused plot wrote something")
	}
	succeed(t, "plot r --out mine.pdf --force")
}

func TestAPartialResultSaysSoWithoutTitleAndSetting(t *testing.T) {
	inScratch(t, "sampled-shard1")
	succeed(t, "plot sampled-shard1 --no-title --no-setting --out p.svg")
	if !strings.Contains(filesIn(".")["p.svg"], ">Partial results") {
		t.Error("a shard passes for the whole")
	}
}

func TestPlotRefusals(t *testing.T) {
	inScratch(t, "sampled-run", "sampled-sweep", "side-chain-run", "side-chain-sweep", "sampled-shard1")
	write(t, "side-chain-sweep/events.jsonl", filesIn("side-chain-sweep")["events.jsonl"][:3000])
	write(t, "sampled-shard1/events.jsonl", strings.Replace(filesIn("sampled-shard1")["events.jsonl"], `"format":1`, `"format":2`, 1))
	for name, content := range map[string]string{"report.json": "{}", "sweep.json": "{}", "comparison.json": `{"format":1,"schemes":[{}]}`, "results.json": "[1]"} {
		if err := os.Mkdir("only-"+name, 0o777); err != nil {
			t.Fatal(err)
		}
		write(t, filepath.Join("only-"+name, name), content)
	}
	wantRefusals(t, map[string]string{
		"plot":                                          "needs the directory",
		"plot nowhere":                                  "no directory",
		"plot .":                                        "holds no results",
		"plot sampled-run/report.json":                  "such as sampled-run",
		"plot only-report.json":                         "was not written by",
		"plot only-sweep.json":                          "was not written by",
		"plot only-comparison.json":                     "was not written by",
		"plot only-results.json":                        "is damaged",
		"plot side-chain-sweep":                         "is cut off",
		"plot sampled-shard1":                           "format 2",
		"plot sampled-run --figure detektion":           `did you mean "detection"?`,
		"plot side-chain-run --figure miss":             "they have ledger, dispersal and times",
		"plot sampled-run --figure cdf":                 "needs the verdicts.csv",
		"plot sampled-sweep --figure cdf":               "needs the verdicts.csv",
		"plot sampled-run --phase calm":                 "not drawn for single phases",
		"plot sampled-sweep --figure miss --phase calm": `write "withheld" or "miscoded"`,
		"plot sampled-run --out a.jpg":                  "ends in .pdf",
		"plot sampled-run --out=":                       "ends in .pdf",
		"plot sampled-run --width wide":                 "write column, page",
		"plot sampled-run --width NaN":                  "write column, page",
		"plot sampled-run --width 3":                    "too narrow",
		"plot sampled-run --height 1cm":                 "too low",
		"plot sampled-run --font-size 1pt":              "out of range",
		"plot sampled-run --y-min 1e-6":                 "not logarithmic",
		"plot sampled-run --figure miss --y-min 0":      "above 0",
		"plot sampled-run --rename a=b":                 `"predicted"`,
	})
}

func TestTheCDFOfARun(t *testing.T) {
	inScratch(t)
	write(t, "s.yaml", `{seed: 1, tree: {k: 32}, nodes: {light: 4, full: 1}, phases: [{name: calm}, {name: hidden, attacks: [withhold]}]}`)
	succeed(t, "run s.yaml --out r")
	if output := succeed(t, "plot r --figure cdf"); strings.Contains(output, "more of this figure") {
		t.Errorf("the plot has all phases, but the output is\n%s", output)
	}
	succeed(t, "plot r --figure cdf-decode --phase hidden --rename hidden=mine --out one.svg")
	files := filesIn(".")
	if all := files["cdf.csv"]; !strings.Contains(all, "\ncalm,4000,1,") || !strings.Contains(all, "\nhidden,4000,0,") {
		t.Errorf("at the deadline:\n%s", all)
	}
	if one := files["one.svg"]; strings.Contains(one, "calm") || !strings.Contains(one, ">mine: 100.0% never") || !strings.Contains(one, ">deadline<") {
		t.Errorf("one phase:\n%s", one)
	}

	write(t, "r/verdicts.csv", "")
	succeed(t, "plot r --figure times")
	wantRefusals(t, map[string]string{
		"plot r --figure cdf":              "verdicts.csv is damaged",
		"plot r --figure cdf --phase none": `write "calm" or "hidden"`,
	})
	succeed(t, "run s.yaml --engine model --out r --force")
	wantRefusals(t, map[string]string{"plot r --figure cdf": "needs the verdicts.csv"})
}

func TestAComparisonIsKeptAndPlotted(t *testing.T) {
	inScratch(t)
	succeed(t, "compare --k 512 --layers 6 --symbol-size 64 --schemes prpcmt,rs2d,uncoded --samples 30 --out c")
	for _, figure := range []string{"miss", "proof"} {
		succeed(t, "plot c --figure "+figure)
	}
	files := filesIn(".")
	// The tour's 67.3%. A scheme without a code has no proof, and so no bar.
	if !strings.Contains(files["miss.csv"], "\npolar tree,30,0.32720") || !strings.Contains(files["proof.csv"], ",2D Reed-Solomon,") || strings.Contains(files["proof.csv"], "uncoded") {
		t.Errorf("%.900s\n%s", files["miss.csv"], files["proof.csv"])
	}
	if kept := filesIn("c"); !strings.Contains(kept["comparison.csv"], ",32,true,30,0.67279") || !strings.Contains(kept["index.html"], "with 30 samples") {
		t.Errorf("%s", kept["comparison.csv"])
	}
	wantRefusals(t, map[string]string{"compare 1KB --out c": "not empty"})
}
