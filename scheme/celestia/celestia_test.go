package celestia

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/celestiaorg/nmt"
	"github.com/klauspost/reedsolomon"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/coding/square"
	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/schemetest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func ofShares(side int) celestia {
	return must(New(scheme.Spec{K: side * side, Shares: true}, Keys{})).(celestia)
}

// someShares has runs of three shares in each namespace, and tail padding in the last row.
func someShares(side int) []byte {
	shares := make([]byte, side*side*shareSize)
	_, _ = rand.NewChaCha8([32]byte{}).Read(shares)
	for i, share := range slices.Collect(slices.Chunk(shares, shareSize)) {
		copy(share, fmt.Sprintf("\x00%028d", i/3))
		if side > 1 && i > side*(side-1) {
			clear(share[copy(share, tailPadding):])
		}
	}
	return shares
}

// plainTrees extends a square as Celestia's specification says, and gives each line to nmt.
func plainTrees(side int, shares []byte) (trees []*nmt.NamespacedMerkleTree) {
	codec := must(reedsolomon.New(side, side, reedsolomon.WithLeopardGF(true)))
	cells := reedsolomon.AllocAligned(4*side*side, shareSize)
	line := func(number int) (shards [][]byte) {
		for index := range 2 * side {
			if number < 2*side {
				shards = append(shards, cells[number*2*side+index])
			} else {
				shards = append(shards, cells[index*2*side+number-2*side])
			}
		}
		return shards
	}
	for i := range side * side {
		copy(cells[i/side*2*side+i%side], shares[i*shareSize:])
	}
	// The columns of the data, and then all rows.
	for _, number := range slices.Concat(sets.Upto(3 * side)[2*side:], sets.Upto(2*side)) {
		must(0, codec.Encode(line(number)))
	}
	for number := range 4 * side {
		tree := nmt.New(sha256.New(), nmt.NamespaceIDSize(namespaceSize), nmt.IgnoreMaxNamespace(true))
		for index, share := range line(number) {
			namespace := parityNamespace
			if index < side && number%(2*side) < side {
				namespace = share[:namespaceSize]
			}
			must(0, tree.Push(slices.Concat(namespace, share)))
		}
		trees = append(trees, tree)
	}
	return trees
}

// Sides above 128 are in Leopard's larger field.
func TestRootsAndRepairMatchThePlainConstruction(t *testing.T) {
	sides := []int{1, 2, 4, 8, 16, 128}
	if long.Run() {
		sides = []int{32, 64, 256, 512}
	}
	for _, side := range sides {
		s, shares := ofShares(side), someShares(side)
		block := must(s.Build(shares))
		var want []byte
		for _, tree := range plainTrees(side, shares) {
			want = append(want, must(tree.Root())...)
		}
		if !bytes.Equal(block.Root(), want) {
			t.Fatalf("side %d: the roots differ", side)
		}
		// The quadrant that holds parity of parity is just enough.
		corner := slices.DeleteFunc(sets.Upto(4*side*side), func(position int) bool {
			row, column := s.Cell(position)
			return min(row, column) < side
		})
		pool := must(s.NewPool(want))
		must(0, pool.Add(corner, must(block.Batch(corner))))
		if result := pool.Decode(); !bytes.Equal(result.Data, shares) {
			t.Errorf("side %d: decoding ends as %s", side, result.State)
		}
	}
}

func TestASampleHasTheNodesOfNMTsProof(t *testing.T) {
	const side = 4
	s, shares := ofShares(side), someShares(side)
	block, trees := must(s.Build(shares)), plainTrees(side, shares)
	for position := range 4 * side * side {
		row, column := s.Cell(position)
		got := slices.Collect(slices.Chunk(must(block.Batch([]int{position}))[shareSize:], nodeSize))
		want := slices.Clone(must(trees[2*side+column].Prove(row)).Nodes())
		// nmt lists them from left to right, and a batch from the leaf up.
		slices.SortFunc(got, bytes.Compare)
		slices.SortFunc(want, bytes.Compare)
		if len(got) != bits.Len(side) || !slices.EqualFunc(got, want, bytes.Equal) {
			t.Fatalf("the proofs of position %d differ", position)
		}
	}
}

func TestTheEmptyBlockHasCelestiasRoot(t *testing.T) {
	const want = "3d96b7d238e7e0456f6af8e7cdf0a67bd6cf9c2089ecb559c659dcaa1f880353"
	share := slices.Concat(bytes.Repeat([]byte{0xFF}, 28), []byte{0xFE, 1}, make([]byte, 482))
	for _, block := range []scheme.Block{must(ofShares(1).Build(share)), must(must(New(scheme.Spec{}, Keys{})).Build(nil))} {
		if got := fmt.Sprintf("%x", ofShares(1).Commitments(block.Root())); got != "["+want+"]" {
			t.Errorf("got %s", got)
		}
	}
}

func TestBadSharesAreNamed(t *testing.T) {
	good := someShares(4)
	swapped := slices.Concat(good[:5*shareSize], good[6*shareSize:][:shareSize], good[5*shareSize:][:shareSize], good[7*shareSize:])
	// Rows and columns are each in order here; only the step from one row to the next is not.
	wrapped := slices.Clone(good)
	copy(wrapped[4*shareSize:], good[:namespaceSize])
	for want, shares := range map[string][]byte{
		"share 0 is missing":       nil,
		"share 0 is cut short":     good[:511],
		"share 15 is cut short":    good[:len(good)-1],
		"share 15 is missing":      good[:15*shareSize],
		"share 9 is missing":       good[:9*shareSize],
		"share 16 is cut short":    append(slices.Clone(good), '\n'),
		"share 6 is out of order":  swapped,
		"share 4 is out of order":  wrapped,
		"a side of 4 takes 8192":   good[:4*shareSize],
		"share 262144 lies beyond": make([]byte, (maxShares+1)*shareSize),
	} {
		if _, err := ofShares(4).Build(shares); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTheShapeFollowsThePayload(t *testing.T) {
	for _, c := range []struct {
		asked   scheme.Spec
		payload int
		want    string
	}{
		{scheme.Spec{}, 0, "1"}, {scheme.Spec{}, 478, "1"}, {scheme.Spec{}, 479, "4"}, {scheme.Spec{}, 16*478 + 1, "64"},
		{scheme.Spec{}, 262144 * 478, "262144"}, {scheme.Spec{}, 262144*478 + 1, "celestia's largest square"},
		{scheme.Spec{K: 256}, 1, "256"}, {scheme.Spec{K: 512}, 1, "1024"}, {scheme.Spec{K: 8}, 478 * 65, "256"},
		{scheme.Spec{K: 16}, 478 * 65, "k: 16 shares hold 7648 bytes, and the payload has 31070; write 256"},
		{scheme.Spec{K: 16, Rate: 0.5}, 478 * 65, "256"}, {scheme.Spec{K: 16, Layers: 2}, 478 * 65, "256"},
		{scheme.Spec{K: 262145}, 1, "k: 262145 is not between"},
		{scheme.Spec{Shares: true}, 64 * 512, "64"}, {scheme.Spec{Shares: true, K: 512}, 4 * 512, "4"},
		{scheme.Spec{Shares: true, K: 16}, 4 * 512, "k: the payload has 4 shares"},
	} {
		spec, err := Keys{}.Fit(c.asked, c.payload)
		if err == nil && (fmt.Sprint(spec.K) != c.want || must(New(spec, Keys{})).Spec() != spec) || err != nil && !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%+v: got %+v and %v", c, spec, err)
		}
	}
}

// reckless joins children in any order, as a dishonest producer would.
type reckless struct{ namespaced }

func (r reckless) Join(left, right node) (node, bool) {
	if parent, ok := r.namespaced.Join(left, right); ok {
		return parent, true
	}
	parent, _ := r.namespaced.Join(right, left)
	return parent, true
}

// The code is right here, but no honest tree has the first row.
func TestASquareOutOfOrderIsProvenBadlyEncoded(t *testing.T) {
	s, shares := ofShares(4), someShares(4)
	copy(shares, shares[3*shareSize:][:namespaceSize])
	block := must(square.New(square.Config[node]{Grid: s.Grid, SymbolSize: shareSize, Hasher: reckless{namespaced{16}}, ByColumn: true}).
		Extend(func(position int) []byte { return s.Cut(shares, position) }, nil))
	pool, all := must(s.NewPool(block.Root())), sets.Upto(64)
	must(0, pool.Add(all, must(block.Batch(all))))
	result := pool.Decode()
	if result.State != scheme.Miscoded || s.VerifyMiscoding(block.Root(), result.Proof) != nil {
		t.Errorf("decoding ends as %s", result.State)
	}
}

func TestTheSmallestSquaresConform(t *testing.T) {
	for _, k := range []int{1, 4} {
		t.Run(fmt.Sprint(k), func(t *testing.T) { schemetest.Run(t, must(New(scheme.Spec{K: k}, Keys{}))) })
	}
}

func FuzzBatch(f *testing.F) { schemetest.FuzzBatch(f, must(New(scheme.Spec{K: 4}, Keys{}))) }

func FuzzProof(f *testing.F) { schemetest.FuzzProof(f, must(New(scheme.Spec{K: 4}, Keys{}))) }
