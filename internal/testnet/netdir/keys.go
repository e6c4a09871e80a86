package netdir

import (
	"bytes"
	"crypto/ed25519"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/report"
)

// The files of the keys that a genesis names, besides OracleKeyFile.
const (
	ProducerKeyFile = "key/producer.key"
	LedgerKeyFile   = "ledger/ledger.key"
)

// OracleKeyFile is the file of an oracle node's key.
func OracleKeyFile(number int) string { return fmt.Sprintf("oracle/%d.key", number) }

// keyHolders maps the key files of a genesis to the public keys that it names.
func keyHolders(genesis chain.Genesis) map[string]ed25519.PublicKey {
	holders := map[string]ed25519.PublicKey{ProducerKeyFile: genesis.Producer}
	if o := genesis.Oracle; o != nil {
		holders[LedgerKeyFile] = o.Ledger
		for number, key := range o.Nodes {
			holders[OracleKeyFile(number)] = key
		}
	}
	return holders
}

// Key reads one of the key files, and refuses a key that a chain does not trust in that place.
func (d Dir) Key(file string, c *chain.Chain) (ed25519.PrivateKey, error) {
	return d.matchingKey(file, keyHolders(c.Genesis())[file])
}

func (d Dir) matchingKey(file string, named ed25519.PublicKey) (ed25519.PrivateKey, error) {
	key, err := d.readKey(file)
	if err == nil && !named.Equal(key.Public()) {
		return nil, fmt.Errorf("%s is not the key that %s names; take both from one network", d.Path(file), d.Path(GenesisFile))
	}
	return key, err
}

func (d Dir) readKey(file string) (ed25519.PrivateKey, error) {
	text, err := d.read(file)
	if err != nil {
		return nil, err
	}
	seed, err := hex.DecodeString(string(bytes.TrimSpace(text)))
	if err != nil || len(seed) != ed25519.SeedSize {
		return nil, fmt.Errorf("%s: not a key; it should hold %d hexadecimal digits", d.Path(file), 2*ed25519.SeedSize)
	}
	return ed25519.NewKeyFromSeed(seed), nil
}

func (d Dir) addKey(file string) (ed25519.PrivateKey, error) {
	_, key, err := ed25519.GenerateKey(nil)
	if err == nil {
		err = d.add(file, []byte(hex.EncodeToString(key.Seed())+"\n"), secret)
	}
	if err != nil {
		return nil, err
	}
	// An interrupted run may have left its own.
	return d.readKey(file)
}

// addCommittee returns nil for a plan without an oracle.
func (d Dir) addCommittee(p *plan.Plan) (*chain.Oracle, error) {
	files := slices.Repeat([]string{LedgerKeyFile}, p.Nodes(report.Ledger))
	for number := range p.OracleNodes() {
		files = append(files, OracleKeyFile(number))
	}
	var keys []ed25519.PublicKey
	for _, file := range files {
		key, err := d.addKey(file)
		if err != nil {
			return nil, err
		}
		keys = append(keys, key.Public().(ed25519.PublicKey))
	}
	return p.Committee(keys), nil
}
