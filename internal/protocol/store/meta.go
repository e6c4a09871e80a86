package store

import (
	"cmp"
	"crypto/ed25519"
	"encoding/binary"
	"fmt"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/pcmtnet/pcmtnet/chain"
)

const format = 1

const (
	metaBucket    = "pcmtnet"
	recordsBucket = "records"

	formatKey   = "format"
	identityKey = "identity"
	tallyKey    = "tally"
)

// identity says whose store it is.
type identity struct {
	role    string
	genesis chain.Hash
}

func initialize(tx *bolt.Tx, id identity, key ed25519.PrivateKey) error {
	for _, name := range []string{metaBucket, recordsBucket} {
		if _, err := tx.CreateBucket([]byte(name)); err != nil {
			return err
		}
	}
	return cmp.Or(
		putNumber(tx, formatKey, format),
		putMeta(tx, identityKey, slices.Concat(id.genesis[:], key.Seed(), []byte(id.role))),
		putNumber(tx, tallyKey, 0),
	)
}

// readKey returns the node's key, if the store is in our format and belongs to want.
func readKey(tx *bolt.Tx, want identity) (ed25519.PrivateKey, error) {
	if tx.Bucket([]byte(metaBucket)) == nil {
		return nil, fmt.Errorf("%w: it is a bbolt database, but no pcmtnet store", ErrForeign)
	}
	found, err := getNumber(tx, formatKey)
	if err != nil {
		return nil, err
	}
	if found > format {
		return nil, fmt.Errorf("%w: it has format %d, and this release reads format %d", ErrNewer, found, format)
	}
	body, err := getMeta(tx, identityKey)
	if err != nil {
		return nil, err
	}
	const seedAt, roleAt = len(chain.Hash{}), len(chain.Hash{}) + ed25519.SeedSize
	if found != format || len(body) <= roleAt {
		return nil, fmt.Errorf("%w: its identity is unreadable", ErrDamaged)
	}
	if genesis := chain.Hash(body); genesis != want.genesis {
		return nil, fmt.Errorf("%w: it belongs to genesis %s, not %s", ErrForeign, genesis, want.genesis)
	}
	if role := string(body[roleAt:]); role != want.role {
		return nil, fmt.Errorf("%w: it belongs to the role %q, not %q", ErrForeign, role, want.role)
	}
	return ed25519.NewKeyFromSeed(body[seedAt:roleAt]), nil
}

// checkRecords reads every record, and makes sure that none is lost.
func checkRecords(tx *bolt.Tx) error {
	want, err := getNumber(tx, tallyKey)
	if err != nil {
		return err
	}
	records := tx.Bucket([]byte(recordsBucket))
	if records == nil {
		return fmt.Errorf("%w: its records are gone", ErrDamaged)
	}
	var sum tally
	err = records.ForEach(func(key, record []byte) error {
		sum += weight(record)
		_, _, err := decodePart(key, record)
		return err
	})
	if err == nil && sum != tally(want) {
		return fmt.Errorf("%w: records are missing or out of date", ErrDamaged)
	}
	return err
}

func putMeta(tx *bolt.Tx, key string, body []byte) error {
	return tx.Bucket([]byte(metaBucket)).Put([]byte(key), seal([]byte(key), body))
}

func getMeta(tx *bolt.Tx, key string) ([]byte, error) {
	return unseal([]byte(key), tx.Bucket([]byte(metaBucket)).Get([]byte(key)))
}

func putNumber(tx *bolt.Tx, key string, n uint64) error {
	return putMeta(tx, key, binary.BigEndian.AppendUint64(nil, n))
}

func getNumber(tx *bolt.Tx, key string) (uint64, error) {
	body, err := getMeta(tx, key)
	if err != nil {
		return 0, err
	}
	if len(body) != 8 {
		return 0, fmt.Errorf("%w: its %s is unreadable", ErrDamaged, key)
	}
	return binary.BigEndian.Uint64(body), nil
}
