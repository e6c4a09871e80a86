package engine

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/celestia"
)

const ofShares = `{seed: 3, tree: {scheme: celestia}, payload: {shares: testdata/square.shares}, custody: {groups: 8, per_node: 3},
nodes: {light: 6, full: 2}, sampling: {count: 4}, phases: [{blocks: 2}, {attacks: [equivocate]}, {attacks: [corrupt: {kind: block}]}, {attacks: [withhold]}]}`

func sharesFile(t *testing.T, content []byte) (set string) {
	path := filepath.Join(t.TempDir(), "block.shares")
	must(0, os.WriteFile(path, content, 0o600))
	return "payload.shares=" + path
}

// mustCommitTo plays a file of shares on every engine and route.
func mustCommitTo(t *testing.T, shares []byte, want []string, sets ...string) {
	digest := sha256.Sum256(shares)
	for _, route := range []string{"direct", "relay", "custody"} {
		s := parse(t, ofShares, append(sets, sharesFile(t, shares), "route="+route)...)
		model := play(t, s, onModel)
		engines := []string{Discrete}
		if long.Run() {
			engines = []string{"sim", "thin", Discrete, "tcp"}
		}
		for _, engine := range engines {
			live := play(t, s, Options{Engine: engine})
			if mustAgree(t, live, model); !slices.Equal(live.Phases[0].RecoveredSHA256, []string{hex.EncodeToString(digest[:])}) {
				t.Errorf("%s on %s: recovered %v", route, engine, live.Phases[0].RecoveredSHA256)
			}
			for i, phase := range live.Phases {
				// The twin differs in its last share.
				twins := map[bool]int{true: 1}[i == 1]
				if got := phase.Commitments; len(got) != len(want)+twins || !slices.Equal(got[:len(want)], want) || !slices.Equal(got, model.Phases[i].Commitments) {
					t.Errorf("%s on %s, phase %d: commitments %v, on the model %v, want %v", route, engine, i, got, model.Phases[i].Commitments, want)
				}
			}
		}
	}
}

func TestCelestiasSharesAreTakenAsTheyAre(t *testing.T) {
	t.Parallel()
	shares := must(os.ReadFile("testdata/square.shares"))
	root := celestia.DataRoot(must(must(celestia.New(scheme.Spec{K: 64, Shares: true}, celestia.Keys{})).Build(shares)).Root())
	mustCommitTo(t, shares, []string{hex.EncodeToString(root[:])})
}

// The commitments are those of Ethereum's test vectors for a blob of zeros, and for one of twos.
func TestBlobsAreTakenAsTheyAre(t *testing.T) {
	if !long.Run() {
		t.Skip("it runs with -long")
	}
	t.Parallel()
	zeros, twos := make([]byte, 1<<17), bytes.Repeat(append(make([]byte, 31), 2), 4096)
	mustCommitTo(t, slices.Concat(zeros, zeros, twos), []string{
		"c" + strings.Repeat("0", 95),
		"a572cbea904d67468808c8eb50a9450c9721db309128012543902d0ac358a62ae28f75bb8f1c7c42c39a8c5529bf0f4e",
	}, "tree.scheme=peerdas")
}

func TestWhatADeployedSchemeCannotTakeIsRefusedByName(t *testing.T) {
	square := must(os.ReadFile("testdata/square.shares"))
	for want, sets := range map[string][]string{
		"payload.shares: the scheme rs2d has no shares of its own; write file in place of shares, or set tree.scheme to peerdas or celestia": {"tree.scheme=rs2d"},
		"is no block of celestia: share 63 is cut short":             {sharesFile(t, square[1:])},
		"is no block of celestia: share 32 is out of order":          {sharesFile(t, slices.Concat(square[32*512:], square[:32*512]))},
		"is no block of peerdas: blob 0 is cut short":                {"tree.scheme=peerdas"},
		"is no block of peerdas: blob 0 is outside the field":        {"tree.scheme=peerdas", sharesFile(t, bytes.Repeat([]byte{0xFF}, 1<<17))},
		"tree.scheme: this block takes 22 blobs":                     {"tree.scheme=peerdas", sharesFile(t, make([]byte, 22<<17))},
		"tree.k: the payload has 64 shares, not 16":                  {"tree.k=16"},
		"miscode: the scheme peerdas has no counterpart of miscode":  {"tree.scheme=peerdas", "payload={random: 1KB}", "phases=[{attacks: [miscode]}]"},
		"miscode.symbol: the scheme celestia has no dropped symbols": {"phases=[{attacks: [miscode: {symbol: dropped}]}]"},
	} {
		if _, err := Prepare(parse(t, ofShares, sets...), onDiscrete); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAShapeThatFollowsThePayloadSurvivesBeingWrittenOut(t *testing.T) {
	for sets, want := range map[[2]string]string{
		{"tree={scheme: celestia}", "payload={random: 1}"}:                    "1 512 []",
		{"tree={scheme: celestia, auto: true}", "payload={random: 10KB}"}:     "64 512 []",
		{"tree={scheme: celestia, k: 512, rate: 0.5}", "payload={random: 1}"}: "1024 512 [celestia uses k 1024 (not 512) and rate 0.25 (not 0.5)]",
		{"tree={scheme: peerdas}", "payload={random: 2666496}"}:               "64 43008 []",
		{"tree={scheme: peerdas}", "payload={transfers: 0}"}:                  "64 2048 []",
	} {
		s := parse(t, ofShares, sets[0], sets[1], "phases=[{}]", "custody=null")
		p := prepare(t, s, onModel).Plan
		spec := p.Scheme.Spec()
		if got := fmt.Sprint(spec.K, spec.SymbolSize, p.Notes); got != want {
			t.Errorf("%s: got %s, want %s", sets, got, want)
		}
		for _, written := range [][]byte{must(s.Marshal()), must(p.Resolved().Marshal())} {
			if again := prepare(t, parse(t, string(written)), onModel).Plan.Scheme.Spec(); again != spec {
				t.Errorf("%+v comes back as %+v from\n%s", spec, again, written)
			}
		}
	}
}

func TestRebuildingIsChargedOnlyWhereSymbolsAreMissing(t *testing.T) {
	decoding := func(compute string) (whole, part float64) {
		r := play(t, parse(t, ofShares, "compute="+compute, "phases=[{}, {attacks: [withhold: {spare: 1}]}]"), onDiscrete)
		return r.Phases[0].Times.Decode.Max, r.Phases[1].Times.Decode.Max
	}
	freeWhole, freePart := decoding("{}")
	for compute, want := range map[string][2]float64{"{decode: 100ms}": {100, 100}, "{decode: 100ms, rebuild: 900ms}": {100, 900}, "{rebuild: 1s}": {0, 1000}} {
		if whole, part := decoding(compute); math.Abs(whole-freeWhole-want[0]) > 1 || math.Abs(part-freePart-want[1]) > 1 {
			t.Errorf("%s: decoded %.0f and %.0f ms later, want %v", compute, whole-freeWhole, part-freePart, want)
		}
	}
}

// Half of the columns are in long before the rest, and a node that began to rebuild then would pass nothing on for 3 s.
func TestACostlyRebuildWaitsForColumnsThatAreOnTheirWay(t *testing.T) {
	if !long.Run() {
		t.Skip("it runs with -long")
	}
	t.Parallel()
	r := play(t, parse(t, `{seed: 1, tree: {scheme: peerdas}, payload: {random: 100KB}, route: custody, nodes: {light: 20, full: 2}, sampling: {strategy: custody},
compute: {rebuild: 3s}, network: {producer: {up: 5Mbit}}, timing: {sample_timeout: 8s, block_time: 8s},
phases: [{expect: {rejected: 0}}, {attacks: [withhold: {spare: 1}], expect: {rejected: 0}}]}`), onDiscrete)
	if mustPass(t, r); r.Phases[0].Times.Decode.Max > 1500 || r.Phases[1].Times.Decode.P50 < 3000 {
		t.Errorf("a whole block decodes after %+v, and half of one after %+v", r.Phases[0].Times.Decode, r.Phases[1].Times.Decode)
	}
}

// Most of these runs' memory is groups that wait for slow links, once for each peer in a mesh.
func TestQueuedGroupsCountAsMemory(t *testing.T) {
	for _, c := range []struct {
		nodes, groupLinks int
		// peak is the measured live heap with the stacks, on thin.
		peak float64
	}{{400, 1, 3.65e9}, {400, 3, 7.13e9}, {400, 6, 12.4e9}, {400, 20, 17.9e9}, {600, 6, 18.2e9}, {1000, 3, 13.4e9}} {
		sets := []string{
			"tree.scheme=celestia", "sampling={count: 20}", "timing.sample_timeout=30s", "phases=[{blocks: 1}]",
			fmt.Sprintf("nodes.light=%d", c.nodes), fmt.Sprintf("network.topology.group_links=%d", c.groupLinks),
		}
		s := must(scenario.Builtin(attacks.Registry(), "peerdas", sets))
		needs := float64(liveMemory(must(plan.New(s, plan.Setting{ShapedLinks: true})), thinCost))
		if needs < 0.9*c.peak || needs > 1.25*c.peak {
			t.Errorf("%+v: it is said to need %.3g bytes", c, needs)
		}
	}
}
