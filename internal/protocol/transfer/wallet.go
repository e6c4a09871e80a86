package transfer

import (
	"crypto/ed25519"
	"crypto/sha256"
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
)

const (
	lanes      = 4
	coinAmount = 1_000_000
)

// Wallet makes valid payloads without keeping state. Each coin of the genesis starts
// a lane, along which its whole amount is handed on. Record i is in lane i mod 4:
//
//	parent   0  1  2  3  4  5      4 spends 0, 5 spends 1
//	block    0  1  2  3  4  5      0, 1, 2, 3 spend the parent's 4, 5, 2, 3
//
// A coin's owner follows from its position, so a block fits every parent that has as
// many records. A Wallet is safe for concurrent use.
type Wallet struct {
	keys [lanes]ed25519.PrivateKey
}

// NewWallet derives its keys from seed.
func NewWallet(seed []byte) *Wallet {
	w := new(Wallet)
	for i := range w.keys {
		secret := sha256.Sum256(slices.Concat([]byte("pcmtnet wallet 1\x00"), []byte{byte(i)}, seed))
		w.keys[i] = ed25519.NewKeyFromSeed(secret[:])
	}
	return w
}

// Coins is the allocation that the genesis must hold.
func (w *Wallet) Coins() []chain.Coin {
	coins := make([]chain.Coin, lanes)
	for i := range coins {
		coins[i] = w.coin(Position{0, uint32(i)})
	}
	return coins
}

// Payload returns count transfers for a block. They are valid if its parent is
// the genesis, or a Payload of the same count. Their memos hold the slot.
func (w *Wallet) Payload(c *chain.Chain, height, slot uint64, count int) []byte {
	payload := make([]byte, max(count, 0)*Size)
	parallel.Each(len(payload)/Size, parallel.MinBytes, func(i int) {
		at := Position{height, uint32(i)}
		input := laneInput(at, count)
		copy(payload[i*Size:], New(c.ID(), w.key(input), input, w.coin(at), slot)[:])
	})
	return payload
}

// key returns the key that owns the coin at a position.
func (w *Wallet) key(at Position) ed25519.PrivateKey {
	return w.keys[(at.Height+uint64(at.Index%lanes+at.Index/lanes))%lanes]
}

func (w *Wallet) coin(at Position) chain.Coin {
	return chain.Coin{Owner: w.key(at).Public().(ed25519.PublicKey), Amount: coinAmount}
}

// laneInput returns the coin before at in its lane, where blocks have count records.
func laneInput(at Position, count int) Position {
	switch {
	case at.Index >= lanes:
		return Position{at.Height, at.Index - lanes}
	case at.Height <= 1:
		return Position{0, at.Index}
	default:
		last := uint32(count - 1)
		return Position{at.Height - 1, last - (last-at.Index)%lanes}
	}
}
