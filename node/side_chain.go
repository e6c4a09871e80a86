package node

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/peeling"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

var errNoOracle = errors.New("the genesis has no oracle")

// sideChain is the route of a genesis with an oracle. Full nodes never ask the
// producer: the oracle is there so that nobody depends on it.
type sideChain struct {
	direct
	*committee.Committee
	ledger  peer.ID
	members []peer.ID
	numbers map[peer.ID]int
}

func newSideChain(d direct, c *committee.Committee, withMembers bool) (s *sideChain, err error) {
	s = &sideChain{direct: d, Committee: c, numbers: map[peer.ID]int{}}
	if s.ledger, err = peerid.Of(c.Ledger); err != nil || !withMembers {
		return s, err
	}
	for number, key := range c.Nodes {
		id, err := peerid.Of(key)
		if err != nil {
			return nil, err
		}
		s.members, s.numbers[id] = append(s.members, id), number
	}
	return s, nil
}

// sideChain returns the route to a role that works only there.
func (n *core) sideChain() (*sideChain, error) {
	if side, ok := n.route.(*sideChain); ok {
		return side, nil
	}
	return nil, errNoOracle
}

func (s *sideChain) publisher() peer.ID { return s.ledger }

func (s *sideChain) sources(peers Peers) []peer.AddrInfo {
	return append(s.direct.sources(peers), at(s.ledger, peers.Ledger)...)
}

// publishesAll is false: oracle nodes also hold headers that the ledger refused.
func (*sideChain) publishesAll() bool { return false }

// fetchAgain seldom turns to oracle nodes, since they are many and their shares do not grow.
func (s *sideChain) fetchAgain(r *recovery, newLink bool) {
	const every = 6
	r.askFullNodes()
	r.rounds++
	if r.rounds%every == 0 || newLink && r.rounds%2 == 0 {
		r.spawn(func() { s.fetch(r.Full, r.block) })
	}
}

func (s *sideChain) holdsShares(id peer.ID) bool {
	_, member := s.numbers[id]
	return member
}

// holdsKey reports whether a key is the host's.
func (n *core) holdsKey(key ed25519.PrivateKey) bool {
	if len(key) != ed25519.PrivateKeySize {
		return false
	}
	id, err := peerid.Of(key.Public().(ed25519.PublicKey))
	return err == nil && id == n.host.ID()
}

// receiveTicket reads a ticket from the producer, and opens its header's slot.
// The slot is nil if it is too old, or has another header.
func (n *core) receiveTicket(s *stream) (*slot, []byte, error) {
	if s.peer != n.producer {
		return nil, nil, fmt.Errorf("%w: only the producer sends tickets", wire.ErrInvalid)
	}
	var ticket wire.Ticket
	if err := s.receive(&ticket, wire.TicketLimit(n.chain)); err != nil {
		return nil, nil, err
	}
	header, err := n.parseHeader(ticket.Header)
	if err != nil {
		return nil, nil, err
	}
	if _, err := n.takeParsed(header, told); err != nil {
		return nil, nil, err
	}
	return n.slotOf(header.Slot(), header.ID()), ticket.Beacon, nil
}

// slotOf returns nil unless the slot is kept and holds this block.
func (n *core) slotOf(number uint64, block chain.Hash) *slot {
	n.table.Lock()
	defer n.table.Unlock()
	if s := n.table.slots[number]; s != nil && s.header.ID() == block {
		return s
	}
	return nil
}

// fetch rebuilds a block from oracle nodes. It asks one, then twice
// as many each time: a few usually do, and yet it soon gets past those that are corrupt.
func (s *sideChain) fetch(f *Full, b *block) bool {
	members := f.connected(s.members)
	rand.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
	flow := f.newFlow(f.patience(members...))
	defer flow.stop()
	tracker := peeling.Tracker{Layout: f.scheme}
	for size := 1; len(members) > 0 && tracker.Stalled(b.held(scheme.Symbols(f.scheme))); size *= 2 {
		wave := members[:min(size, len(members))]
		members = members[len(wave):]
		answered := make(chan struct{})
		f.spawn(func() {
			defer close(answered)
			var asking sync.WaitGroup
			for _, id := range wave {
				asking.Go(func() { f.pull(b, id) })
			}
			asking.Wait()
		})
		if !flow.await(b.ctx, answered, func() arrivals { return f.arrivals(b) }) {
			break
		}
	}
	return true
}
