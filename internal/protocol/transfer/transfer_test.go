package transfer

import (
	"bytes"
	"crypto/ed25519"
	"encoding/hex"
	"math"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/chain"
)

var (
	owner     = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	ownerKey  = owner.Public().(ed25519.PublicKey)
	genesisID = chain.Hash{1}
)

func sampleRecord() *Record {
	return New(genesisID, owner, Position{5, 6}, chain.Coin{Owner: ownerKey, Amount: 7}, 8)
}

func TestRecordFormatIsStable(t *testing.T) {
	r := sampleRecord()
	want := "01" + "0000000000000005" + "00000006" + hex.EncodeToString(ownerKey) + "0000000000000007" + "0000000000000008000000"
	if got := hex.EncodeToString(r[:64]); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if !ed25519.Verify(ownerKey, slices.Concat([]byte("pcmtnet transfer 1\x00"), genesisID[:], r[:64]), r[64:]) {
		t.Error("the signature is not the documented one")
	}
	if r.Input() != (Position{5, 6}) || r.Output().Amount != 7 || !ownerKey.Equal(r.Output().Owner) {
		t.Errorf("read back %v and %v", r.Input(), r.Output())
	}
}

func TestSignatureCoversEveryByteAndTheGenesis(t *testing.T) {
	if r := sampleRecord(); !r.SignedBy(genesisID, ownerKey) || r.SignedBy(chain.Hash{2}, ownerKey) || r.SignedBy(genesisID, nil) {
		t.Error("the signature must hold for its genesis and owner alone")
	}
	for i := range Size {
		r := sampleRecord()
		r[i] ^= 1
		if r.SignedBy(genesisID, ownerKey) {
			t.Errorf("byte %d is not signed", i)
		}
	}
}

func TestReaches(t *testing.T) {
	for coin, want := range map[Position]bool{
		{10, 2}: true, {10, 3}: false, {10, 4}: false, {9, 99}: true, {2, 0}: true,
		{1, 0}: false, {0, 0}: false, {11, 0}: false, {math.MaxUint64, 0}: false,
	} {
		if (Position{10, 3}).Reaches(coin) != want {
			t.Errorf("reaching %v must be %v", coin, want)
		}
	}
}

func TestFirstFailureIsTheLeast(t *testing.T) {
	const n = 200
	for first := range n + 1 {
		if got := firstFailure(n, func(i int) bool { return i < first }); got != first {
			t.Fatalf("got %d, want %d", got, first)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sampleRecord()[:])
	f.Add(sampleRecord()[1:])
	f.Add(make([]byte, Size))
	f.Fuzz(func(t *testing.T, b []byte) {
		r, err := Parse(b)
		if (err == nil) != (len(b) == Size && b[0] == 1) {
			t.Fatalf("parsing %x: %v", b, err)
		}
		if err != nil {
			return
		}
		if again := New(genesisID, owner, r.Input(), r.Output(), 0); !bytes.Equal(again[:memoAt], b[:memoAt]) {
			t.Errorf("%x reads back as %x", b, again)
		}
		if r.SignedBy(genesisID, ownerKey) && *r != *sampleRecord() {
			t.Errorf("%x passes as signed", b)
		}
	})
}
