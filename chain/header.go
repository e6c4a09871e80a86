package chain

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// AncestorWindow is how many of its ancestors a header names.
const AncestorWindow = 8

const (
	headerVersion   = 1
	headerDomain    = "pcmtnet header 1\x00"
	signatureDomain = "pcmtnet header signature 1\x00"
)

// Offsets in a header. The root and the signature follow the ancestors.
const (
	slotAt      = 1
	heightAt    = slotAt + 8
	lengthAt    = heightAt + 8
	ancestorsAt = lengthAt + 8
)

// Header is the producer's signed statement of one block. It comes from
// [Chain.Sign] or [Chain.ParseHeader], and is immutable.
type Header struct {
	encoded []byte
	id      Hash
	genesis Hash
}

// Slot is the block's turn in time, from 1.
func (h *Header) Slot() uint64 { return binary.BigEndian.Uint64(h.encoded[slotAt:]) }

// Height is the block's distance from the genesis, from 1.
func (h *Header) Height() uint64 { return binary.BigEndian.Uint64(h.encoded[heightAt:]) }

// PayloadLength is the length of the payload before padding, in bytes.
func (h *Header) PayloadLength() int { return int(binary.BigEndian.Uint64(h.encoded[lengthAt:])) }

// Parent is the ID of the header that this one builds on, or of the genesis.
func (h *Header) Parent() Hash { return Hash(h.encoded[ancestorsAt:]) }

// Ancestors lists the IDs of the last [AncestorWindow] ancestors, parent first.
// The genesis stands at height 0, so low blocks have fewer.
func (h *Header) Ancestors() []Hash {
	ancestors := make([]Hash, ancestorCount(h.Height()))
	for i := range ancestors {
		ancestors[i] = Hash(h.encoded[ancestorsAt+i*len(Hash{}):])
	}
	return ancestors
}

// Root is the commitment to the coded payload. The caller must not change it.
func (h *Header) Root() []byte { return slices.Clip(h.body()[rootAt(h.Height()):]) }

// ID identifies the header. It leaves out the signature, so that signing the
// same block again is no equivocation.
func (h *Header) ID() Hash { return h.id }

// Bytes is what [Chain.ParseHeader] reads. The caller must not change it.
func (h *Header) Bytes() []byte { return slices.Clip(h.encoded) }

func (h *Header) body() []byte { return h.encoded[:len(h.encoded)-ed25519.SignatureSize] }

func ancestorCount(height uint64) int { return int(min(height, AncestorWindow)) }

func rootAt(height uint64) int { return ancestorsAt + ancestorCount(height)*len(Hash{}) }

func (c *Chain) headerSize(height uint64) int {
	return rootAt(height) + c.scheme.RootSize() + ed25519.SignatureSize
}

// Sign makes the header of a block that builds on parent, or on the genesis if parent is nil.
func (c *Chain) Sign(key ed25519.PrivateKey, slot uint64, parent *Header, payloadLength int, root []byte) (*Header, error) {
	if len(key) != ed25519.PrivateKeySize || !c.genesis.Producer.Equal(key.Public()) {
		return nil, fmt.Errorf("header: the key is not that of the genesis's producer, %x", []byte(c.genesis.Producer))
	}
	if payloadLength < 0 {
		return nil, fmt.Errorf("header: the payload length %d is negative", payloadLength)
	}
	if len(root) != c.scheme.RootSize() {
		return nil, fmt.Errorf("header: the root has %d bytes; those of this shape have %d", len(root), c.scheme.RootSize())
	}
	height, ancestors := uint64(1), []Hash{c.id}
	if parent != nil {
		if parent.genesis != c.id {
			return nil, errors.New("header: the parent belongs to another genesis")
		}
		if slot <= parent.Slot() {
			return nil, fmt.Errorf("header: slot %d does not come after its parent's slot %d", slot, parent.Slot())
		}
		height, ancestors = parent.Height()+1, append([]Hash{parent.id}, parent.Ancestors()...)
	}
	body := append(make([]byte, 0, c.headerSize(height)), headerVersion)
	body = appendNumbers(body, slot, height, uint64(payloadLength))
	for _, id := range ancestors[:ancestorCount(height)] {
		body = append(body, id[:]...)
	}
	body = append(body, root...)
	return c.ParseHeader(append(body, ed25519.Sign(key, signedMessage(c.headerID(body)))...))
}

// ParseHeader checks all that the genesis alone can tell of a header, its
// signature included. It copies encoded.
func (c *Chain) ParseHeader(encoded []byte) (*Header, error) {
	h := &Header{encoded: encoded, genesis: c.id}
	if err := c.checkFields(h); err != nil {
		return nil, fmt.Errorf("header: %w", err)
	}
	recent := &c.verified[h.Slot()%uint64(len(c.verified))]
	if known := recent.Load(); known != nil && bytes.Equal(known.encoded, encoded) {
		return known, nil
	}
	body := h.body()
	h.id = c.headerID(body)
	if !ed25519.Verify(c.genesis.Producer, signedMessage(h.id), encoded[len(body):]) {
		return nil, errors.New("header: not signed by the producer for this genesis")
	}
	h.encoded = bytes.Clone(encoded)
	recent.Store(h)
	return h, nil
}

func (c *Chain) checkFields(h *Header) error {
	if len(h.encoded) > 0 && h.encoded[0] != headerVersion {
		return fmt.Errorf("version %d is unknown; this release reads version %d", h.encoded[0], headerVersion)
	}
	if len(h.encoded) < ancestorsAt {
		return fmt.Errorf("cut short at %d bytes", len(h.encoded))
	}
	height := h.Height()
	if height == 0 || height > h.Slot() {
		return fmt.Errorf("height %d cannot be in slot %d; both count from 1, and a slot adds at most one block", height, h.Slot())
	}
	if want := c.headerSize(height); len(h.encoded) != want {
		return fmt.Errorf("has %d bytes; with this genesis, one at height %d has %d", len(h.encoded), height, want)
	}
	if length, capacity := binary.BigEndian.Uint64(h.encoded[lengthAt:]), c.genesis.Shape.Capacity(); length > uint64(capacity) {
		return fmt.Errorf("a payload of %d bytes does not fit; a block holds %d", length, capacity)
	}
	for i, id := range h.Ancestors() {
		if at := height - 1 - uint64(i); (id == c.id) != (at == 0) {
			return fmt.Errorf("wrong ancestor at height %d; this genesis must stand at height 0 and nowhere else", at)
		}
	}
	return nil
}

func (c *Chain) headerID(body []byte) Hash {
	digest := sha256.New()
	digest.Write([]byte(headerDomain))
	digest.Write(c.id[:])
	digest.Write(body)
	return Hash(digest.Sum(nil))
}

// signedMessage has its own prefix because the same key signs libp2p's handshakes and gossip.
func signedMessage(id Hash) []byte { return append([]byte(signatureDomain), id[:]...) }
