package engine

import (
	"reflect"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/registry/registrytest"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/report"
)

func TestThePapersCommitteeKeepsItsPromise(t *testing.T) {
	if !long.Run() {
		t.Skip("it runs with -long")
	}
	t.Parallel()
	result := play(t, parse(t, `
seed: 1
tree: {k: 512, rate: 0.5, q: 4, layers: 6}
oracle: {nodes: 400, beta: 0.49, gamma: 0.02}
nodes: {full: 1}
phases:
  - {name: honest, expect: &kept {oracle: {committed: 1, retrievable: 1}}}
  - {attacks: [corrupt_oracle: {behaviour: serve-nothing}, thin_dispersal], expect: *kept}
  - {attacks: [corrupt_oracle: {behaviour: serve-junk}, thin_dispersal], expect: *kept}
  - {attacks: [corrupt_oracle: {behaviour: never-vote}], expect: *kept}
  - {attacks: [corrupt_oracle, withhold], expect: {oracle: {refused: 1}}}
  - {attacks: [corrupt_oracle, thin_dispersal, miscode], expect: {oracle: {revoked: 1}}}
`), onDiscrete)
	mustPass(t, result)
	// 460 symbols, each of 64 bytes and the paper's 4,256 of proof.
	want := &report.Committee{Nodes: 400, Beta: 0.49, Gamma: 0.02, Quorum: 204, Symbols: 460, FormulaBytes: new(int64(400 * 460 * (64 + 4256)))}
	if !reflect.DeepEqual(result.Oracle, want) {
		t.Errorf("got %+v, want %+v", result.Oracle, want)
	}
	if sent := result.Phases[0].Oracle.DispersedBytes; sent < 400*460*64 || sent > *want.FormulaBytes {
		t.Errorf("dispersed %d bytes, against a formula of %d", sent, *want.FormulaBytes)
	}
}

func oracleCounts(r *report.Report) (all []report.Figures) {
	for _, phase := range r.Phases {
		all = append(all, report.Figures{Blocks: phase.Blocks, Oracle: phase.Oracle, Full: phase.Full})
	}
	return all
}

func mustAgreeOnASideChain(t *testing.T, engines []string, name string, sets ...string) {
	s, err := scenario.Builtin(attacks.Registry(), name, sets)
	if err != nil {
		t.Fatal(err)
	}
	model := play(t, s, onModel)
	for _, engine := range engines {
		live := play(t, s, Options{Engine: engine})
		mustPass(t, live)
		if !reflect.DeepEqual(oracleCounts(live), oracleCounts(model)) {
			t.Errorf("%s\n%s", text(live), text(model))
		}
	}
}

func TestEnginesAgreeOnASideChainOfEveryScheme(t *testing.T) {
	for _, name := range registrytest.Schemes() {
		sets := []string{"tree.scheme=" + name, "tree.k=32", "oracle.nodes=10"}
		if !registrytest.CanBeMiscoded(name) {
			sets = append(sets, "phases.miscoded=null")
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			mustAgreeOnASideChain(t, virtualEngines(), "oracle", sets...)
		})
	}
}

func TestEnginesAgreeOnABrokenSideChain(t *testing.T) {
	t.Parallel()
	mustAgreeOnASideChain(t, virtualEngines(), "oracle-broken")
}

const sideChain = `{seed: 1, tree: {k: 32}, oracle: {nodes: 10, beta: 0.3}, nodes: {full: 2}, phases: [{blocks: 3}]}`

// Every oracle node is down when the full node comes back, so shares must come from their stores.
func TestSharesOutlastACrashOfTheWholeCommittee(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		mustPass(t, play(t, parse(t, sideChain, `phases.0={blocks: 3, expect: {decoded: 6, oracle: {retrievable: 3}},
events: [{for: 8s, crash: {full: 2}}, {at: 5s, for: 4s, crash: {oracle: 10}}]}`), on))
	})
}

func TestWithoutAQuorumNothingIsCommitted(t *testing.T) {
	for down, want := range map[string]int64{"3": 3, "4": 0} {
		oracle := play(t, parse(t, sideChain, "phases.0.events=[{for: 20s, crash: {oracle: "+down+"}}]"), onDiscrete).Phases[0].Oracle
		if oracle.Committed != want || oracle.Refused != 3-want {
			t.Errorf("%s of 10 down: %+v", down, oracle)
		}
	}
}

func TestImpossibleSideChainsAreRefused(t *testing.T) {
	for set, want := range map[string]string{
		"oracle.beta=0.5":                                "oracle.beta: 0.5 leaves the honest nodes no majority",
		"oracle.gamma=0.5":                               "use at most 1 - 2 × beta = 0.4",
		"oracle.nodes=2":                                 "2 are too few",
		"oracle.symbols=55":                              "more than the 54 symbols",
		"nodes.light=5":                                  "in place of light nodes",
		"phases.0.expect.fooled=0":                       "in place of light nodes",
		"phases.0.attacks=[equivocate]":                  "one header per slot",
		"phases.0.attacks=[withhold: {from: full}]":      "withhold.from",
		"phases.0.attacks=[corrupt_oracle: {nodes: 10}]": "leaves none",
		"phases.0.events=[crash: {oracle: 11}]":          "reaches oracle node 10",
		"phases.0.events=[crash: {light: 1}]":            "reaches light node 0",
	} {
		mustRefuse(t, sideChain, set, want)
	}
	mustRefuse(t, small, "phases.0.attacks=[thin_dispersal]", "there is no oracle")
	mustRefuse(t, small, "phases.0.expect.oracle.fooled=0", "there is no oracle")
	mustRefuse(t, small, "nodes.light=0", "at least 1")
}

func mustRefuse(t *testing.T, text, set, want string) {
	t.Helper()
	s, err := scenario.Parse(attacks.Registry(), "test.yaml", []byte(text), ".", []string{set})
	if err == nil {
		_, err = Prepare(s, Options{})
	}
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%s: got %v, want %q", set, err, want)
	}
}

func TestAResolvedScenarioRepeatsItsRun(t *testing.T) {
	for _, text := range []string{sideChain, `{tree: auto, payload: {random: 10KB}, phases: [{blocks: 3, attacks: [withhold]}]}`} {
		first := prepare(t, parse(t, text), Options{Engine: "model"})
		resolved, err := first.Plan.Resolved().Marshal()
		if err != nil {
			t.Fatal(err)
		}
		want, err := first.Play(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if got := play(t, parse(t, string(resolved)), Options{Engine: "model"}); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v\nwant %+v", got, want)
		}
	}
}
