package director

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// blockTable holds the truth of each slot. Its name is part of format 1 of the store.
const blockTable = "turn"

// blockRecord is all that it takes to make a slot's block again.
type blockRecord struct {
	Seed     uint64          `json:"seed"`
	Attacks  json.RawMessage `json:"attacks"`
	Switched bool            `json:"switched"`
	Scripted uint64          `json:"scripted"`
	Parent   []byte          `json:"parent"`
	Truth    collector.Truth `json:"truth"`
	// Extends says that of the Attacks only extend is meant. On a branch, Tip is the last honest block.
	Extends bool   `json:"extends,omitempty"`
	Tip     []byte `json:"tip,omitempty"`
}

func (d *Director) remember(truth collector.Truth, parent *chain.Header, block plan.ScriptedBlock, scripted bool) error {
	if d.Store == nil {
		return nil
	}
	record := blockRecord{
		Seed: d.Plan.Seed, Attacks: scenario.MarshalAttacks(block.Attacks()), Switched: !scripted, Scripted: d.scripted, Truth: truth,
	}
	if block.Extends {
		record.Attacks = scenario.MarshalAttacks(block.Phase.Attacks)
		record.Extends = true
	}
	if parent != nil {
		record.Parent = parent.Bytes()
	}
	if truth.Branch > 0 && d.tip != nil {
		record.Tip = d.tip.Bytes()
	}
	encoded, err := json.Marshal(record)
	if err != nil {
		return err
	}
	return d.Store.Put(blockTable, truth.Slot, encoded)
}

func (d *Director) resume() error {
	for _, header := range d.Producer.Headers() {
		if err := d.resumeSlot(header); err != nil {
			return fmt.Errorf("cannot take up stored slot %d: %w", header.Slot(), err)
		}
	}
	return nil
}

func (d *Director) resumeSlot(header *chain.Header) error {
	encoded, err := d.Store.Get(blockTable, header.Slot())
	if err != nil {
		return err
	}
	var record blockRecord
	if err := json.Unmarshal(encoded, &record); err != nil {
		return err
	}
	list, err := scenario.ParseAttacks(d.Plan.Registry, record.Attacks)
	if err != nil {
		return err
	}
	parent, err := d.storedHeader(record.Parent)
	if err != nil {
		return err
	}
	tip := parent
	if record.Truth.Branch > 0 {
		if tip, err = d.storedHeader(record.Tip); err != nil {
			return err
		}
	}
	block := plan.ScriptedBlock{Phase: switchedPhase(d.Plan, list), Extends: record.Extends}
	then := *d.Plan
	then.Seed = record.Seed
	e, err := attacks.Apply(&then, header.Slot(), block.Attacks())
	if err != nil {
		return err
	}
	blocks, err := d.make(e, parent, record.Truth.Announced)
	if err != nil {
		return err
	}
	if !bytes.Equal(blocks.proposal.Root, header.Root()) {
		return errors.New("it was made from another payload; restore the scenario's payload, or start a new network")
	}
	d.Producer.Serve(header, blocks.proposal.Server)
	if blocks.twin != nil {
		if _, err := d.serveTwin(blocks.twin); err != nil {
			return err
		}
	}
	d.slot = header.Slot()
	d.scripted = record.Scripted
	d.tip = tip
	d.switched = nil
	if record.Switched {
		d.switched = block.Phase
		d.lastPhase = block.Phase
	}
	d.advance(e, header, record.Truth.Branch)
	d.OnTruth(record.Truth)
	return nil
}

// storedHeader returns nil for the genesis, which is stored as nothing.
func (d *Director) storedHeader(encoded []byte) (*chain.Header, error) {
	if encoded == nil {
		return nil, nil
	}
	return d.Chain.ParseHeader(encoded)
}
