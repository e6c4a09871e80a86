package chain

import (
	"cmp"
	"crypto/ed25519"
	"fmt"
	"slices"
)

const maxOracleNodes = 10_000

// Oracle is the committee that vouches for the blocks of a side chain.
type Oracle struct {
	// Ledger stands for the trusted chain. It draws the beacons and records the roots.
	Ledger ed25519.PublicKey
	// Nodes are numbered by their place here.
	Nodes []ed25519.PublicKey
	// Quorum is how many votes make a certificate.
	Quorum int
	// Symbols is how many base symbols each node gets.
	Symbols int
}

func (o *Oracle) validate(producer ed25519.PublicKey) error {
	if o == nil {
		return nil
	}
	err := cmp.Or(
		checkKey("oracle.ledger", o.Ledger),
		checkRange("oracle.nodes: their number", len(o.Nodes), 1, maxOracleNodes),
		checkRange("oracle.quorum", o.Quorum, 1, len(o.Nodes)),
		checkRange("oracle.symbols", o.Symbols, 1, maxCapacity),
	)
	if err != nil {
		return err
	}
	if producer.Equal(o.Ledger) {
		return fmt.Errorf("oracle.ledger: the key %x is the producer's; give each its own", []byte(o.Ledger))
	}
	taken := map[string]bool{string(producer): true, string(o.Ledger): true}
	for i, key := range o.Nodes {
		field := fmt.Sprintf("oracle.nodes[%d]", i)
		if err := checkKey(field, key); err != nil {
			return err
		}
		if taken[string(key)] {
			return fmt.Errorf("%s: the key %x is used twice; give each its own", field, []byte(key))
		}
		taken[string(key)] = true
	}
	return nil
}

func (o *Oracle) clone() *Oracle {
	if o == nil {
		return nil
	}
	clone := &Oracle{Ledger: slices.Clone(o.Ledger), Quorum: o.Quorum, Symbols: o.Symbols}
	for _, key := range o.Nodes {
		clone.Nodes = append(clone.Nodes, slices.Clone(key))
	}
	return clone
}

func (o *Oracle) appendTo(b []byte) []byte {
	if o == nil {
		return b
	}
	b = append(appendText(b, "oracle"), o.Ledger...)
	b = appendNumbers(b, o.Quorum, o.Symbols, len(o.Nodes))
	for _, key := range o.Nodes {
		b = append(b, key...)
	}
	return b
}

type oracleFile struct {
	Ledger  hexKey   `json:"ledger"`
	Nodes   []hexKey `json:"nodes"`
	Quorum  int      `json:"quorum"`
	Symbols int      `json:"symbols"`
}

func (o *Oracle) file() *oracleFile {
	if o == nil {
		return nil
	}
	file := &oracleFile{Ledger: hexKey(o.Ledger), Quorum: o.Quorum, Symbols: o.Symbols}
	for _, key := range o.Nodes {
		file.Nodes = append(file.Nodes, hexKey(key))
	}
	return file
}

func (f *oracleFile) oracle() *Oracle {
	if f == nil {
		return nil
	}
	o := &Oracle{Ledger: []byte(f.Ledger), Quorum: f.Quorum, Symbols: f.Symbols}
	for _, key := range f.Nodes {
		o.Nodes = append(o.Nodes, []byte(key))
	}
	return o
}
