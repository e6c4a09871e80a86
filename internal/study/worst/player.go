package worst

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// refusal says that the network or the engine has no such attack.
type refusal struct{ error }

func isRefusal(err error) bool { return errors.As(err, &refusal{}) }

// bench is what a mix is played on.
type bench int

const (
	model bench = iota
	// idealModel is the model on the scenario without its links and deadlines, which it would refuse.
	idealModel
	discrete
	benches
)

func (b bench) engine() string {
	if b == discrete {
		return engine.Discrete
	}
	return "model"
}

// player plays lists of attacks on a network.
type player struct {
	// real has all choices of the plan written out, so that no run makes them again.
	real, ideal *scenario.Scenario
	// untimed is the bench of the attacks in which time plays no part.
	untimed bench
	blocks  [benches]int
	// noDiscrete says why that engine cannot play the network, or is nil.
	noDiscrete error
	memory     *semaphore.Weighted

	mu sync.Mutex
	// plans has one without an attack for each seed, so that all mixes share its searches for stalling sets.
	plans map[uint64]*plan.Plan
}

// newPlayer also returns the plan of the network without an attack.
func newPlayer(whole *plan.Plan) (*player, *plan.Plan, error) {
	resolved := whole.Resolved()
	// A scheme that ignores the rate leaves it 0, which only reading a file would mend.
	resolved.Tree.Rate = cmp.Or(resolved.Tree.Rate, whole.Scenario.Tree.Rate)
	// These follow from the phases, which are replaced.
	resolved.Timing.History = whole.Scenario.Timing.History
	resolved.Chain.Depth = 0
	light := resolved.Nodes.Light
	symbols := scheme.Symbols(whole.Scheme)
	// A run has enough blocks for so many verdicts, as far as they take little time.
	blocks := func(verdicts, mostSymbols, most int) int {
		return max(1, min(verdicts/light, mostSymbols/symbols, most))
	}
	untimedBlocks := blocks(3000, 200_000, 100)
	p := &player{
		plans: map[uint64]*plan.Plan{}, real: resolved, ideal: withIdealLinks(*resolved), memory: semaphore.NewWeighted(engine.MemoryForRuns()),
		blocks: [benches]int{model: untimedBlocks, idealModel: untimedBlocks, discrete: blocks(200, 8000, 8)},
	}
	_, p.noDiscrete = p.prepare(discrete, nil, whole.Seed)
	_, err := p.prepare(model, nil, whole.Seed)
	if err != nil {
		p.untimed = idealModel
		_, err = p.prepare(idealModel, nil, whole.Seed)
	}
	if err != nil {
		p.untimed = discrete
		if p.noDiscrete != nil {
			return nil, nil, p.noDiscrete
		}
	}
	honest, err := p.planOf(whole.Seed)
	return p, honest, err
}

func withIdealLinks(s scenario.Scenario) *scenario.Scenario {
	network := scenario.Network{Topology: s.Network.Topology, Classes: slices.Clone(s.Network.Classes)}
	network.Topology.Peers = 0
	for i := range network.Classes {
		network.Classes[i].Link = scenario.Link{}
	}
	s.Network = network
	s.Timing = scenario.Timing{}
	s.Compute = scenario.Compute{}
	s.Mempool = nil
	s.Gossip = scenario.Gossip{}
	return &s
}

// scenario has the attacks as its one phase.
func (p *player) scenario(on bench, list []scenario.Attack, seed uint64) *scenario.Scenario {
	s := *p.real
	if on == idealModel {
		s = *p.ideal
	}
	s.Seed = &seed
	blocks := p.blocks[on]
	if slices.ContainsFunc(list, func(a scenario.Attack) bool { return a.Name() == "delay" }) {
		// Later blocks would queue behind it, so that no one delay is the worst for all of them.
		blocks = 1
	}
	s.Phases = []scenario.Phase{{Name: phaseName, Blocks: blocks, Share: 1, Attacks: list}}
	return &s
}

const phaseName = "worst"

func (p *player) prepare(on bench, list []scenario.Attack, seed uint64) (*engine.Run, error) {
	searched, err := p.planOf(seed)
	if err != nil {
		return nil, err
	}
	run, err := engine.Prepare(p.scenario(on, list, seed), engine.Options{Engine: on.engine(), Cores: 1, Searched: searched})
	if err != nil {
		err = refusal{err}
	}
	return run, cmp.Or(searched.Registry.Failure(), err)
}

func (p *player) planOf(seed uint64) (_ *plan.Plan, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.plans[seed] == nil {
		p.plans[seed], err = plan.New(p.scenario(discrete, nil, seed), plan.Setting{ShapedLinks: true})
	}
	return p.plans[seed], err
}

// play gives the figures of one run, or the context's error if that ends first.
func (p *player) play(ctx context.Context, on bench, list []scenario.Attack, seed uint64) (played, error) {
	if err := ctx.Err(); err != nil {
		return played{}, err
	}
	run, err := p.prepare(on, list, seed)
	if err != nil {
		return played{}, err
	}
	memory := min(run.Needs().Memory, engine.MemoryForRuns())
	if err := p.memory.Acquire(ctx, memory); err != nil {
		return played{}, err
	}
	defer p.memory.Release(memory)
	result, err := run.Play(ctx)
	if err != nil {
		return played{}, err
	}
	if result.Partial {
		return played{}, ctx.Err()
	}
	f := result.Phases[0].Figures
	return played{seed, f.Blocks, f.Light, f.Detection}, nil
}

// The seeds of the search and the fresh ones come from different streams.
const searchSeeds, freshSeeds = 1, 2

// seedOf has 48 bits, which JSON readers hold exactly.
func seedOf(seed uint64, stream uint64, index int) uint64 {
	source := sampling.Stream(seed, stream, uint64(index))
	return source.Uint64() >> 16
}

// each works on some items, as many at once as there are cores.
func each[T any](items []T, work func(T)) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, item := range items {
		group.Go(func() error {
			work(item)
			return nil
		})
	}
	_ = group.Wait()
}
