package chain_test

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/chain"
)

var (
	producer = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	root     = bytes.Repeat([]byte{7}, 32)
)

// grow signs a chain of n headers in every third slot.
func grow(c *chain.Chain, n int) (headers []*chain.Header) {
	var parent *chain.Header
	for i := range n {
		parent = must(c.Sign(producer, uint64(3*i+3), parent, 128, root))
		headers = append(headers, parent)
	}
	return headers
}

// signAnything signs a body as the package's comment says, without looking at it.
func signAnything(c *chain.Chain, body []byte) []byte {
	genesis := c.ID()
	id := sha256.Sum256(slices.Concat([]byte("pcmtnet header 1\x00"), genesis[:], body))
	return slices.Concat(body, ed25519.Sign(producer, slices.Concat([]byte("pcmtnet header signature 1\x00"), id[:])))
}

func bodyOf(h *chain.Header) []byte {
	return slices.Clone(h.Bytes()[:len(h.Bytes())-ed25519.SignatureSize])
}

func TestHeaderFormatIsStable(t *testing.T) {
	c := chainOf(genesis())
	h := grow(c, 1)[0]
	// Computed outside Go, from the layout in the package's comment.
	if h.ID().String() != "32e657ebd3f217dc346a01194d30ff444f77bcc21f23500a8388039963a8f587" {
		t.Errorf("ID is %s", h.ID())
	}
	if !bytes.Equal(h.Bytes(), signAnything(c, bodyOf(h))) {
		t.Error("the signature is not the documented one")
	}
}

func TestHeadersNameTheirLastAncestors(t *testing.T) {
	c := chainOf(genesis())
	lineage, longest := []chain.Hash{c.ID()}, 0
	for i, signed := range grow(c, chain.AncestorWindow+3) {
		received := slices.Clone(signed.Bytes())
		h := must(c.ParseHeader(received))
		clear(received)
		clear(h.Ancestors())
		if h.Slot() != uint64(3*i+3) || h.Height() != uint64(i+1) || h.PayloadLength() != 128 || !bytes.Equal(h.Root(), root) || h.ID() != signed.ID() {
			t.Fatalf("header %d reads back wrong: %x", i, h.Bytes())
		}
		if want := lineage[:min(len(lineage), chain.AncestorWindow)]; !slices.Equal(h.Ancestors(), want) || h.Parent() != want[0] {
			t.Errorf("height %d has ancestors %v, want %v", h.Height(), h.Ancestors(), want)
		}
		lineage, longest = slices.Insert(lineage, 0, h.ID()), max(longest, len(h.Bytes()))
	}
	if longest != c.MaxHeaderSize() {
		t.Errorf("the longest header has %d bytes, MaxHeaderSize is %d", longest, c.MaxHeaderSize())
	}
}

func TestAlteredHeadersFail(t *testing.T) {
	c := chainOf(genesis())
	encoded := grow(c, 2)[1].Bytes()
	must(c.ParseHeader(encoded)) // that it is remembered must not vouch for others of its slot
	for i := range encoded {
		flipped := slices.Clone(encoded)
		flipped[i] ^= 1 << (i % 8)
		for _, altered := range [][]byte{flipped, encoded[:i], append(encoded, byte(i))} {
			if _, err := c.ParseHeader(altered); err == nil {
				t.Fatalf("accepted %x", altered)
			}
		}
	}
}

func TestHeadersAreBoundToTheirGenesis(t *testing.T) {
	other := genesis()
	other.Network = "other"
	// High enough not to name its genesis among its ancestors.
	h := grow(chainOf(other), chain.AncestorWindow+1)[chain.AncestorWindow]
	c := chainOf(genesis())
	_, err := c.ParseHeader(h.Bytes())
	wantError(t, err, "not signed by the producer")
	_, err = c.Sign(producer, 100, h, 0, root)
	wantError(t, err, "another genesis")
}

func TestSignedNonsenseFails(t *testing.T) {
	c := chainOf(genesis())
	id, h := c.ID(), grow(c, 2)[1]
	number := func(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }
	for _, edit := range []struct {
		at    int
		bytes []byte
		want  string
	}{
		{0, []byte{2}, "version 2"},
		{1, number(1), "height 2 cannot be in slot 1"},
		{9, number(0), "height 0"},
		{9, number(3), "one at height 3 has"},
		{17, number(1601), "a block holds 1600"},
		{17, number(math.MaxUint64), "a block holds 1600"},
		{25, id[:], "wrong ancestor at height 1"},
		{57, root, "wrong ancestor at height 0"},
	} {
		body := bodyOf(h)
		copy(body[edit.at:], edit.bytes)
		_, err := c.ParseHeader(signAnything(c, body))
		wantError(t, err, edit.want)
	}
}

func TestSignRefuses(t *testing.T) {
	c := chainOf(genesis())
	parent := grow(c, 1)[0]
	refused := func(_ *chain.Header, err error) error { return err }
	wantError(t, refused(c.Sign(nil, 1, nil, 0, root)), "the key is not")
	wantError(t, refused(c.Sign(ed25519.NewKeyFromSeed(root), 1, nil, 0, root)), "the key is not")
	wantError(t, refused(c.Sign(producer, 0, nil, 0, root)), "slot 0")
	wantError(t, refused(c.Sign(producer, parent.Slot(), parent, 0, root)), "does not come after")
	wantError(t, refused(c.Sign(producer, 1, nil, -1, root)), "negative")
	wantError(t, refused(c.Sign(producer, 1, nil, 1601, root)), "does not fit")
	wantError(t, refused(c.Sign(producer, 1, nil, 0, root[1:])), "the root has 31 bytes")
}

// The fuzzer cannot sign, so each input is also tried with the producer's signature.
func FuzzParseHeader(f *testing.F) {
	c := chainOf(genesis())
	for _, h := range grow(c, chain.AncestorWindow+1) {
		f.Add(h.Bytes())
		f.Add(bodyOf(h))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, encoded := range [][]byte{data, signAnything(c, data)} {
			h, err := c.ParseHeader(encoded)
			if err != nil {
				continue
			}
			if !bytes.Equal(signAnything(c, bodyOf(h)), encoded) || len(encoded) > c.MaxHeaderSize() ||
				len(h.Root()) != len(root) || h.PayloadLength() < 0 || h.Ancestors()[0] != h.Parent() {
				t.Errorf("accepted %x", encoded)
			}
		}
	})
}
