package transfer

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/pcmtnet/pcmtnet/chain"
)

// Flaw is a way to make a payload invalid.
type Flaw string

// The flaws that [Wallet.Flawed] can plant.
const (
	BadSignature      Flaw = "bad-signature"
	DoubleSpend       Flaw = "double-spend"        // of a coin that the same block spends
	DoubleSpendAcross Flaw = "double-spend-across" // of a coin that the parent spent
	Overspend         Flaw = "overspend"
	MissingCoin       Flaw = "missing-coin"
	Unparsable        Flaw = "unparsable"
)

// Flaws lists every flaw.
func Flaws() []Flaw {
	return []Flaw{BadSignature, DoubleSpend, DoubleSpendAcross, Overspend, MissingCoin, Unparsable}
}

// Flawed is [Wallet.Payload] with one record, drawn from src, that has the flaw.
// All other records stay valid.
func (w *Wallet) Flawed(c *chain.Chain, height, slot uint64, count int, flaw Flaw, src rand.Source) ([]byte, error) {
	switch {
	case count < 2:
		return nil, fmt.Errorf("%s needs a block of at least 2 transfers, not %d", flaw, count)
	case height == 0:
		return nil, errors.New("heights count from 1")
	case flaw == DoubleSpendAcross && height < 2:
		return nil, fmt.Errorf("%s needs an earlier block; put an honest one before it", flaw)
	}
	rng := rand.New(src)
	at := Position{height, drawIndex(flaw, count, rng)}
	input, output := laneInput(at, count), w.coin(at)
	switch flaw {
	case DoubleSpend:
		input = laneInput(Position{height, rng.Uint32N(at.Index)}, count)
	case DoubleSpendAcross:
		input = laneInput(Position{height - 1, rng.Uint32N(uint32(count))}, count)
	case MissingCoin:
		input = Position{height - 1, uint32(max(count, lanes))}
	case Overspend:
		output.Amount++
	case BadSignature, Unparsable:
	default:
		return nil, fmt.Errorf("unknown flaw %q; the flaws are %q", flaw, Flaws())
	}
	signer := input
	if flaw == BadSignature {
		signer.Height++ // the next key: a sound signature, but not the owner's
	}
	record := New(c.ID(), w.key(signer), input, output, slot)
	if flaw == Unparsable {
		record[0] = 0
	}
	payload := w.Payload(c, height, slot, count)
	copy(payload[int(at.Index)*Size:], record[:])
	return payload, nil
}

// NeedsParent reports whether it takes the parent block to find the flaw that [Wallet.Flawed] draws from src.
func (f Flaw) NeedsParent(count int, src rand.Source) bool {
	switch f {
	case DoubleSpendAcross, MissingCoin:
		return true
	case BadSignature, Overspend:
		return drawIndex(f, count, rand.New(src)) < lanes
	}
	return false
}

func drawIndex(flaw Flaw, count int, rng *rand.Rand) uint32 {
	first := 0
	switch flaw {
	case DoubleSpend:
		first = 1
	case Unparsable:
		// It makes no coin, so it must end its lane, or the next record would be invalid too.
		first = max(count-lanes, 0)
	}
	return uint32(first + rng.IntN(count-first))
}
