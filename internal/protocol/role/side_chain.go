package role

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
)

var errNoOracle = errors.New("the genesis has no oracle")

// sideChain is the committee of a genesis with an oracle, and takes the place of a route. Full
// nodes never ask the producer: the oracle is there so that nobody depends on it.
type sideChain struct {
	*committee.Committee
	members  []peer.ID
	isMember map[peer.ID]bool
}

func (n *Node) joinSideChain() error {
	c, err := committee.Of(n.Chain)
	if c == nil {
		return err
	}
	n.side = &sideChain{Committee: c, isMember: map[peer.ID]bool{}}
	// The ids of a committee take time and memory, and an oracle node does not deal with its like.
	if n.publisher, err = peerid.Of(c.Ledger); err != nil || n.Tier == Leaf {
		return err
	}
	for _, key := range c.Nodes {
		id, err := peerid.Of(key)
		if err != nil {
			return err
		}
		n.side.members = append(n.side.members, id)
		n.side.isMember[id] = true
	}
	return nil
}

// publishesAll reports whether every signed header is announced, and so is owed to every
// node. Oracle nodes also hold headers that the ledger refused.
func (n *Node) publishesAll() bool { return n.side == nil }

// holdsShares reports whether a peer may have the only copy of some symbols. There may be no side chain.
func (s *sideChain) holdsShares(id peer.ID) bool { return s != nil && s.isMember[id] }

// receiveTicket reads a ticket from the producer.
func (n *Node) receiveTicket(x *Exchange, then func(header *chain.Header, beacon []byte)) {
	if x.Peer != n.producer {
		x.finish(fmt.Errorf("%w: only the producer sends tickets", wire.ErrInvalid))
		return
	}
	receive(x, &wire.Ticket{}, wire.TicketLimit(n.Chain), func(ticket *wire.Ticket) {
		n.parseHeader(&x.scope, ticket.Header, func(header *chain.Header, err error) {
			if err != nil {
				x.finish(err)
				return
			}
			then(header, ticket.Beacon)
		})
	})
}

// openTicket returns nil if the header's slot is too old, or has another header.
func (n *Node) openTicket(header *chain.Header) *slot {
	_, _ = n.takeParsed(header, told) // fails only for two headers that do not conflict
	return n.table.holding(header.Slot(), header.ID())
}

func (s *sideChain) Open(route.Block) route.Handler { return s }
func (*sideChain) Have()                            {}

// Want seldom turns to oracle nodes a second time, since they are many and their shares do not grow.
func (s *sideChain) Want(search route.Search) {
	r, full := search.(*recovery)
	if !full {
		search.SampleProducer()
		return
	}
	const every = 6
	release := r.Hold()
	s.fetch(r, func() { release(true) })
	rounds := 0
	r.OnLull(func(lull route.Lull) {
		for _, id := range r.n.linked(r.n.links.full) {
			r.pull(id, nil, func() {})
		}
		rounds++
		if rounds%every == 0 || lull.NewLink && rounds%2 == 0 {
			s.fetch(r, func() {})
		}
	})
}

// fetch rebuilds a block from oracle nodes. It asks one, then twice
// as many each time: a few usually do, and yet it soon gets past those that are corrupt.
func (s *sideChain) fetch(r *recovery, then func()) {
	n := r.n
	members := n.linked(s.members)
	rand.New(n.Random).Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
	var lulls *flow
	size := 1
	// A wave ends when all of it has answered, or in a lull.
	var nextWave func()
	nextWave = func() {
		if len(members) == 0 || r.Decodable() {
			lulls.end()
			then()
			return
		}
		wave := members[:min(size, len(members))]
		members = members[len(wave):]
		size *= 2
		next := size
		tick := countdown(len(wave), func() {
			if size == next && lulls.live() {
				nextWave()
			}
		})
		for _, id := range wave {
			r.pull(id, nil, tick)
		}
	}
	lulls = n.newFlow(r.scope, n.patience(members...), func() {
		if lulls.look(r.arrivals()) {
			nextWave()
		}
	})
	nextWave()
}
