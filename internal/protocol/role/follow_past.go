package role

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
)

// acceptedBlock is one that has left the table. The zero value is a vacant place.
type acceptedBlock struct{ id, parent chain.Hash }

func parentOf(header *chain.Header) acceptedBlock {
	ancestors := append(header.Ancestors(), chain.Hash{})
	return acceptedBlock{ancestors[0], ancestors[1]}
}

// acceptedBlocks is a ring of the latest so many, so that no branch can fill the memory or the store.
type acceptedBlocks struct {
	depth int
	ring  []acceptedBlock
	// added counts all so far. The one with a number, from 0, lies at that number modulo the depth.
	added uint64
}

// firstPlace is the slot under which the ring's first place is stored. Pruning never gets that far.
const firstPlace = 1 << 62

func (a *acceptedBlocks) at(number uint64) *acceptedBlock { return &a.ring[number%uint64(a.depth)] }

func (a *acceptedBlocks) oldest() uint64 { return a.added - uint64(len(a.ring)) }

// has looks at the latest first, which is nearly always the one.
func (a *acceptedBlocks) has(id chain.Hash) bool {
	for number := a.added; number > a.oldest(); number-- {
		if a.at(number-1).id == id {
			return id != chain.Hash{}
		}
	}
	return false
}

func (n *Node) remember(block acceptedBlock) {
	a := &n.lineage.past
	if a.added > 0 && *a.at(a.added - 1) == block {
		return
	}
	if len(a.ring) < a.depth {
		a.ring = append(a.ring, acceptedBlock{})
	}
	a.added++
	n.putAccepted(a.added-1, block)
}

// disown forgets a block with its descendants, and returns those.
func (n *Node) disown(id chain.Hash) (descendants []chain.Hash) {
	a := &n.lineage.past
	gone := map[chain.Hash]bool{id: true}
	if !a.has(id) {
		return nil
	}
	for number := a.oldest(); number < a.added; number++ {
		block := *a.at(number)
		if gone[block.id] || gone[block.parent] {
			gone[block.id] = true
			descendants = append(descendants, block.id)
			n.putAccepted(number, acceptedBlock{})
		}
	}
	return descendants
}

func (n *Node) putAccepted(number uint64, block acceptedBlock) {
	a := &n.lineage.past
	*a.at(number) = block
	encoded := slices.Concat(binary.BigEndian.AppendUint64(nil, number), block.id[:], block.parent[:])
	n.save(AcceptedTable, firstPlace+number%uint64(a.depth), encoded, nil)
}

// restore takes the places in their order.
func (a *acceptedBlocks) restore(slot uint64, encoded []byte) error {
	const numberSize, hashSize = 8, len(chain.Hash{})
	place := uint64(len(a.ring))
	if len(encoded) != numberSize+2*hashSize || slot != firstPlace+place || binary.BigEndian.Uint64(encoded)%uint64(a.depth) != place {
		return fmt.Errorf("place %d of the accepted blocks is missing or wrong", place)
	}
	a.added = max(a.added, binary.BigEndian.Uint64(encoded)+1)
	a.ring = append(a.ring, acceptedBlock{chain.Hash(encoded[numberSize:]), chain.Hash(encoded[numberSize+hashSize:])})
	return nil
}

// whole reports whether the ring has as many places as it has had blocks for.
func (a *acceptedBlocks) whole() bool { return uint64(len(a.ring)) == min(a.added, uint64(a.depth)) }
