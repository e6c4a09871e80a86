package role

import (
	"bytes"
	"errors"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Verified is a batch that a route has delivered.
type Verified struct {
	Symbols []int
	// Message ends in the batch.
	Message []byte
	batch   []byte
	source  scheme.Source
}

// names reports whether all of some symbols are among its own.
func (v Verified) names(symbols []int) bool {
	return !slices.ContainsFunc(symbols, func(symbol int) bool {
		_, named := slices.BinarySearch(v.Symbols, symbol)
		return !named
	})
}

// Cache lets the nodes of one process verify equal messages once, and keep one copy of them. Only jobs call it.
type Cache interface {
	// Find returns the zero value if there is none.
	Find(CacheKey) Verified
	Keep(CacheKey, Verified)
}

// CacheKey tells the batches of a block apart well enough. An entry is used only if all of it is equal.
type CacheKey struct {
	Slot         uint64
	block        chain.Hash
	first, count int
}

// deliver is the only way from a route's messages to the symbols that a node holds.
func (n *Node) deliver(in *scope, s *slot, v Verified, then func(Verified, error)) {
	if known := n.Memo.known(n.scheme, s.header, v); known != nil && n.Compute.Verify == 0 {
		// A job would have nothing to do.
		held := Verified{Symbols: known.symbols, Message: v.Message, batch: v.batch, source: known.pool}
		n.soon(in, func() { n.conduct.hold(in, s, held, func() { then(held, nil) }) })
		return
	}
	n.verifyAndHold(in, s, v, then)
}

func (n *Node) verifyAndHold(in *scope, s *slot, v Verified, then func(Verified, error)) {
	// The route could otherwise name other symbols once these are verified.
	v.Symbols = slices.Clone(v.Symbols)
	n.verify(in, len(v.Symbols), func() (err error) {
		v, err = n.verifyDelivery(s.header, v)
		return err
	}, func(err error) {
		if err != nil {
			then(v, err)
			return
		}
		n.conduct.hold(in, s, v, func() { then(v, nil) })
	})
}

func (n *Node) verifyDelivery(header *chain.Header, v Verified) (_ Verified, err error) {
	if len(v.Symbols) == 0 {
		return v, errors.New("a batch of no symbols")
	}
	if err := sets.CheckList(v.Symbols, scheme.Symbols(n.scheme)); err != nil {
		return v, err
	}
	if n.Memo != nil {
		return n.Memo.block(n.scheme, header).verifyDelivery(v)
	}
	key := CacheKey{header.Slot(), header.ID(), v.Symbols[0], len(v.Symbols)}
	if n.Cache != nil {
		known := n.Cache.Find(key)
		if len(known.batch) == len(v.batch) && slices.Equal(known.Symbols, v.Symbols) && bytes.Equal(known.Message, v.Message) {
			return known, nil
		}
	}
	if v.source, err = n.newPool(header, v.Symbols, v.batch); err == nil && n.Cache != nil {
		n.Cache.Keep(key, v)
	}
	return v, err
}

// newPool verifies a batch. It is for jobs.
func (n *Node) newPool(header *chain.Header, symbols []int, batch []byte) (scheme.Pool, error) {
	pool, err := n.scheme.NewPool(header.Root())
	if err != nil {
		return nil, err
	}
	return pool, pool.Add(symbols, batch)
}

// AdmitRouted is AdmitNews for messages on the route's topics.
func (n *Node) AdmitRouted(from Sender, count int) bool {
	p := from.state
	p.used = n.now
	return n.admitOn(&n.topicsAccount(p).allowance, p, count)
}

func (n *Node) topicsAccount(p *peerState) *kindAccount {
	if p.topics.opened {
		return &p.topics
	}
	t := n.routing.topics
	perTopic := t.PerBlock
	if n.Partial() {
		perTopic = n.partsPerGroup()
	}
	return n.opened(&p.topics, perTopic*len(t.Keep))
}

func (n *Node) takeRouted(g *Gossip) {
	j := &judge{n: n, from: g.From.ID(), message: g.Data, gossip: g}
	j.receive(n.routing.topics.Kind, int(g.Topic), n.carriedLimit(), n.topicsAccount(g.From.state))
}

// takeMade hands the route a group that the node has made from its mempool or from cells, as if gossip had brought it.
func (n *Node) takeMade(s *slot, topic int, v Verified) {
	j := &judge{n: n, from: n.Self, made: &v}
	if sent := n.routing.sentGroups; sent != nil {
		sent.tallyOf(s.header.ID()).add(topic)
		j.hand(s, route.GroupKind, topic, v.batch)
		return
	}
	j.onEnd = func() {
		// Cells have been passed on as they came.
		if j.validation == Pass && !n.Partial() {
			n.Driver.Publish(Topic(topic), v.Message)
		}
	}
	j.hand(s, n.routing.topics.Name, topic, v.batch)
}

func (n *Node) serveMessage(x *Exchange, kind route.Kind) {
	p := n.peer(x.Peer)
	account := n.accountOf(p, kind)
	if !n.admitOn(&account.allowance, p, 1) {
		x.end()
		return
	}
	receive(x, &wire.Batch{}, kind.MaxSize+wire.Slack, func(m *wire.Batch) {
		x.close()
		j := &judge{n: n, from: x.Peer, message: m.Data}
		j.receive(kind, 0, 0, account)
	})
}

// judge settles one of a route's messages: a route.Judge. Its scope ends once the route has no more to say.
type judge struct {
	route.Sealed
	scope
	n          *Node
	slot       *slot
	topic      int
	from       peer.ID
	message    []byte
	validation Validation
	// open counts the route's functions that may still settle it.
	open int
	// gossip is nil for a message that was sent, and account until it has taken some of its room.
	gossip  *Gossip
	account *kindAccount
	// made is nil unless the node has made the message itself.
	made *Verified
	// tally is nil but for a group that was sent, and first says that no copy came before it.
	tally *tally
	first bool
}

func (j *judge) receive(kind route.Kind, topic, headerLimit int, account *kindAccount) {
	n := j.n
	j.topic = topic
	j.onEnd = j.release
	n.life.adopt(&j.scope)
	id, header, data, err := wire.UnpackRouted(j.message, headerLimit, kind.MaxSize)
	if err != nil {
		j.Reject(err)
	}
	if err != nil || account.room == 0 {
		j.end()
		return
	}
	account.room--
	j.account = account
	n.awaitCarried(&j.scope, id, header, func(s *slot, err error) {
		if err != nil {
			j.Reject(err)
		}
		if s == nil {
			j.end()
			return
		}
		j.leaveParent()
		j.hand(s, kind.Name, topic, data)
	})
}

func (j *judge) hand(s *slot, kind string, topic int, data []byte) {
	n := j.n
	j.slot = s
	j.topic = topic
	s.adopt(&j.scope)
	j.open++
	n.inRoute(s, func(h route.Handler) {
		receiver, receives := h.(route.Receiver)
		n.routing.require(receives, "it takes messages, but its Handler has no Receive")
		receiver.Receive(&route.Message{Judge: j, From: j.from, Kind: kind, Topic: topic, Data: data})
	})
	j.settle()
}

func (j *judge) release() {
	if j.account != nil {
		j.account.room++
	}
	if g := j.gossip; g != nil {
		g.Data = j.message
		j.n.Driver.Settle(g, j.validation)
	}
}

func (j *judge) settle() {
	j.open--
	if j.open == 0 {
		j.end()
	}
}

func (j *judge) Deliver(symbols []int, batch []byte, then func()) {
	j.Verify(symbols, batch, func(err error) {
		if err == nil && then != nil {
			then()
		}
	})
}

func (j *judge) Verify(symbols []int, batch []byte, then func(error)) {
	n := j.n
	n.routing.spend()
	n.routing.require(j.live(), "it delivers a message that is settled; use the block's Deliver")
	if v := j.made; v != nil && slices.Equal(symbols, v.Symbols) && bytes.Equal(batch, v.batch) {
		j.deliverMade(func() { then(nil) })
		return
	}
	v := Verified{Symbols: symbols, Message: batch, batch: batch}
	// Gossip keeps a message for a while, and can then share the same bytes.
	shared := len(batch) > 0 && j.made == nil && &batch[len(batch)-1] == &j.message[len(j.message)-1]
	if shared {
		v.Message = j.message
	}
	j.open++
	n.deliver(&j.scope, j.slot, v, func(verified Verified, err error) {
		defer j.settle()
		if err != nil {
			j.Reject(err)
		} else if shared {
			j.message = verified.Message
		}
		n.routing.call(func() { then(err) })
	})
}

func (j *judge) deliverMade(then func()) {
	n := j.n
	j.open++
	n.soon(&j.scope, func() {
		n.conduct.hold(&j.scope, j.slot, *j.made, func() {
			n.routing.call(then)
			j.settle()
		})
	})
}

func (j *judge) Pass() {
	if j.validation == Reject {
		return
	}
	j.validation = Pass
	if j.gossip != nil || j.made != nil || j.tally != nil {
		j.slot.routed.noteGroup(j.topic)
	}
}

func (j *judge) Reject(err error) {
	if j.validation == Reject {
		return
	}
	j.validation = Reject
	if j.first {
		j.tally.remove(j.topic)
	}
	if !errors.Is(err, wire.ErrInvalid) {
		err = invalid(err)
	}
	if j.made == nil {
		j.n.blame(j.from, err)
	}
}
