package transfer

import (
	"crypto/ed25519"
	"encoding/binary"
	"fmt"

	"github.com/pcmtnet/pcmtnet/chain"
)

// Size is the length of every record, so that a proof can find one by its index.
const Size = 128

const (
	version         = 1
	signatureDomain = "pcmtnet transfer 1\x00"
)

// Offsets in a record.
const (
	heightAt    = 1
	indexAt     = heightAt + 8
	ownerAt     = indexAt + 4
	amountAt    = ownerAt + ed25519.PublicKeySize
	memoAt      = amountAt + 8
	signatureAt = Size - ed25519.SignatureSize
)

// Position names a record, and the coin that it makes, in a block or one of its
// ancestors. Height 0 holds the coins of the genesis.
type Position struct {
	Height uint64
	Index  uint32
}

// Reaches reports whether the record at p may spend a coin at another position:
// an earlier one, in its own block or in an ancestor that its header names.
func (p Position) Reaches(coin Position) bool {
	if coin.Height == p.Height {
		return coin.Index < p.Index
	}
	return coin.Height < p.Height && p.Height-coin.Height <= chain.AncestorWindow
}

// Record is one transfer, read in place.
type Record [Size]byte

// Parse returns the record that b holds, without copying it.
func Parse(b []byte) (*Record, error) {
	if len(b) != Size {
		return nil, fmt.Errorf("a transfer has %d bytes, not %d", Size, len(b))
	}
	if b[0] != version {
		return nil, fmt.Errorf("transfer version %d is unknown; this release reads version %d", b[0], version)
	}
	return (*Record)(b), nil
}

// New returns a record that moves the coin at input to output, signed with key.
func New(genesis chain.Hash, key ed25519.PrivateKey, input Position, output chain.Coin, memo uint64) *Record {
	r := &Record{version}
	binary.BigEndian.PutUint64(r[heightAt:], input.Height)
	binary.BigEndian.PutUint32(r[indexAt:], input.Index)
	copy(r[ownerAt:amountAt], output.Owner)
	binary.BigEndian.PutUint64(r[amountAt:], output.Amount)
	binary.BigEndian.PutUint64(r[memoAt:], memo)
	copy(r[signatureAt:], ed25519.Sign(key, r.signedMessage(genesis)))
	return r
}

// Input is the position of the coin that r spends.
func (r *Record) Input() Position {
	return Position{binary.BigEndian.Uint64(r[heightAt:]), binary.BigEndian.Uint32(r[indexAt:])}
}

// Output is the coin that r makes. Its owner shares memory with r.
func (r *Record) Output() chain.Coin {
	return chain.Coin{Owner: r[ownerAt:amountAt:amountAt], Amount: binary.BigEndian.Uint64(r[amountAt:])}
}

// SignedBy reports whether owner signed r for this genesis.
func (r *Record) SignedBy(genesis chain.Hash, owner ed25519.PublicKey) bool {
	return len(owner) == ed25519.PublicKeySize && ed25519.Verify(owner, r.signedMessage(genesis), r[signatureAt:])
}

func (r *Record) signedMessage(genesis chain.Hash) []byte {
	message := make([]byte, 0, len(signatureDomain)+len(genesis)+signatureAt)
	message = append(message, signatureDomain...)
	message = append(message, genesis[:]...)
	return append(message, r[:signatureAt]...)
}
