package role

import (
	"fmt"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
)

const (
	// sendsPerGroup lets a route send a group once more after a link has broken.
	sendsPerGroup = 2
	// talliedBlocks is how many blocks' duplicates are told apart at a time.
	talliedBlocks = 16
)

// sentGroups is a node's part in a route with GroupMessages.
type sentGroups struct {
	kind route.Kind
	// tallies go by a block's id, since a group can overtake its header. The latest is last.
	tallies []*tally
}

// tally has the groups of a block that have reached the node, ascending. Some may still wait to be verified.
type tally struct {
	block  chain.Hash
	groups []int
}

func (r *routing) listenForGroups() {
	largest := len(r.n.positionsOf(0)) * r.n.scheme.MaxSampleSize()
	r.sentGroups = &sentGroups{kind: r.declareKind(route.Kind{Name: route.GroupKind, MaxSize: largest, PerBlock: sendsPerGroup})}
	r.n.handlers[route.GroupKind] = r.n.serveGroup
}

// ownGroups lists those that the route brings the node.
func (r *routing) ownGroups() []int {
	switch {
	case r.topics != nil && r.sentGroups == nil:
		return r.topics.Keep
	case r.role == route.Light:
		return r.Groups(r.n.Self)
	}
	return sets.Upto(r.custody.Groups)
}

// Tallies reports whether the node calls its driver's Tally for the messages of a protocol. It needs no Call.
func (n *Node) Tallies(protocol wire.Protocol) bool {
	return protocol == route.GroupKind && n.routing.sentGroups != nil && n.Tier.Honest()
}

func (b *routedBlock) SendGroup(to peer.ID, group int, batch []byte, then func(read bool)) {
	n, r := b.n, &b.n.routing
	r.require(r.sentGroups != nil, "it calls SendGroup, but its Links have no GroupMessages")
	r.require(group >= 0 && group < r.custody.Groups, "it sends a group that does not exist")
	b.allow(r.sentGroups.kind, destination{kind: route.GroupKind, peer: to, topic: group}, batch)
	message := &wire.Batch{Numbers: []uint32{uint32(group)}, Data: n.packGroup(b.slot.header, batch)}
	n.Memo.keepPacked(n.scheme, b.slot.header, batch, message.Data)
	n.ask(&b.slot.scope, to, route.GroupKind, func(x *Exchange) {
		x.send(message, func() {
			// The peer closes the exchange once it has read the message.
			x.mayEnd = true
			receive(x, &emptypb.Empty{}, 0, func(*emptypb.Empty) { x.close() })
		})
	}, func(err error) {
		if then != nil {
			r.call(func() { then(err == nil) })
		}
	}).watch(n.exchangeTimeout())
}

func (n *Node) serveGroup(x *Exchange) {
	r, p := &n.routing, n.peer(x.Peer)
	kind := r.sentGroups.kind
	if p.sent == nil {
		p.sent = n.opened(&kindAccount{}, kind.PerBlock*len(r.ownGroups()))
	}
	if !n.admitOn(&p.sent.allowance, p, 1) {
		x.end()
		return
	}
	receive(x, &wire.Batch{}, wire.RoutedLimit(n.carriedLimit(), kind.MaxSize)+wire.Slack, func(m *wire.Batch) {
		if len(m.Numbers) != 1 || m.Numbers[0] >= uint32(r.custody.Groups) || len(m.Data) < len(chain.Hash{}) {
			x.finish(fmt.Errorf("%w: a message that names no group of a block", wire.ErrInvalid))
			return
		}
		group := int(m.Numbers[0])
		j := &judge{n: n, from: x.Peer, message: m.Data, tally: r.sentGroups.tallyOf(chain.Hash(m.Data))}
		j.first = j.tally.add(group)
		n.Driver.Tally(x, group, x.received, !j.first || n.hasDecoded(j.tally.block))
		x.close()
		j.receive(kind, group, n.carriedLimit(), p.sent)
	})
}

func (n *Node) hasDecoded(block chain.Hash) bool {
	s := n.table.byBlock[block]
	return s != nil && s.block != nil && s.block.decoded
}

func (g *sentGroups) tallyOf(block chain.Hash) *tally {
	if i := slices.IndexFunc(g.tallies, func(t *tally) bool { return t.block == block }); i >= 0 {
		return g.tallies[i]
	}
	t := &tally{block: block}
	g.tallies = append(g.tallies[max(0, len(g.tallies)+1-talliedBlocks):], t)
	return t
}

func (t *tally) add(group int) (news bool) {
	at, had := slices.BinarySearch(t.groups, group)
	if !had {
		t.groups = slices.Insert(t.groups, at, group)
	}
	return !had
}

// remove is for junk, after which the real group is no duplicate.
func (t *tally) remove(group int) {
	t.groups = slices.DeleteFunc(t.groups, func(other int) bool { return other == group })
}
