package role

import (
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Rogue is a dishonest node. It keeps no slot, dials nobody again, and does what its attack's acts have it do.
type Rogue struct{ *Node }

// NewRogue makes a node that takes no part in gossip, and answers nothing.
func NewRogue(cfg Config) (r *Rogue, err error) {
	r = &Rogue{}
	r.Node, err = newNode(cfg, r, Mute)
	return r, err
}

// NewPoser makes one that poses as a full node. It claims to have every block, to want no sample, and to know no news.
// With a server for all blocks, it is an accomplice, and gives light nodes what that does.
func NewPoser(cfg Config, accomplice func(chain.Hash) Server) (r *Rogue, err error) {
	r = &Rogue{}
	if r.Node, err = newNode(cfg, r, Poser); err != nil {
		return nil, err
	}
	// It learns the route's exchanges as a full node would, but joins none of its topics.
	if err := r.startRoute(route.Full); err != nil {
		return nil, err
	}
	r.routing.topics = nil
	clear(r.handlers)
	protocols := []wire.Protocol{wire.Await, wire.Sample, wire.Offer, wire.Sync}
	for _, e := range r.routing.exchanges {
		if e.Symbols > 0 {
			protocols = append(protocols, wire.Protocol(e.Name))
		}
	}
	for _, protocol := range protocols {
		r.handlers[protocol] = r.serveEmpty
	}
	if accomplice != nil {
		r.handlers[wire.Sample] = func(x *Exchange) { r.answerAs(x, accomplice) }
	}
	return r, nil
}

// NewSybil makes one that poses as a light node with some groups, ascending. It claims to know no news, and leaves every request for symbols hanging.
func NewSybil(cfg Config, groups []int) (*Rogue, error) {
	r, err := newSybil(cfg, groups)
	if err != nil {
		return nil, err
	}
	r.leaveHanging(func(wire.Protocol) bool { return true })
	return r, nil
}

func newSybil(cfg Config, groups []int) (r *Rogue, err error) {
	r = &Rogue{}
	if r.Node, err = newNode(cfg, r, Sybil); err != nil {
		return nil, err
	}
	r.claimed.Listed = groups
	return r, r.startRoute(route.Light)
}

func (r *Rogue) leaveHanging(hangs func(wire.Protocol) bool) {
	for protocol := range r.handlers {
		if hangs(protocol) {
			r.handlers[protocol] = func(x *Exchange) { x.within(r.exchangeTimeout()) }
		}
	}
	r.handlers[wire.Sync] = r.serveEmpty
}

func (r *Rogue) serveEmpty(x *Exchange) {
	const longestRequest = 1 << 20
	receive(x, &emptypb.Empty{}, longestRequest, func(*emptypb.Empty) { r.answerEmpty(x) })
}

func (r *Rogue) answerEmpty(x *Exchange) {
	if x.Protocol == wire.Sync {
		x.close()
		return
	}
	x.send(&emptypb.Empty{}, x.close)
}

// answerAs takes servers that never return nil.
func (r *Rogue) answerAs(x *Exchange, servers func(chain.Hash) Server) {
	x.within(r.timing.SampleTimeout)
	x.receiveSymbols(scheme.Base(r.scheme).N, func(block chain.Hash, positions []int) {
		r.askServer(&x.scope, servers(block), Request{Peer: x.Peer, Symbols: positions}, func(reply Reply, err error) {
			if err != nil {
				x.close()
				return
			}
			x.send(reply.message(), x.close)
		})
	})
}

// Act is what a dishonest node does about one block. All of it ends after a sample timeout.
type Act struct {
	r  *Rogue
	in *scope
}

// NewAct begins one.
func (r *Rogue) NewAct() Act { return Act{r, r.within(r.life, "end an act", r.timing.SampleTimeout)} }

// Peers lists those that are linked.
func (a Act) Peers() []peer.ID { return slices.Clone(a.r.links.all) }

// Linked reports whether a peer has not dropped the node yet.
func (a Act) Linked(id peer.ID) bool { return a.r.isLinked(id) }

// After calls f once some time has passed.
func (a Act) After(d time.Duration, f func()) { a.r.after(a.in, "act", d, f) }

// Run has work done as a job, and then calls done.
func (a Act) Run(work, done func()) { a.r.run(a.in, "prepare an act", work, done) }

// Publish gossips a proof, or what is to pass for one.
func (a Act) Publish(proof []byte) { a.r.Driver.Publish(Proofs, proof) }

// Send sends one message, and calls then once the peer has hung up, whatever it answers. then may be nil.
func (a Act) Send(to peer.ID, protocol wire.Protocol, m proto.Message, then func(error)) {
	a.r.ask(a.in, to, protocol, func(x *Exchange) { x.send(m, func() { a.drain(x) }) }, then)
}

// Offer offers a full node some symbols, and sends what batch makes of those that it wants.
func (a Act) Offer(to peer.ID, block chain.Hash, symbols []int, batch func(wanted []int) []byte) {
	a.r.ask(a.in, to, wire.Offer, func(x *Exchange) {
		x.offer(block, symbols, func(wanted []int) {
			x.send(Reply{wanted, batch(wanted)}.message(), func() { a.drain(x) })
		})
	}, nil)
}

func (a Act) drain(x *Exchange) {
	x.mayEnd = true
	x.memory = &wire.Lease{}
	receive(x, &wire.Batch{}, wire.BatchLimit(a.r.scheme, scheme.Symbols(a.r.scheme)), func(*wire.Batch) {
		x.memory.Free()
		a.drain(x)
	})
}
