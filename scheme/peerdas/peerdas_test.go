package peerdas

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	kzg "github.com/crate-crypto/go-eth-kzg"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/schemetest"
)

func get[T any](value T, err error) T {
	must(err)
	return value
}

// It is not parallel, so no other test is running while it swaps the set-up.
func TestShapesAndSizesNeedNoSetUp(t *testing.T) {
	defer func(original func() *kzg.Context) { setUp = original }(setUp)
	setUp = func() *kzg.Context { t.Fatal("the set-up was loaded"); return nil }
	s := get(New(get(Keys{}.Fit(scheme.Spec{}, 1<<20)), Keys{})).(scheme.Costly).Memoized()
	if s.BatchSize([]int{1, 2}) != 2*9*2096 || s.Peel(nil, nil).State != scheme.Stalled || get(s.NewPool(make([]byte, 9*48))).Decode().State != scheme.Stalled {
		t.Error("nine blobs have other sizes, or decode from nothing")
	}
}

func TestTheShapeFollowsThePayload(t *testing.T) {
	const carried = 4096 * 31
	for _, c := range []struct {
		keys    Keys
		asked   scheme.Spec
		payload int
		want    string
	}{
		{want: "1"}, {payload: carried, want: "1"}, {payload: carried + 1, want: "2"}, {payload: 21 * carried, want: "21"},
		{payload: 21*carried + 1, want: "scheme: this block takes 22 blobs, and peerdas has up to 21, which hold 2666496 bytes; for more, write {peerdas: {max_blobs: 22}}"},
		{keys: Keys{MaxBlobs: 72}, payload: 72 * carried, want: "72"},
		{keys: Keys{MaxBlobs: 4096}, payload: 1 << 30, want: "scheme: this block takes 8457 blobs, and peerdas has at most 4096"},
		{asked: scheme.Spec{K: 512}, payload: 1, want: "1"},
		{asked: scheme.Spec{SymbolSize: 3 * 2048}, payload: 1, want: "3"},
		{asked: scheme.Spec{K: 512, SymbolSize: 1000}, payload: 1, want: "4"},
		{asked: scheme.Spec{SymbolSize: 100}, payload: 2 * carried, want: "2"},
		{asked: scheme.Spec{K: 64, SymbolSize: 2048}, payload: 2 * carried, want: "symbol_size: 2048 gives a block 1 of the 2 blobs that the payload takes; write 4096"},
		{asked: scheme.Spec{Shares: true}, payload: 21 * blobSize, want: "21"},
		{asked: scheme.Spec{Shares: true, SymbolSize: 4096}, payload: blobSize, want: "symbol_size: "},
	} {
		spec, err := c.keys.Fit(c.asked, c.payload)
		if err == nil && (fmt.Sprint(spec.SymbolSize/cellSize) != c.want || get(New(spec, c.keys)).Spec() != spec) || err != nil && !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%+v: got %+v and %v", c, spec, err)
		}
	}
}

func TestBadBlobsAreNamed(t *testing.T) {
	zeros := make([]byte, 3*blobSize)
	outside := slices.Clone(zeros)
	copy(outside[2*blobSize+7*elementSize:], kzg.BlsModulus[:])
	for want, blobs := range map[string][]byte{
		"blob 0 is missing":   nil,
		"blob 2 is cut short": zeros[1:],
		"blob 3 is cut short": append(slices.Clone(zeros), '\n'),
		"3 blobs take 393216": zeros[blobSize:],
		"blob 2 is outside the field: its element 7, at byte 262368": outside,
	} {
		if _, err := ofBlobs(3).Build(blobs); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if outside[2*blobSize+8*elementSize-1]--; (Keys{}).CheckShares(outside) != nil {
		t.Error("the greatest element of the field is refused")
	}
}

// The registry's long run holds the plain scheme to the suite.
func TestTheMemoizedSchemeConforms(t *testing.T) {
	if !long.Run() {
		t.Skip("it runs with -long")
	}
	t.Parallel()
	schemetest.Run(t, get(New(scheme.Spec{SymbolSize: 2 * cellSize}, Keys{})).(scheme.Costly).Memoized())
}

func TestAMemoKeepsNoMemoryOfItsCallersAndTrustsNoSender(t *testing.T) {
	t.Parallel()
	s := get(New(scheme.Spec{SymbolSize: 2 * cellSize}, Keys{})).(scheme.Costly).Memoized()
	payload := make([]byte, s.Spec().Capacity())
	_, _ = rand.NewChaCha8([32]byte{}).Read(payload)
	block, parity := get(s.Build(payload)), sets.Upto(columns)[dataColumns:]
	if get(s.Build(slices.Clone(payload))) != block {
		t.Error("an equal payload is built again")
	}
	// Wrong before any node has seen the column, and after.
	for range 2 {
		wrong, right := get(block.Batch(parity)), get(block.Batch(parity))
		wrong[cellSize+31] ^= 1
		pool := get(s.NewPool(block.Root()))
		if pool.Add(parity, wrong) == nil || pool.Add(parity, right) != nil {
			t.Fatal("a wrong cell verifies, or the right one does not")
		}
		clear(right)
		if !bytes.Equal(pool.Decode().Data, payload) || !bytes.Equal(get(pool.Batch([]int{0, 127})), get(block.Batch([]int{0, 127}))) {
			t.Fatal("the parity columns give another block")
		}
	}
}
