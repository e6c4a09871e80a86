package merkle

import (
	"math/bits"
	"slices"
	"testing"
)

// plainProof splits at the largest power of two, as RFC 6962 does. It returns the
// root and the roots of the largest subtrees that hold no chosen leaf.
func plainProof(leaves []Hash, chosen uint) (root Hash, proof []Hash) {
	if len(leaves) == 1 {
		root = leaves[0]
	} else {
		split := 1 << (bits.Len(uint(len(leaves)-1)) - 1)
		left, leftProof := plainProof(leaves[:split], chosen&(1<<split-1))
		right, rightProof := plainProof(leaves[split:], chosen>>split)
		root, _ = Plain{}.Join(left, right)
		proof = slices.Concat(leftProof, rightProof)
	}
	if chosen == 0 {
		return root, []Hash{root}
	}
	return root, proof
}

func TestEveryBatchOfSmallTreesIsMinimalAndVerifies(t *testing.T) {
	for width := 1; width <= 11; width++ {
		forest := &Forest[Hash]{Hasher: Plain{}, Trees: 1, Width: width, Symbols: width, SymbolSize: 1, Home: func(i int) Leaf { return Leaf{i, 0, i} }}
		zeros := slices.Repeat([][]byte{{0}}, width)
		tree := NewTree(Plain{}, width, func(leaves []Hash) {
			HashLeaves(Plain{}, leaves, func(i int) (int, []byte) { return i, zeros[i] })
		})
		block := forest.NewBlock(zeros, []Tree[Hash]{tree})
		for chosen := uint(1); chosen < 1<<width; chosen++ {
			var symbols []int
			for rest := chosen; rest != 0; rest &= rest - 1 {
				symbols = append(symbols, bits.TrailingZeros(rest))
			}
			root, proof := plainProof(tree[:width], chosen)
			batch, err := block.Batch(symbols)
			if err != nil || root != tree.Root() || len(batch) != len(symbols)+len(proof)*len(root) {
				t.Fatalf("%v of %d: %d bytes (%v) for a proof of %d nodes, or another root", symbols, width, len(batch), err, len(proof))
			}
			pool, err := forest.NewPool(root[:])
			if err != nil {
				t.Fatal(err)
			}
			// The symbols are all equal, so only the leaves' numbers bind them.
			moved := slices.Clone(symbols)
			moved[0] ^= 1
			if pool.Add(moved, batch) == nil || pool.Add(symbols, batch) != nil {
				t.Fatalf("%v of %d does not verify, or also does as %v", symbols, width, moved)
			}
		}
	}
}
