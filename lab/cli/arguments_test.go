package cli

import (
	"strings"
	"testing"
)

func TestSlipsGetWhatWouldWork(t *testing.T) {
	wantRefusals(t, map[string]string{
		"run":                                           "as in: pcmtnet run tour",
		"check":                                         "check needs a scenario",
		"sweep":                                         "as in: pcmtnet sweep detection",
		"run tour withhold":                             `"withhold" is one word too many`,
		"run --set nodes.light 10":                      "did you mean --set nodes.light=10?",
		"run --set nodes.light 10 tour":                 "did you mean --set nodes.light=10?",
		"run tour --set nodes.light= 10":                "did you mean --set nodes.light=10?",
		"run missing.yaml --set description=":           "missing.yaml: no such file",
		"design 1MB --set description=":                 "name one",
		"run tour --set nodes.light = 10":               "did you mean --set nodes.light=10?",
		"run tour nodes.light=10":                       "did you mean --set nodes.light=10?",
		"run tour --set tree={k: 4}":                    "put quotes around",
		"run tour --nodes.light=10":                     "--set nodes.light=VALUE",
		"run tour --set withhold.spare=1":               "as in phases.0.attacks.withhold.spare",
		"run tour --set sample_timeout=1s":              "as in timing.sample_timeout",
		"run tour --engin model":                        "did you mean --engine?",
		"run tour -engine model":                        "did you mean --engine?",
		"sweep merge a --otu b":                         "did you mean --out?",
		"tour":                                          "did you mean: pcmtnet run tour",
		"tour --engine model":                           "did you mean: pcmtnet run tour",
		"detection":                                     "did you mean: pcmtnet sweep detection",
		"rnu":                                           `did you mean "run"?`,
		"run detection":                                 "'pcmtnet sweep detection'",
		"scenarios stalling":                            "'pcmtnet sweep stalling'",
		"sweep withhold --vary sampling.count 1,2":      "did you mean --vary sampling.count=1,2?",
		"sweep withhold --vary sampling.count=10-50":    "as in 10..50",
		"sweep withhold --vary sampling.count=10...50":  "as in 10..50",
		"sweep withhold --vary sampling.count=10:50:5":  "as in 10..50:5",
		"sweep withhold --vary network.latency=1ms-5ms": "as in 1ms..5ms",
		"design 10XB":                                   "is not a size",
		"design 1MB --block-size 2MB":                   "keep one",
		"design 1MB --set tree.k=4":                     "name one",
		"design tour --k 4":                             "--set tree.k=",
		"design towr":                                   `did you mean "tour"?`,
	})
}

func TestWhatANewcomerTypesWorks(t *testing.T) {
	for line, want := range map[string]string{
		"":                                  "Available Commands",
		"version":                           "pcmtnet version ",
		"run tour --engine MODEL --details": "withheld 663 1337 663 0 1337 94.2 KB",
		"compare 20KB --schemes RS2D":       "A block of 20 KB",
		// A name may look like a range.
		"sweep withhold --engine model --vary name=1-2,3-4": "2 points",
	} {
		if status, stdout, stderr := runLine(t, line); status != 0 || !strings.Contains(strings.Join(strings.Fields(stdout), " "), want) {
			t.Errorf("%s: status %d\n%s%s", line, status, stdout, stderr)
		}
	}
}

func TestASweepPrintsOnlyTheCommandsOfFailedRuns(t *testing.T) {
	const line = "sweep withhold --engine model --vary sampling.count=1,800 --set phases.attack.expect.fooled="
	if _, stdout, _ := runLine(t, line+"null"); !strings.HasPrefix(stdout, "withhold: ") || strings.Contains(stdout, "pcmtnet run") {
		t.Errorf("with no failure:\n%s", stdout)
	}
	if _, stdout, _ := runLine(t, line+"0"); strings.Count(stdout, "pcmtnet run") != 1 || !strings.HasSuffix(stdout, "--set sampling.count=1  # run 1\n") {
		t.Errorf("with one failure:\n%s", stdout)
	}
}

func TestDesignTakesASizeOrAScenario(t *testing.T) {
	for short, long := range map[string]string{
		"design 100KB":    "design --block-size 100KB",
		"design withhold": "design --k 512 --layers 6 --symbol-size 64 --samples 30",
		"design withhold --set tree.scheme=rs2d --samples 5":                        "design --scheme rs2d --k 512 --symbol-size 64 --samples 5",
		"design withhold --set sampling.confidence=99.9% --set sampling.tolerate=1": "design --k 512 --layers 6 --symbol-size 64 --failure 0.001 --tolerate 1",
		"design oracle --set oracle.nodes=20 --set oracle.beta=0.3 --set oracle.gamma=0.4 --set phases=[{}] --set oracle.failure=1e-6": "design " +
			"--k 128 --layers 4 --symbol-size 256 --oracle-nodes 20 --beta 0.3 --gamma 0.4 --oracle-failure 1e-6",
	} {
		_, got, stderr := runLine(t, short+" --json")
		if _, want, _ := runLine(t, long+" --json"); got != want || got == "" {
			t.Errorf("%s gives\n%s%s\nand %s gives\n%s", short, got, stderr, long, want)
		}
	}
}
