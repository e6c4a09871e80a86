package route

import (
	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Predictor is a Route for which reports predict the detection rate. It promises that full nodes get
// all that the producer gives out, and that light nodes get all their samples once those have decoded.
type Predictor interface {
	Supply() Supply
}

// Supply is what a light node can get of a block that full nodes cannot decode.
type Supply string

// The supplies. With the zero value there is no prediction.
const (
	// Symbols is every symbol that the producer gives out.
	Symbols Supply = "symbols"
	// Groups is every group that it gives out whole. The route's Links must have Keepers.
	Groups Supply = "groups"
	// Nothing leaves a light node with what the producer's accomplices give it.
	Nothing Supply = "nothing"
)

// Estimator is a Route that says what a block costs. The default deadlines and the estimate of
// memory follow from that. Any other route is taken to gossip the whole block to every node.
type Estimator interface {
	Estimate(Network) Estimate
}

// Network is what a scenario has settled before it chooses the deadlines.
type Network struct {
	Scheme                scheme.Scheme
	FullNodes, LightNodes int
	// Custody is as in [Env]. Where light nodes keep different numbers of groups, there is an
	// Estimate for each, with that number as PerNode. Subscriptions is then their sum over all light nodes, and otherwise 0.
	Custody       chain.Custody
	Subscriptions int
	// Gossip is how Topics are gossiped. Peers is as in the genesis.
	Gossip chain.Gossip
	Peers  int
	// BlockBytes is the size of all symbols with their proofs, and SampleBytes about that of a light node's samples.
	BlockBytes, SampleBytes int
}

// Estimate is the cost of one block.
type Estimate struct {
	// Least is what no honest block does without. A run warns of links that cannot carry it.
	Least Loads
	// Extra is the most that the route's own messages add to fetching, sampling and fraud proofs.
	Extra Loads
	// Transfers sizes those that follow each other, each over one link, until a light node has its samples.
	Transfers []int
	// Lulls is how many a full node may sit through before it asks the producer. 0 means 1.
	Lulls int
	// GossipedSymbols is how many a light node gets by gossip or as GroupMessages, and GossipedBytes their size with proofs.
	GossipedSymbols, GossipedBytes int
}

// Loads has the load of one node of each role.
type Loads struct{ Producer, Full, Light Load }

// Load is the bytes that a node sends and receives.
type Load struct{ Up, Down float64 }
