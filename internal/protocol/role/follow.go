package role

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
)

// lineage is what a node that follows a chain needs to know whether it has accepted a block's parent.
type lineage struct {
	// children lists the slots of the table by their parents.
	children map[chain.Hash][]*slot
	// past has the accepted blocks that have left the table.
	past acceptedBlocks
	outset
}

// outset is where the node came in. It is stored as JSON.
type outset struct {
	// Slot was the first of its history when it began on its first block, and Height is the lowest of any that it has begun on.
	Slot   uint64 `json:"slot"`
	Height uint64 `json:"height"`
}

func newLineage(follow *chain.Follow) *lineage {
	if follow == nil {
		return nil
	}
	return &lineage{children: map[chain.Hash][]*slot{}, past: acceptedBlocks{depth: follow.Depth}}
}

// standing is what a node makes of a block as a parent.
type standing int

const (
	awaited standing = iota
	followed
	refused
)

func (s *slot) standing() standing {
	switch verdict := s.verdict(); {
	case verdict.Verdict == "":
		return awaited
	case verdict.Reason == "" && approvalOf(verdict).verdict != "":
		return followed
	}
	return refused
}

func (n *Node) standingOfParent(s *slot) standing {
	l := n.lineage
	id := s.header.Parent()
	if l == nil || id == n.Chain.ID() {
		return followed
	}
	if parent := n.table.byBlock[id]; parent != nil && parent.origin != aside && (!parent.skipped || parent.proof != nil) {
		return parent.standing()
	}
	if l.past.has(id) {
		return followed
	}
	// A node that came late must take on trust what lies below all that it has judged.
	if l.Slot > 1 && s.header.Height() <= l.Height {
		n.remember(parentOf(s.header))
		return followed
	}
	return refused
}

// takeUp notes that the node judges a slot.
func (n *Node) takeUp(s *slot) {
	l := n.lineage
	height := s.header.Height()
	if l == nil || s.origin == aside || s.ended || l.Slot > 0 && height >= l.Height {
		return
	}
	l.outset = outset{Slot: cmp.Or(l.Slot, n.firstSlot()), Height: height}
	saveJSON(n, OutsetTable, 0, l.outset, nil)
}

// skip notes that it does not.
func (n *Node) skip(s *slot) {
	s.skipped = true
	n.passOn(s)
}

// passOn has the children of a block settled again, after a change to its standing.
func (n *Node) passOn(s *slot) {
	if n.lineage == nil {
		return
	}
	id := s.header.ID()
	n.settleChildren(id)
	if s.standing() == refused {
		// It may be remembered as accepted, and so may its descendants.
		for _, descendant := range n.disown(id) {
			n.settleChildren(descendant)
		}
	}
}

func (n *Node) settleChildren(parent chain.Hash) {
	for _, child := range n.lineage.children[parent] {
		n.soon(&child.scope, func() { n.settle(child) })
	}
}

func (n *Node) listAsChild(s *slot) {
	if l := n.lineage; l != nil {
		l.children[s.header.Parent()] = append(l.children[s.header.Parent()], s)
	}
}

// retire keeps what later blocks need of a slot that leaves the table.
func (n *Node) retire(s *slot) {
	l := n.lineage
	parent := s.header.Parent()
	if l == nil {
		return
	}
	l.children[parent] = slices.DeleteFunc(l.children[parent], func(child *slot) bool { return child == s })
	if len(l.children[parent]) == 0 {
		delete(l.children, parent)
	}
	if s.standing() == followed {
		// The parent is named again, so that no run of accepted dead ends pushes it out.
		n.remember(parentOf(s.header))
		n.remember(acceptedBlock{s.header.ID(), parent})
	}
	n.settleChildren(s.header.ID())
}

func (n *Node) restoreLineage() error {
	if n.lineage == nil {
		return nil
	}
	encoded, err := n.Store.Get(OutsetTable, 0)
	if err == nil && encoded != nil {
		err = json.Unmarshal(encoded, &n.lineage.outset)
	}
	if err == nil {
		err = n.Store.Each(AcceptedTable, n.lineage.past.restore)
	}
	if err == nil && !n.lineage.past.whole() {
		return errors.New("some of the accepted blocks are missing")
	}
	return err
}
