package peerdas

import (
	"bytes"
	"flag"
	"os"
	"slices"
	"testing"

	kzg "github.com/crate-crypto/go-eth-kzg"

	"github.com/pcmtnet/pcmtnet/internal/coding/blobs"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/scheme"
)

var update = flag.Bool("update", false, "write builtin.bin anew")

func holding(count int) *peerDAS {
	return get(New(get(Keys{}.Fit(scheme.Spec{}, count*blobs.Size)), Keys{})).(*peerDAS)
}

func TestTheBuiltInWitnessesAreTheLibrarys(t *testing.T) {
	if !long.Run() && !*update {
		t.Skip("it runs with -long")
	}
	builtin := func(number int) *kzg.Blob { return &get(holding(1).toBlobs(blobs.Blob(number)))[0] }
	if *update {
		firstWitnesses = nil
		for number := range 2 {
			b := prove(builtin(number))
			firstWitnesses = append(firstWitnesses, b.commitment[:]...)
			for _, proof := range b.proofs {
				firstWitnesses = append(firstWitnesses, proof[:]...)
			}
		}
		must(os.WriteFile("builtin.bin", firstWitnesses, 0o644))
	}
	for _, number := range []int{0, 1, blobs.Most - 1, blobs.Numbers - 1} {
		if blob := builtin(number); *builtinWitness(blob) != *prove(blob) {
			t.Errorf("blob %d comes with another commitment or other proofs than the library computes", number)
		}
	}
}

func TestEveryCellOfBuiltInBlobsVerifies(t *testing.T) {
	t.Parallel()
	s := holding(3)
	block, all := get(s.Build(blobs.Twin(blobs.Payload(3, 2)))), sets.Upto(columns)
	if err := s.VerifyBatch(block.Root(), all, get(block.Batch(all))); err != nil {
		t.Error(err)
	}
}

func TestOnlyABuiltInBlobComesWithProofs(t *testing.T) {
	for _, at := range []int{0, 1, blobSize - elementSize, blobSize - 1} {
		blob := &get(holding(1).toBlobs(blobs.Blob(5)))[0]
		blob[at] ^= 1
		if builtinWitness(blob) != nil {
			t.Errorf("a blob that differs in byte %d gets the proofs of a built-in one", at)
		}
	}
}

// It is not parallel, so no other test is running while it swaps the set-up.
func TestARunOfBuiltInBlobsNeedsNoSetUp(t *testing.T) {
	defer func(original func() *kzg.Context) { setUp = original }(setUp)
	setUp = func() *kzg.Context { panic("the set-up was loaded") }
	s, payload := holding(22).Memoized().(*peerDAS), blobs.Payload(22, 1)
	block, parity := get(s.Build(payload)), sets.Upto(columns)[dataColumns:]
	pool := get(s.NewPool(block.Root()))
	must(s.VerifyCells(block.Root(), 3, get(s.SplitCells(3, get(block.Batch([]int{3}))))))
	must(pool.Add(parity, get(block.Batch(parity))))
	if !bytes.Equal(pool.Decode().Data, payload) {
		t.Error("the parity columns give another payload")
	}
}

func TestBlocksShareTheRowsOfTheirPublicBlobs(t *testing.T) {
	s := holding(3)
	public, mixed := get(s.Build(blobs.Payload(3, 0))).Root(), get(s.Build(blobs.Payload(3, 1))).Root()
	shorter := get(holding(1).Build(blobs.Payload(1, 0))).Root()
	same := func(a, b []byte) (rows []int) {
		for row := -1; row <= 3; row++ {
			if s.SameRow(a, b, row) {
				rows = append(rows, row)
			}
		}
		return rows
	}
	if got := same(public, mixed); !slices.Equal(got, []int{0, 1}) {
		t.Errorf("with one private blob of three, the rows %v are public", got)
	}
	if got := same(public, shorter); !slices.Equal(got, []int{0}) {
		t.Errorf("a block of one blob shares the rows %v", got)
	}
}
