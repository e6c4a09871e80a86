package caption

import (
	"fmt"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func TestAssignmentsReadAsWords(t *testing.T) {
	for _, c := range [][3]string{
		{"tree", "{scheme: prpcmt, k: 1024}", "polar tree, k = 1024"},
		{"tree", "{scheme: {peerdas: {max_blobs: 72}}, rate: 1/2}", "PeerDAS (max blobs = 72), rate 1/2"},
		{"tree", "Auto", "auto shape"},
		{"tree.scheme", "RS2D", "2D Reed-Solomon"},
		{"tree.scheme", "{ldgm: {degree: 3}}", "ldgm (degree = 3)"},
		{"nodes.light", "1", "1 light node"},
		{"timing.sample_timeout", "3s", "sample timeout = 3s"},
		{"network", "{light: {loss: 1%}, latency: 5ms}", "1% loss, latency = 5ms"},
		{"oracle", "null", "default oracle"},
		{"phases.a.attacks", "[]", "no attack"},
		{"phases.0.attacks", "[withhold: {layer: 1, positions: [1, 2]}, false_proofs]", "withhold (layer = 1, positions (1, 2)) and false proofs"},
		{"phases.a.attacks.0.withhold.spare", "2", "withhold spare = 2"},
		{"phases.a.attacks[0].withhold.fraction", "5%", "random loss = 5%"},
		{"name", "run #2", "name = run #2"},
		{"name", "{never closed", "name = {never closed"},
	} {
		if got := Assignment(c[0], c[1]); got != c[2] {
			t.Errorf("%s=%s reads %q, want %q", c[0], c[1], got, c[2])
		}
	}
	if got := Category("phases.a.attacks.withhold.layer", "base"); got != "base" {
		t.Errorf("a category repeats its axis: %q", got)
	}
}

func TestShapesGiveTheRangeOfWhatDiffers(t *testing.T) {
	tree := func(k, layers int) scheme.Spec {
		return scheme.Spec{K: k, Rate: 1.0 / 3, Q: 6, Layers: layers, SymbolSize: 20_000}
	}
	got := fmt.Sprint(Shapes(tree(1024, 2), scheme.Spec{Scheme: "rs2d", K: 529, Rate: 529.0 / 1024, SymbolSize: 64}, tree(256, 1), tree(512, 1)))
	if want := "[polar tree: k = 256 to 1024, rate 1/3, q = 6, 1 or 2 layers, 20 KB symbols 2D Reed-Solomon: k = 529, rate 0.517, 64 B symbols]"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestTheNetworkNamesOnlyChoicesThatAllRunsShare(t *testing.T) {
	runs := []report.Run{{Samples: 8, Route: "custody", Decoder: "elimination"}, {Samples: 12, Route: "custody", Tolerate: 1}}
	if got, want := fmt.Sprint(Network(runs, []int{1000, 1000})), "[1,000 light nodes, 8 or 12 samples each, route custody]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAttacksOfSeveralPoints(t *testing.T) {
	for want, points := range map[string][][]string{
		"none":                               {{}, {}},
		"camo (layer = 4, parity share = 0)": {{`camo {"layer":4,"parity_share":0}`}},
		"camo, with keys that vary":          {{`camo {"a":1}`}, {`camo {"a":2}`}, {`camo {"a":3}`}, {`camo {"a":4}`}},
		"miscode and delay":                  {{"miscode", "delay"}},
		"hide a random 2% to 10% of it":      {{"hide a random 10% of it"}, {"hide a random 2% of it"}, {"hide a random 5% of it"}},
		"hide 1 or 5 symbols":                {{"hide 1 symbol"}, {"hide 5 symbols"}},
		"wait 500ms to 2s":                   {{"wait 2s"}, {"wait 500ms"}, {"wait 1s"}},
		"hide 1 of 2; or hide 3 of 4":        {{"hide 1 of 2"}, {"hide 3 of 4"}},
		"hide all; or hide 3":                {{"hide all"}, {"hide 3"}},
		"one of 4, such as hide all":         {{"hide all"}, {"miscode"}, {"delay"}, {}},
		"hide the base; or hide the rest":    {{"hide the base"}, {"hide the rest"}},
	} {
		if got := Attacks(points...); got != want {
			t.Errorf("%q reads %q, want %q", points, got, want)
		}
	}
}
