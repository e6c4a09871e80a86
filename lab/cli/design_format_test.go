package cli

import (
	"math"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func TestDesignGivesTheFiguresOfTheDeployedNetworks(t *testing.T) {
	// Ethereum: 21 blobs, of which a node keeps 8 columns. With 63 released, all 8 must be among those.
	passes := 1.0
	for i := range 8 {
		passes *= float64(63-i) / float64(128-i)
	}
	r := jsonOfLine[design.Report](t, "design --scheme peerdas --block-size 2666496 --samples 8")
	if r.RootBytes != 21*48 || r.Capacity != 21*4096*31 || r.Floor != 65 || math.Abs(1-r.Sampling.Detection-passes) > 1e-9 {
		t.Errorf("peerdas:\n%s", r)
	}
	if r := jsonOfLine[design.Report](t, "design --scheme celestia --block-size 400KB --oracle-nodes 50"); r.K != 32*32 || r.Samples != 15 || r.RootBytes != 128*90 {
		t.Errorf("celestia:\n%s", r)
	}
	if r := jsonOfLine[design.Report](t, "design --scheme celestia --k 256 --samples 20"); r.LightNodesToRecover != 69 {
		t.Errorf("%d light nodes, want 69", r.LightNodesToRecover)
	}
}

func TestTheTreeLineOfAFormatGivesItsShape(t *testing.T) {
	for flags, payload := range map[string]string{
		"celestia":                     "1",
		"celestia --block-size 7649":   "7649",
		"celestia --k 64 --tolerate 1": "100",
		"peerdas":                      "1",
		"peerdas --symbol-size 6144":   "100",
		`{"peerdas":{"max_blobs":30}} --block-size 3MB`: "3MB",
	} {
		line := "design --scheme " + flags
		_, stdout, stderr := runLine(t, line)
		at := strings.LastIndex(stdout, "tree:")
		if stderr != "" || at < 0 {
			t.Fatalf("%s: %s%s", line, stderr, stdout)
		}
		s, err := scenario.Parse(attacks.Registry(), "pasted", []byte(stdout[at:]+"payload: {random: "+payload+"}\nphases: [{blocks: 1}]"), "", nil)
		if err != nil {
			t.Fatal(err)
		}
		p, err := plan.New(s, plan.Setting{})
		if err != nil {
			t.Fatal(err)
		}
		if want := scheme.Spec(jsonOfLine[design.Report](t, line).Shape); p.Scheme.Spec() != want {
			t.Errorf("%s: a scenario gets %+v, want %+v", line, p.Scheme.Spec(), want)
		}
	}
}

func TestDesignSaysWhatAFormatChanges(t *testing.T) {
	_, stdout, stderr := runLine(t, "design --scheme peerdas --rate 1/4 --layers 2")
	if want := "note: peerdas uses rate 0.5 (not 0.25), and ignores layers\n"; stderr != want {
		t.Errorf("got %q, want %q", stderr, want)
	}
	for _, want := range []string{"The smallest shape of peerdas;", "holds 126,976 bytes", design.NoProof} {
		if !strings.Contains(stdout, want) {
			t.Errorf("no %q in\n%s", want, stdout)
		}
	}
	wantRefusals(t, map[string]string{
		"design --scheme peerdas --block-size 2666497":                "--scheme: this block takes 22 blobs",
		"design --scheme peerdas --block-size 1MB --symbol-size 2048": "--symbol-size: 2048",
		"design --scheme peerdas --block-size 9000000000GB":           "--block-size:",
		"design --scheme celestia --block-size 200MB":                 "holds 125304832 bytes",
		"design --scheme celestia --block-size 1MB --max-root 4096":   "--max-root: celestia has one shape",
		"design --scheme celestia --block-size 1MB --k 4":             "--k: 4 shares",
	})
}
