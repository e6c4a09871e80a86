// Package scenario reads the files that script a network and the attacks on it.
//
// The struct tags, which package strictyaml explains, are the one source of the
// keys, defaults and limits. After changing them, run go generate here to bring
// the JSON Schema up to date. `pcmtnet keys` reads the tags themselves.
package scenario

//go:generate go run ../../view/reference ../../..

import (
	"fmt"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
)

// Scenario is a checked file with its defaults filled in. A pointer is nil, and
// a field that says so is zero, where the file leaves the choice to the run.
type Scenario struct {
	Name        string         `doc:"What reports call the scenario. By default, the file's name without its extension."`
	Description string         `unit:"text" doc:"What the scenario shows."`
	Seed        *uint64        `min:"0" max:"18446744073709551615" doc:"Fixes every random choice. By default, one is drawn and printed."`
	Tree        Tree           `doc:"The coding scheme and its shape."`
	Decoder     string         `enum:"peeling,elimination" doc:"How full nodes recover missing symbols. By default, peeling. Elimination stands far more random loss, and is for the trees with binary codes, so not for rspcmt."`
	Payload     Payload        `doc:"What blocks hold."`
	Nodes       Nodes          `doc:"The honest nodes, besides the producer."`
	Sampling    Sampling       `doc:"How light nodes draw."`
	Route       registry.Route `is:"word" doc:"How symbols travel: a word, or {name: {keys}} for one that has keys. By default, direct."`
	Custody     Custody        `doc:"The groups of symbols that light nodes keep, for the route and the strategy custody."`
	Gossip      Gossip         `doc:"How groups are gossiped, on every engine with links and in testnets."`
	Mempool     *Mempool       `doc:"The blobs that nodes have before the block, for payload.blobs on the route custody. By default, none."`
	Chain       Chain          `doc:"How verdicts pass to a block's descendants, and whether a rejection is final. By default, each block is a trial of its own."`
	Oracle      *Oracle        `doc:"Makes the network a side chain, whose blocks oracle nodes vouch for in place of light nodes."`
	Timing      Timing         `doc:"The protocol's deadlines. Those left out are chosen to suit the network."`
	Network     Network        `doc:"The links between nodes."`
	Compute     Compute        `doc:"The virtual time that building, decoding and verifying take. By default, none."`
	Phases      []Phase        `is:"required,nonempty" doc:"Stretches of blocks, played in order."`

	source   *strictyaml.Document
	registry *registry.Registry
}

// Registry is the one that the scenario was read with.
func (s *Scenario) Registry() *registry.Registry { return s.registry }

// Check names the phases that have no name, and applies the rules that span sections.
func (s *Scenario) Check(at strictyaml.Scope) {
	s.checkOracle(at)
	s.checkGossip(at)
	s.checkMempool(at)
	s.Network.checkClasses(at.At("network.classes"), s.Nodes)
	s.Network.checkStakes(at.At("network.classes"), s.Nodes)
	s.Network.checkRegions(at.At("network"))
	names, nodes := map[string]int{}, s.Nodes
	for i := range s.Phases {
		phase, at := &s.Phases[i], at.At("phases").Item(i)
		if phase.Name == "" {
			phase.Name = fmt.Sprintf("phase %d", i+1)
		}
		checkNameIsNew(at, names, phase.Name, "phases", i)
		for j, attack := range phase.Attacks {
			name, keys := attack.Chosen()
			if fitted, ok := keys.(Fitted); ok {
				fitted.CheckAgainst(at.At("attacks").Item(j).At(name), s.Payload, nodes)
			}
		}
		for j, event := range phase.Events {
			event.checkAgainst(at.At("events").Item(j), nodes)
		}
		nodes.Light += phase.Join.Light
	}
}

// LightNodesAfter counts the light nodes, with those that join in the first so many phases.
func (s *Scenario) LightNodesAfter(phases int) int {
	nodes := s.Nodes.Light
	for _, phase := range s.Phases[:phases] {
		nodes += phase.Join.Light
	}
	return nodes
}

func checkNameIsNew(at strictyaml.Scope, seen map[string]int, name, list string, index int) {
	name = norm.NFC.String(name)
	if first, taken := seen[name]; taken {
		at.At("name").Errorf("%q is also the name of %s[%d]; give each its own", name, list, first)
		return
	}
	seen[name] = index
}

// Nodes counts the honest nodes.
type Nodes struct {
	Light int `default:"100" min:"0" max:"100_000_000" doc:"Light nodes, which sample. At least 1, but none with an oracle."`
	Full  int `default:"3" min:"1" max:"10_000" doc:"Full nodes, which decode."`
}

// Sampling is how light nodes draw. Exactly one of Count and Confidence is set.
type Sampling struct {
	Count       int               `is:"oneof" min:"1" max:"10_000_000" doc:"Samples per light node and block."`
	Confidence  float64           `is:"oneof" default:"0.99" above:"0" below:"1" doc:"Take enough samples to notice an undecodable block with these odds."`
	Tolerate    int               `min:"0" max:"1000" doc:"How many of its samples a light node may miss and still accept. By default, none."`
	Replacement bool              `doc:"Draw with replacement, as the paper does."`
	Unlinkable  bool              `doc:"The producer cannot tell whose request it answers."`
	Strategy    registry.Strategy `is:"word" doc:"How each light node chooses its positions: a word, or {name: {keys}} for one that has keys. By default, uniform."`
}

// Timing goes into the genesis. What is zero is chosen to suit the network's size.
type Timing struct {
	BlockTime     time.Duration  `above:"0" max:"24h" doc:"Time from one block to the next."`
	SampleTimeout time.Duration  `above:"0" max:"24h" doc:"How long a light node waits for its samples before it rejects."`
	FraudWindow   time.Duration  `above:"0" max:"24h" doc:"How long a light node waits for a fraud proof before it accepts."`
	History       int            `min:"1" max:"10_000_000" doc:"How many blocks nodes keep."`
	AskAfter      *time.Duration `min:"0" max:"24h" doc:"How long a node waits for gossip, or for its first source, before it asks another. By default, that follows the links."`
}

// FixedWait is AskAfter as a genesis has it, where 0 leaves the wait to the links.
func (t Timing) FixedWait() time.Duration {
	if t.AskAfter == nil {
		return 0
	}
	return max(*t.AskAfter, time.Nanosecond)
}
