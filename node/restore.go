package node

import (
	"encoding/json"
	"fmt"

	"github.com/pcmtnet/pcmtnet/fraudproof"
)

// restore fills the table from the store. Nothing starts until all of it has been read.
func (n *core) restore() error {
	n.table.Lock()
	defer n.table.Unlock()
	err := n.store.Each(headerTable, func(number uint64, encoded []byte) error {
		if err := n.restoreSlot(number, encoded); err != nil {
			return fmt.Errorf("slot %d: %w", number, err)
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("the store is damaged: %w", err)
	}
	for _, number := range n.table.numbers {
		s := n.table.slots[number]
		for _, verdict := range s.verdicts {
			n.table.latestVerdict = number
			n.emit(verdict)
		}
		if s.proof != nil {
			// The node may have died between storing a proof and its verdict.
			n.role.onProof(s, s.proof)
		}
		n.role.onSlot(s)
	}
	return nil
}

func (n *core) restoreSlot(number uint64, encoded []byte) error {
	header, err := n.chain.ParseHeader(encoded)
	if err != nil {
		return err
	}
	if header.Slot() != number {
		return fmt.Errorf("it holds the header of slot %d", header.Slot())
	}
	s := n.insert(header, restored)
	if encoded, err = n.store.Get(proofTable, number); err != nil {
		return err
	}
	if encoded != nil {
		if s.proof, err = fraudproof.Verify(n.chain, encoded); err != nil {
			return err
		}
		close(s.convicted)
	}
	if encoded, err = n.store.Get(verdictTable, number); err != nil || encoded == nil {
		return err
	}
	return json.Unmarshal(encoded, &s.verdicts)
}
