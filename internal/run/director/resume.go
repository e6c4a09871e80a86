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
}

func (d *Director) remember(truth collector.Truth, block plan.ScriptedBlock, scripted bool) error {
	if d.Store == nil {
		return nil
	}
	record := blockRecord{
		Seed: d.Plan.Seed, Attacks: scenario.MarshalAttacks(block.Attacks()), Switched: !scripted, Scripted: d.scripted, Truth: truth,
	}
	if d.tip != nil {
		record.Parent = d.tip.Bytes()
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
	var parent *chain.Header
	if record.Parent != nil {
		if parent, err = d.Chain.ParseHeader(record.Parent); err != nil {
			return err
		}
	}
	then := *d.Plan
	then.Seed = record.Seed
	e, err := attacks.Apply(&then, header.Slot(), list)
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
	d.slot, d.scripted, d.tip, d.switched = header.Slot(), record.Scripted, parent, nil
	if record.Switched {
		d.switched = switchedPhase(d.Plan, list)
	}
	d.advance(e, header)
	d.OnTruth(record.Truth)
	return nil
}
