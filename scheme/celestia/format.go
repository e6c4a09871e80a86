package celestia

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	shareSize     = 512
	namespaceSize = 29
	maxSide       = 512
	maxShares     = maxSide * maxSide
	rate          = 0.25

	// A share that starts a sequence has its namespace, an info byte and the sequence's length.
	framing       = namespaceSize + 1 + 4
	sequenceStart = 1
)

var (
	parityNamespace = bytes.Repeat([]byte{0xFF}, namespaceSize)
	// tailPadding fills a square behind its data. Alone, it is the empty block.
	tailPadding = header(append(bytes.Repeat([]byte{0xFF}, namespaceSize-1), 0xFE), 0)
	// packed starts each share of a payload, in a namespace of version 0: 19 zeros and ten bytes of name.
	packed = header(append(make([]byte, 19), "pcmtnet\x00\x00\x00"...), shareSize-framing)
)

func header(namespace []byte, length uint32) []byte {
	return binary.BigEndian.AppendUint32(slices.Concat(namespace, []byte{sequenceStart}), length)
}

// Keys are the scheme's own in a scenario. It has none, but they carry its [scheme.Format].
type Keys struct{}

// Fit returns the smallest square that holds the payload. It keeps to a shape that
// is a square's, and rounds one that was meant for another scheme up as far as it takes.
func (Keys) Fit(asked scheme.Spec, payloadBytes int) (scheme.Spec, error) {
	spec := scheme.Spec{Scheme: "celestia", Keys: asked.Keys, Rate: rate, SymbolSize: shareSize, Shares: asked.Shares}
	if asked.K < 0 || asked.K > maxShares {
		return spec, scheme.KeyErrorf("k", "%d is not between 1 and %d, the shares of a side of %d", asked.K, maxShares, maxSide)
	}
	if asked.SymbolSize < 0 || asked.SymbolSize > maxShares*shareSize {
		return spec, scheme.KeyErrorf("symbol_size", "%d is out of range; a share has %d bytes", asked.SymbolSize, shareSize)
	}
	exact := asked.K == squareFor(asked.K) && asked.Q == 0 && asked.Layers == 0 &&
		cmp.Or(asked.Rate, rate) == rate && cmp.Or(asked.SymbolSize, shareSize) == shareSize
	if spec.Shares {
		if err := checkLength(payloadBytes); err != nil {
			return spec, err
		}
		if spec.K = payloadBytes / shareSize; exact && asked.K != spec.K {
			return spec, scheme.KeyErrorf("k", "the payload has %d shares, not %d; leave k out", spec.K, asked.K)
		}
		return spec, nil
	}
	spec.Framing = framing
	needed := max(0, payloadBytes-1)/(shareSize-framing) + 1
	switch {
	case needed > maxShares:
		return spec, fmt.Errorf("celestia's largest square, with a side of %d, holds %d bytes, and the payload has %d",
			maxSide, maxShares*(shareSize-framing), payloadBytes)
	case exact && asked.K < needed:
		return spec, scheme.KeyErrorf("k", "%d shares hold %d bytes, and the payload has %d; write %d, or leave it out",
			asked.K, asked.K*(shareSize-framing), payloadBytes, squareFor(needed))
	}
	spec.K = squareFor(max(asked.K, needed))
	return spec, nil
}

// squareFor rounds up to the shares of a square whose side is a power of two.
func squareFor(shares int) int {
	square := 1
	for square < shares {
		square *= 4
	}
	return square
}

func checkLength(length int) error {
	shares, rest := length/shareSize, length%shareSize
	switch {
	case length > maxShares*shareSize:
		return fmt.Errorf("share %d lies beyond the largest square, which has a side of %d", maxShares, maxSide)
	case rest > 0:
		return fmt.Errorf("share %d is cut short: it has %d of %d bytes", shares, rest, shareSize)
	case shares == 0:
		return errors.New("share 0 is missing; even the empty block has one")
	case shares != squareFor(shares):
		return fmt.Errorf("share %d is missing: a square's side is a power of two, so it has %d or %d shares, not %d",
			shares, squareFor(shares)/4, squareFor(shares), shares)
	}
	return nil
}

// CheckShares takes a whole square whose shares are in order of namespace.
func (Keys) CheckShares(payload []byte) error {
	if err := checkLength(len(payload)); err != nil {
		return err
	}
	for at := shareSize; at < len(payload); at += shareSize {
		if before, own := payload[at-shareSize:][:namespaceSize], payload[at:][:namespaceSize]; bytes.Compare(own, before) < 0 {
			return fmt.Errorf("share %d is out of order: its namespace %x is below that of the share before it, %x", at/shareSize, own, before)
		}
	}
	return nil
}

// pack returns what makes each share of a payload. Trailing zeros become tail padding,
// so that a payload has the same root with and without them.
func pack(payload []byte) func(position int) []byte {
	payload = bytes.TrimRight(payload, "\x00")
	return func(position int) []byte {
		share := make([]byte, shareSize)
		if start := position * (shareSize - framing); start < len(payload) {
			copy(share, packed)
			copy(share[framing:], payload[start:])
		} else {
			copy(share, tailPadding)
		}
		return share
	}
}
