// Package plan settles all that a scenario leaves open: seed, shape, samples and timing.
package plan

import (
	"crypto/ed25519"
	"math/rand/v2"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Plan is a scenario that is ready to run.
type Plan struct {
	Scenario *scenario.Scenario
	// Registry is the scenario's, and tells of the failures of this plan's extensions.
	Registry *registry.Registry
	Setting  Setting
	Route    registry.Routing
	// Estimate is what a block costs on it, for the light nodes with the most groups.
	Estimate route.Estimate
	Seed     uint64
	// Scheme decodes as the scenario says, and peeling is the same with its own decoder.
	Scheme, peeling scheme.Scheme
	// Asked is the shape before the scheme rounded it.
	Asked scheme.Spec
	// Sampling has the mean count, where light nodes differ.
	Sampling sampling.Tolerant
	// Custody is that of the genesis. Keepings ascends by the light nodes' own numbers of groups, and is never empty.
	Custody      sampling.Custody
	Keepings     []*Keeping
	KeeperRanges []KeeperRange
	// Targeted returns the stalling set, of those found, that fools the most stake of light nodes in a slot.
	Targeted func(slot uint64) []int
	// Learned returns the one that fools the most of the draws which the strategy is seen to make.
	Learned func() []int
	// Compute is what is charged, and never Measured.
	Compute scenario.Compute
	Timing  chain.Timing
	History int
	// SmallShares says that a side chain may lose even an honest block.
	SmallShares bool
	// PayloadBytes is the length of the longest payload, and Files lists them if files give them.
	PayloadBytes int
	Files        []scenario.PayloadFile
	onlyFile     []byte
	// shares are the raw bytes that the file of payload.shares stands for.
	shares []byte
	// blobs makes the payload of payload.blobs, once. It is nil for any other.
	blobs func() []byte
	// attackedBlobs is nil unless an attacked block has other blobs.
	attackedBlobs func() []byte
	// Sybils is zero but in a plan from Among.
	Sybils Sybils
	// graph draws the links of a network with Peers, once.
	graph func() *graph
	// Notes tell the user what was chosen or ignored.
	Notes []string
}

// Setting is where a plan runs. It decides the default timing.
type Setting struct {
	// RealClock says that computing takes time, and ShapedLinks that the scenario's links apply.
	RealClock   bool
	ShapedLinks bool
	// Watched slows the blocks to a pace that a person can follow, and keeps a longer history.
	Watched bool
	// Processes says that nodes run apart, and make their own links.
	Processes bool
	// Repeats says that the seed fixes all that happens, also who wins a race.
	Repeats bool
	// OneThread says that all nodes are events on one queue, so that nothing may sleep on Go's clock.
	OneThread bool
	// Traces says that each message can be told of.
	Traces bool
	// Existing is zero for a new network.
	Existing Existing
}

// DrawSeed keeps a seed short, and exact in JSON readers that have only floats.
func DrawSeed() uint64 { return rand.Uint64N(1_000_000_000) }

// New makes a plan. Its errors are the user's to mend, and name the place in the file.
func New(s *scenario.Scenario, setting Setting) (*Plan, error) {
	p := &Plan{Scenario: s, Registry: s.Registry().Fork(), Setting: setting, Seed: DrawSeed()}
	if s.Seed != nil {
		p.Seed = *s.Seed
	}
	for _, step := range []func() error{
		p.sizePayload, p.checkShares, p.chooseRoute, p.chooseScheme, p.checkBlobs, p.chooseDecoder, p.chooseCustody, p.chooseKeepings, p.checkGroupKeys,
		p.chooseSampling, p.chooseCompute, p.memoize, p.estimate, p.chooseLinks, p.chooseTiming, p.warnOfDepth,
	} {
		err := step()
		if failure := p.Registry.Failure(); err == nil && failure != nil {
			err = p.Scenario.Errorf("tree.scheme", "%v", failure)
		}
		if err != nil {
			return nil, err
		}
	}
	return p, nil
}

// Resolved returns the scenario with the plan's choices written out, so that it repeats the run.
func (p *Plan) Resolved() *scenario.Scenario {
	resolved, spec := *p.Scenario, p.Scheme.Spec()
	resolved.Seed = &p.Seed
	resolved.Tree = scenario.Tree{Scheme: p.Scenario.Tree.Scheme, K: spec.K, Rate: spec.Rate, Q: spec.Q, Layers: spec.Layers, SymbolSize: spec.SymbolSize}
	// A search may have chosen keys too.
	if used, err := p.Registry.ParseScheme("tree.scheme", registry.Written(spec.Scheme, spec.Keys)); err == nil {
		resolved.Tree.Scheme = used
	}
	resolved.Timing = scenario.Timing{
		BlockTime: p.Timing.BlockTime, SampleTimeout: p.Timing.SampleTimeout, FraudWindow: p.Timing.FraudWindow, History: p.History,
	}
	if p.Timing.AskAfter > 0 {
		resolved.Timing.AskAfter = new(p.Timing.AskAfter)
	}
	if c := p.genesisCustody(); c != nil {
		resolved.Custody = scenario.Custody(*c)
	}
	if !p.Setting.RealClock {
		resolved.Compute = p.Compute
	}
	if p.Setting.ShapedLinks {
		resolved.Network.Link = p.Scenario.Network.Common()
	}
	return &resolved
}

// Genesis returns the genesis of a network that plays the plan. A side chain's still needs its Committee.
func (p *Plan) Genesis(producer ed25519.PrivateKey, start time.Time) chain.Genesis {
	genesis := chain.Genesis{
		Network: "pcmtnet", Start: start, Producer: producer.Public().(ed25519.PublicKey),
		Shape: p.Scheme.Spec(), Timing: p.Timing, History: p.History, Route: p.Route.InGenesis(), RouteKeys: p.Route.Keys, Custody: p.genesisCustody(),
		Gossip: p.genesisGossip(), Peers: p.Peers(), Mempool: p.genesisMempool(), Follow: p.Follow(),
	}
	if p.Scenario.Payload.Transfers != nil {
		genesis.Coins = Wallet(producer).Coins()
	}
	return genesis
}

// Wallet returns the wallet that owns the coins of a producer's genesis.
func Wallet(producer ed25519.PrivateKey) *transfer.Wallet { return transfer.NewWallet(producer.Seed()) }

// Adopt makes the plan fit a network that exists: it takes the timing of the
// genesis, and refuses one of another shape or kind of payload.
func (p *Plan) Adopt(genesis chain.Genesis) error {
	if spec := p.Scheme.Spec(); spec != genesis.Shape {
		return p.Scenario.Errorf("tree", "the scenario's shape %+v is not that of the genesis, %+v; make a genesis from this scenario", spec, genesis.Shape)
	}
	if (p.Scenario.Payload.Transfers != nil) != (len(genesis.Coins) > 0) {
		return p.Scenario.Errorf("payload", "only one of the scenario and the genesis has transfers; make a genesis from this scenario")
	}
	if !p.fitsOracle(genesis.Oracle) {
		return p.Scenario.Errorf("oracle", "the scenario and the genesis have different oracles; make a genesis from this scenario")
	}
	otherRoute := p.Route.InGenesis() != genesis.Route || p.Route.Keys != genesis.RouteKeys
	if own := p.genesisCustody(); otherRoute || own != nil && (genesis.Custody == nil || *own != *genesis.Custody) {
		return p.Scenario.Errorf("route", "the scenario and the genesis have different routes or groups; make a genesis from this scenario")
	}
	if !p.fitsLinks(genesis) {
		return p.Scenario.Errorf("gossip", "the scenario and the genesis differ in gossip or in network.topology.peers; make a genesis from this scenario")
	}
	if !p.fitsMempool(genesis) {
		return p.Scenario.Errorf("mempool", "the scenario and the genesis differ in it, or in payload.blobs; make a genesis from this scenario")
	}
	if !p.fitsChain(genesis) {
		return p.Scenario.Errorf("chain", "the scenario and the genesis differ in it; make a genesis from this scenario")
	}
	if c := genesis.Custody; c != nil {
		p.Custody = sampling.Custody{Groups: c.Groups, PerNode: c.PerNode}
	}
	p.Timing, p.History = genesis.Timing, genesis.History
	return nil
}

// Measuring returns the configuration of a collector for the plan.
func (p *Plan) Measuring(engine string) collector.Config {
	return collector.Config{
		Run: report.Run{
			Scenario: p.Scenario.Name, Seed: p.Seed, Engine: engine, Version: command.Version(),
			Tree: p.Scheme.Spec(), Samples: p.Sampling.Count, Keepers: p.reportedKeepers(), Notes: p.Notes, Oracle: p.committee(),
			Strategy: p.Scenario.Sampling.Strategy.Custom(), Extensions: p.Registry.Extensions(),
			Decoder: string(p.Decoder()), Route: p.Route.Custom(), Custody: (*report.Custody)(p.genesisCustody()), Tolerate: p.Sampling.Tolerate, Compute: p.charges(), Chain: p.reportedChain(),
			Timing: report.Timing{
				BlockTime: p.Timing.BlockTime.Seconds(), SampleTimeout: p.Timing.SampleTimeout.Seconds(), FraudWindow: p.Timing.FraudWindow.Seconds(),
				AskAfter: p.Timing.AskAfter.Seconds(),
			},
		},
		Layout: p.Scheme, OtherDecoder: p.otherDecoder(), Timing: p.Timing, History: p.History, Sampling: p.Sampling.Plan, Phases: p.Scenario.Phases,
		Route: p.Route, Custody: p.Custody, Places: p.Places(), Accomplice: p.Accomplice,
		RootBytes: p.Scheme.RootSize(), ProofBytes: p.Scheme.MaxProofSize(),
	}
}
