package role

import (
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
)

// Lie is how a Sybil pretends to have its groups.
type Lie struct {
	// Junk gives bytes that pass for a group's batch until they are verified.
	Junk func(group int) []byte
	// Sends says that it sends those, and otherwise no group leaves it.
	Sends bool
}

// NewLiar makes a Sybil that runs the honest route, and has it believe that it holds all its groups. So it
// lies in the route's own messages, whichever those are. It needs GroupTopics or GroupMessages.
func NewLiar(cfg Config, groups []int, lie Lie) (*Rogue, error) {
	cfg.Route = lyingRoute{cfg.Route, lie}
	r, err := newSybil(cfg, groups)
	if err != nil {
		return nil, err
	}
	r.leaveHanging(func(protocol wire.Protocol) bool {
		_, listens := r.routing.kinds[string(protocol)]
		return !listens
	})
	return r, nil
}

// Lie has a liar claim a block, which it knows before any honest node does.
func (a Act) Lie(header *chain.Header) {
	a.r.inRoute(a.r.newSlot(a.in, header, told), route.Handler.Have)
}

type lyingRoute struct {
	route.Route
	lie Lie
}

func (r lyingRoute) Start(env *route.Env) route.Node {
	return lyingNode{r.Route.Start(env), env, r.lie, r.Links().GroupTopics}
}

type lyingNode struct {
	honest route.Node
	env    *route.Env
	lie    Lie
	// gossips says that the node, and not the route, publishes a group that it has made.
	gossips bool
}

func (n lyingNode) Open(b route.Block) route.Handler {
	if !n.lie.Sends {
		b = muteBlock{b}
	}
	return lyingHandler{n.honest.Open(b), n, b}
}

// muteBlock lets all messages out but groups.
type muteBlock struct{ route.Block }

func (muteBlock) Publish(int, []byte)                             {}
func (muteBlock) SendGroup(peer.ID, int, []byte, func(read bool)) {}

type lyingHandler struct {
	route.Handler
	node  lyingNode
	block route.Block
}

// Have hands the route its groups as if the node had made them.
func (h lyingHandler) Have() {
	env := h.node.env
	for _, group := range env.Groups(env.Self) {
		junk := h.node.lie.Junk(group)
		j := credulous{pass: func() {}}
		if h.node.gossips {
			j.pass = func() { h.block.Publish(group, junk) }
		}
		h.Receive(&route.Message{Judge: j, From: env.Self, Kind: route.GroupKind, Topic: group, Data: junk})
	}
}

func (h lyingHandler) Receive(m *route.Message) {
	if receiver, receives := h.Handler.(route.Receiver); receives {
		receiver.Receive(m)
	}
}

// credulous is a route.Judge for which everything verifies.
type credulous struct {
	route.Sealed
	pass func()
}

func (credulous) Deliver(_ []int, _ []byte, then func())     { then() }
func (credulous) Verify(_ []int, _ []byte, then func(error)) { then(nil) }
func (c credulous) Pass()                                    { c.pass() }
func (credulous) Reject(error)                               {}
