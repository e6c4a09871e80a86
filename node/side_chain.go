package node

import (
	"crypto/ed25519"
	"errors"
	"fmt"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/oracle"
	"github.com/pcmtnet/pcmtnet/internal/wire"
)

var errNoOracle = errors.New("the genesis has no oracle")

// sideChain is the committee of a genesis, with its members as peers.
type sideChain struct {
	*oracle.Committee
	ledger  peer.ID
	members []peer.ID
	numbers map[peer.ID]int
}

// newSideChain returns nil for a genesis without an oracle. Only a node that
// deals with the members needs their ids, which take time and memory to derive.
func newSideChain(c *chain.Chain, withMembers bool) (*sideChain, error) {
	committee, err := oracle.Of(c)
	if committee == nil {
		return nil, err
	}
	s := &sideChain{Committee: committee, numbers: map[peer.ID]int{}}
	if s.ledger, err = peerID(committee.Ledger); err != nil || !withMembers {
		return s, err
	}
	for number, key := range committee.Nodes {
		id, err := peerID(key)
		if err != nil {
			return nil, err
		}
		s.members, s.numbers[id] = append(s.members, id), number
	}
	return s, nil
}

func (s *sideChain) hasMember(id peer.ID) bool {
	if s == nil {
		return false
	}
	_, member := s.numbers[id]
	return member
}

func peerID(key ed25519.PublicKey) (peer.ID, error) {
	public, err := crypto.UnmarshalEd25519PublicKey(key)
	if err != nil {
		return "", fmt.Errorf("a key of the genesis: %w", err)
	}
	return peer.IDFromPublicKey(public)
}

// holdsKey reports whether a key is the host's.
func (n *core) holdsKey(key ed25519.PrivateKey) bool {
	if len(key) != ed25519.PrivateKeySize {
		return false
	}
	id, err := peerID(key.Public().(ed25519.PublicKey))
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
	n.book.Lock()
	defer n.book.Unlock()
	if s := n.book.slots[number]; s != nil && s.header.ID() == block {
		return s
	}
	return nil
}
