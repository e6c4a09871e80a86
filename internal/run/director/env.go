package director

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
)

// Producer is a node.Producer, or its like on another driver.
type Producer interface {
	Sign(node.Proposal) (*chain.Header, error)
	Announce(*chain.Header)
	Tell(context.Context, peer.ID, *chain.Header) error
	Serve(*chain.Header, node.Server)
	Server(chain.Hash) node.Server
	Headers() []*chain.Header
	Register(context.Context, *chain.Header) (beacon []byte, err error)
	Disperse(ctx context.Context, header *chain.Header, beacon []byte, server node.Server) ([]node.Vote, error)
	Certify(context.Context, *chain.Header, []node.Vote) error
}

// Hosts are the producer's, and those of dishonest nodes.
type Hosts interface {
	// Peers lists the producer's, ascending, and among them the full nodes and those that only listen.
	Peers() (all []peer.ID, full, light []peer.AddrInfo)
	// Send is that of an effects.Producer.
	Send(ctx context.Context, to peer.ID, protocol wire.Protocol, m proto.Message, limit time.Duration) error
	// StartRogue starts a machine on a new host.
	StartRogue(node.Config, func(role.Config) (role.Role, error)) (RogueNode, error)
}

// RogueNode is a dishonest node with its host.
type RogueNode interface {
	Info() peer.AddrInfo
	// Call runs a function within a step of its machine.
	Call(func())
	// Connect dials a peer once. One that is down is a target fewer.
	Connect(ctx context.Context, to peer.AddrInfo, limit time.Duration)
	// SetPeers has it dial some, and again when a link breaks.
	SetPeers(node.Peers)
	// Close stops the node, and Unplug then closes its links.
	Close() error
	Unplug()
}

// Env is what the attacker gets from the place where it runs.
type Env struct {
	Hosts
	// LightNumber, if set, gives a light node's number, so that "the first N" are the
	// same nodes in every run. Otherwise they are the first to ask for a block.
	LightNumber func(peer.ID) (int, bool)
	// Introduce, if set, has light nodes take these for full nodes of theirs, in place of the last:
	// each one of the posers, and some one of the accomplices.
	Introduce func(posers, accomplices []peer.AddrInfo)
	// Relink has all nodes choose their peers anew, with these Sybils among them in place of the last. A plan has Sybils only where it is set.
	Relink func(plan.Sybils, []RogueNode)
}

func (e Env) introduce(posers, accomplices []peer.AddrInfo) {
	if e.Introduce != nil {
		e.Introduce(posers, accomplices)
	}
}

// numbering numbers the light nodes that ask for one block.
func (e Env) numbering() func(peer.ID) int {
	if e.LightNumber != nil {
		return func(id peer.ID) int {
			if number, ok := e.LightNumber(id); ok {
				return number
			}
			return math.MaxInt
		}
	}
	var mu sync.Mutex
	arrived := map[peer.ID]int{}
	return func(id peer.ID) int {
		mu.Lock()
		defer mu.Unlock()
		if _, known := arrived[id]; !known {
			arrived[id] = len(arrived)
		}
		return arrived[id]
	}
}
