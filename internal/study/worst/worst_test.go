package worst

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// front draws from the first positions alone, but for some stray draws.
type front struct {
	Positions int     `is:"required" min:"1"`
	Stray     float64 `min:"0" max:"1"`
}

func (f front) Choose(t sampling.Task) []int {
	if rand.New(t.Random).Float64() >= f.Stray {
		t.Positions = f.Positions
	}
	return sampling.Uniform{}.Choose(t)
}

type broken struct{}

func (broken) Choose(sampling.Task) []int { panic("oops") }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(text string, sets ...string) *scenario.Scenario {
	r := (*registry.Registry)(must(lab.New(lab.Strategy[front]("front"), lab.Strategy[broken]("broken"))))
	return must(scenario.Parse(r, "test.yaml", []byte(text), ".", sets))
}

// newSearch has a limit that no machine reaches, so that the seed decides all.
func newSearch(text string, dishonest int) *Search {
	return must(New(Request{Scenario: parse(text), Dishonest: &dishonest, Limit: 100 * time.Hour, Command: []string{"pcmtnet", "run", "test.yaml"}}))
}

// untimed leaves out the stage on discrete, which takes the longest.
func untimed(t *testing.T, s *Search) *Result {
	s.player.noDiscrete = fmt.Errorf("left out by %s", t.Name())
	return must(s.Run(t.Context()))
}

func textOf(r *Result) string {
	var b strings.Builder
	_ = r.WriteText(&b)
	return b.String()
}

func replay(t *testing.T, on, text string, sets ...string) report.Light {
	t.Helper()
	return must(must(engine.Prepare(parse(text, sets...), engine.Options{Engine: on})).Play(t.Context())).Phases[0].Light
}

// mostUnnoticed is the best that a producer can do by hiding base symbols from everyone, found by trying each set.
func mostUnnoticed(layout scheme.Layout, odds func(refused []bool) float64) (most float64) {
	base := scheme.Base(layout)
	hidden := make([]bool, scheme.Symbols(layout))
	for set := range 1 << base.N {
		for position := range base.N {
			hidden[position] = set>>position&1 == 1
		}
		if layout.Peel(sets.Complement(hidden), nil).State == scheme.Stalled {
			most = max(most, odds(hidden))
		}
	}
	return most
}

func TestItFindsTheOptimumOfASmallCode(t *testing.T) {
	t.Parallel()
	const drawn, stray = 12, 0.2
	text := fmt.Sprintf(`{seed: 1, tree: {scheme: rs2d, k: 4, rate: 0.25}, payload: {random: 100}, nodes: {light: 300, full: 1}, phases: [{}],
sampling: {count: 2, replacement: true, strategy: {front: {positions: %d, stray: %v}}}}`, drawn, stray)
	s := newSearch(text, 0)
	optimum := mostUnnoticed(s.plan.Scheme, func(refused []bool) float64 {
		served := func(among []bool) float64 { return 1 - float64(sets.Count(among))/float64(len(among)) }
		return (1-stray)*math.Pow(served(refused[:drawn]), 2) + stray*math.Pow(served(refused), 2)
	})
	r := untimed(t, s)
	alike := r.Attacks[slices.IndexFunc(r.Attacks, func(a Attack) bool { return !strings.Contains(string(a.Attacks), "disclose") })]
	if alike.FooledLow > optimum || alike.FooledHigh < optimum || r.Default.FooledHigh > 0.7*optimum {
		t.Errorf("the optimum is %.4f, and it finds:\n%s", optimum, textOf(r))
	}
	if r.Bound != nil || !strings.Contains(r.NoBound, "front") {
		t.Errorf("it claims a bound for a user's strategy:\n%s", textOf(r))
	}
}

func TestItFindsABlindSpot(t *testing.T) {
	t.Parallel()
	r := untimed(t, newSearch(`{seed: 2, tree: {k: 64, rate: 0.5, q: 4, layers: 1}, payload: {random: 100}, nodes: {light: 1000, full: 1}, phases: [{}],
sampling: {count: 30, strategy: {front: {positions: 60, stray: 0.02}}}}`, 0))
	if r.Attacks[0].FooledLow < 0.975 || r.Default.Fooled > 0.5 {
		t.Errorf("98%% of the draws lie where the block does not decode, and it finds:\n%s", textOf(r))
	}
}

// Five nodes draw at most 60 of the 64 symbols that the block needs, so that many can always be served.
func TestItFindsSelectiveDisclosureInASmallNetwork(t *testing.T) {
	for nodes, want := range map[int]string{5: "", 20: "disclose"} {
		t.Run(fmt.Sprint(nodes), func(t *testing.T) {
			t.Parallel()
			const text = "{seed: 3, tree: {scheme: rs2d, k: 64, rate: 0.25}, payload: {random: 100}, nodes: {light: %d, full: 1}, sampling: {count: 12}, phases: [{}]}"
			s := newSearch(fmt.Sprintf(text, nodes), 0)
			s.player.blocks[model] = 20
			r := untimed(t, s)
			if best := r.Attacks[0]; best.Fooled < 5/float64(nodes) || !strings.Contains(string(best.Attacks), want) {
				t.Errorf("it finds:\n%s", textOf(r))
			}
			if *r.Bound > 0.02 || r.Default.FooledLow > *r.Bound || r.Default.FooledHigh < *r.Bound {
				t.Errorf("the default attack is not at the bound:\n%s", textOf(r))
			}
		})
	}
}

func TestItIsNoWeakerThanABuiltInAttack(t *testing.T) {
	for route, more := range map[string][]string{
		"direct": {"withhold: {pattern: all}, disclose: {adaptive: true}", "withhold: {pattern: targeted}, disclose: {adaptive: true}", "withhold, disclose: {to: 5}"},
		"relay":  {"withhold: {spare: 1}, accomplices: {nodes: 2}", "withhold, accomplices: {nodes: 2}"},
	} {
		t.Run(route, func(t *testing.T) {
			t.Parallel()
			text := `{seed: 4, tree: {k: 32, rate: 0.5, q: 4, layers: 2}, payload: {random: 100}, custody: {groups: 16, per_node: 3},
nodes: {light: 500, full: 1}, sampling: {strategy: custody}, phases: [{}], route: ` + route + "}"
			best := untimed(t, newSearch(text, 2)).Attacks[0]
			for _, attacks := range append(more, "withhold", "withhold: {layer: 1}", "withhold: {pattern: targeted}", "miscode: {hide: true}") {
				var fooled, verdicts int64
				for _, seed := range best.Seeds {
					light := replay(t, "model", text, fmt.Sprint("seed=", seed), "phases=[{attacks: ["+attacks+"]}]")
					fooled = fooled + light.Fooled
					verdicts = verdicts + light.Verdicts()
				}
				if share := float64(fooled) / float64(verdicts); share > best.FooledHigh {
					t.Errorf("%s fools %.4f, and %s only %.4f", attacks, share, best.Description, best.Fooled)
				}
			}
		})
	}
}

const tiny = "{seed: 5, tree: {k: 8, rate: 0.5, q: 4, layers: 1}, payload: {random: 100}, nodes: {light: 12, full: 1}, sampling: {count: 6}, phases: [{}]}"

func TestAWholeSearchRepeatsAndReplaysOnFreshSeeds(t *testing.T) {
	t.Parallel()
	search := func() (*Search, *Result) {
		s := newSearch(tiny, 0)
		s.player.blocks = [benches]int{5, 5, 1}
		return s, must(s.Run(t.Context()))
	}
	s, r := search()
	if _, again := search(); string(must(json.Marshal(again))) != string(must(json.Marshal(r))) || !r.Complete || !r.Timed {
		t.Errorf("the same seed gives\n%s\nand\n%s", textOf(r), textOf(again))
	}
	if alarming := r.mostAlarming(); alarming.FalseAlarms != 1 || !strings.Contains(textOf(r), LowerBound) {
		t.Errorf("a producer can have every node reject a block that is decoded, and it finds:\n%s", textOf(r))
	}
	if !slices.IsSortedFunc(r.Attacks, func(a, b Attack) int { return cmp.Compare(b.Fooled, a.Fooled) }) {
		t.Errorf("the most fooled are not first:\n%s", textOf(r))
	}
	var searched []uint64
	for _, trial := range s.trials {
		for _, run := range trial.searched.runs {
			searched = append(searched, run.seed)
		}
	}
	for _, a := range r.Attacks {
		var sum report.Light
		for _, seed := range a.Seeds {
			if slices.Contains(searched, seed) {
				t.Errorf("%s is reported on a seed of the search", a.Description)
			}
			light := replay(t, a.Engine, a.Scenario, fmt.Sprint("seed=", seed))
			sum.Fooled = sum.Fooled + light.Fooled
			sum.FalseAlarms = sum.FalseAlarms + light.FalseAlarms
		}
		if verdicts := float64(a.Verdicts); float64(sum.Fooled)/verdicts != a.Fooled || float64(sum.FalseAlarms)/verdicts != a.FalseAlarms || !a.Fresh {
			t.Errorf("%s: its scenario gives %+v, and it reports %+v", a.Description, sum, a)
		}
	}
}

func TestWhatTheModelRefusesIsTriedOnDiscrete(t *testing.T) {
	t.Parallel()
	s := newSearch(strings.Replace(tiny, "{", "{chain: {retry: 1s}, ", 1), 0)
	s.player.blocks = [benches]int{5, 5, 1}
	s.searchUntimed(t.Context())
	s.searchTimed(t.Context())
	adapting := s.trialOf(mix{hiding: s.options.all, disclosing: adaptive})
	if adapting.refusals[model] == nil || adapting.searched.on != discrete || adapting.searched.share(fooling) == 0 {
		t.Errorf("got %+v", adapting)
	}
}

func TestEverySchemeCanBeSearched(t *testing.T) {
	for _, name := range registry.Builtin().Bare() {
		if _, err := New(Request{Scenario: parse("{tree: {k: 64, scheme: " + name + "}, payload: {random: 100}, phases: [{}]}"), Limit: time.Hour}); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAnInterruptionKeepsTheBestSoFar(t *testing.T) {
	t.Parallel()
	s := newSearch(tiny, 0)
	s.searchUntimed(t.Context())
	_, fooled := s.Progress()
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	r := must(s.Run(ctx))
	if !r.Interrupted || r.Complete || r.Timed || len(r.Attacks) == 0 || r.Attacks[0].Fooled < 0.8*fooled || !strings.Contains(textOf(r), "interrupted") {
		t.Errorf("the search had fooled %.3f, and reports:\n%s", fooled, textOf(r))
	}
}

func TestAStrategyThatPanicsFailsTheSearch(t *testing.T) {
	s, err := New(Request{Scenario: parse(tiny, "sampling.strategy=broken"), Limit: time.Hour})
	if err == nil {
		_, err = s.Run(t.Context())
	}
	if err == nil || !strings.Contains(err.Error(), "oops") {
		t.Errorf("got %v", err)
	}
}

func TestNoMixHasMoreDishonestNodesThanItsBudget(t *testing.T) {
	const budget = 7
	s := newSearch("{seed: 6, route: custody, custody: {groups: 8, per_node: 2}, nodes: {light: 10}, phases: [{attacks: [flood: {nodes: 8}]}]}", budget)
	if len(s.options.own) > 0 {
		t.Errorf("it tries %v", s.options.own)
	}
	played := 0
	for _, first := range textbook.neighbours(s.options.timed) {
		for _, m := range first.neighbours(s.options.timed) {
			whole := *s.plan
			whole.Scenario = s.player.scenario(discrete, s.trialOf(m).attacks, 1)
			for _, own := range ownAttacks(&whole) {
				played += own.dishonest / budget
				if own.dishonest > budget {
					t.Errorf("%s has %d", m.list(budget), own.dishonest)
				}
			}
		}
	}
	if played < 20 {
		t.Errorf("only %d mixes use the whole budget", played)
	}
}

func TestTheIntervalCoversVerdictsThatMoveTogether(t *testing.T) {
	const searches, runs, verdicts, mean = 2000, 20, 1000, 0.3
	random := rand.New(rand.NewPCG(7, 0))
	covered := 0
	for range searches {
		var s sample
		for range runs {
			fooled := int64(verdicts * (mean + 0.4*(random.Float64()-0.5)))
			s.runs = append(s.runs, played{blocks: 1, light: report.Light{Accepted: fooled, Fooled: fooled, Rejected: verdicts - fooled}})
		}
		if low, high := s.interval(fooling); low <= mean && mean <= high {
			covered++
		}
	}
	// Wilson's over the verdicts would cover about 20%.
	if covered < 0.93*searches || covered > 0.97*searches {
		t.Errorf("%d of %d intervals have the mean", covered, searches)
	}
}

func TestLyingSybilsAreAmongTheChoicesOnPull(t *testing.T) {
	s := newSearch("{seed: 6, route: pull, custody: {groups: 8, per_node: 2}, nodes: {light: 10}, phases: [{}]}", 7)
	lies := map[plan.Lie]bool{}
	for _, m := range textbook.neighbours(s.options.timed) {
		e, err := attacks.Apply(s.plan, 0, s.trialOf(m).attacks)
		if err == nil && e.Sybils().Nodes == 7 {
			lies[e.Sybils().Lie] = true
		}
	}
	if !lies[plan.Offers] || !lies[plan.Junk] || !lies[""] {
		t.Errorf("it tries %v", lies)
	}
}
