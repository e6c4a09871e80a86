package merkle

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
)

// Forest is the shape of a commitment: trees of equal width, whose roots in
// order are the root of the block.
type Forest[H comparable] struct {
	Trees, Width        int
	Symbols, SymbolSize int
	Hasher              Hasher[H]
	// Home returns the leaf by which a sample proves a symbol.
	Home func(symbol int) Leaf
}

// Leaf is one place of a symbol in a forest.
type Leaf struct{ Symbol, Tree, Index int }

// Node names a node of a forest by its tree and its place in that [Tree].
type Node struct{ Tree, Index int }

// Store holds symbols and the nodes that prove them.
type Store[H comparable] interface {
	// Symbol returns a held symbol, or nil.
	Symbol(symbol int) []byte
	// Node returns a node on the proof of a held symbol.
	Node(Node) H
}

// RootSize is the length of every root.
func (f *Forest[H]) RootSize() int { return f.Trees * f.Hasher.Size() }

// MaxSampleSize is the length of the batch of one leaf on the longest path.
func (f *Forest[H]) MaxSampleSize() int {
	return f.SymbolSize + bits.Len(uint(f.Width-1))*f.Hasher.Size()
}

// BatchSize is the length of the batch for these symbols, or 0 if there is none.
func (f *Forest[H]) BatchSize(symbols []int) int {
	leaves, err := f.homes(symbols)
	if err != nil {
		return 0
	}
	// The model asks this of every reply, so it does without what arrange allocates.
	slices.SortStableFunc(leaves, func(a, b Leaf) int { return a.Tree - b.Tree })
	nodes, indices := 0, make([]int, 0, len(leaves))
	for i, leaf := range leaves {
		if indices = append(indices, leaf.Index); i+1 == len(leaves) || leaves[i+1].Tree != leaf.Tree {
			climbOver(f.Width, indices, func(int) { nodes++ }, func(_, _, _ int) {})
			indices = indices[:0]
		}
	}
	return len(leaves)*f.SymbolSize + nodes*f.Hasher.Size()
}

// Matches reports whether a tree, which may be nil, is the one of that number under a block's root.
func (f *Forest[H]) Matches(root []byte, number int, tree Tree[H]) bool {
	return tree != nil && tree.Root() == f.treeRoot(root, number)
}

func (f *Forest[H]) treeRoot(root []byte, number int) H {
	return f.Hasher.Read(root[number*f.Hasher.Size():])
}

// CheckRoot returns an error if root has the wrong length.
func (f *Forest[H]) CheckRoot(root []byte) error {
	if len(root) != f.RootSize() {
		return fmt.Errorf("the root has %d bytes, not %d", len(root), f.RootSize())
	}
	return nil
}

// homes checks a list of symbols that may come from a peer, and finds their leaves.
func (f *Forest[H]) homes(symbols []int) ([]Leaf, error) {
	if err := sets.CheckList(symbols, f.Symbols); err != nil {
		return nil, err
	}
	leaves := make([]Leaf, len(symbols))
	for i, symbol := range symbols {
		leaves[i] = f.Home(symbol)
	}
	return leaves, nil
}

func (f *Forest[H]) batch(symbols []int, store Store[H]) ([]byte, error) {
	leaves, err := f.homes(symbols)
	if err != nil {
		return nil, err
	}
	for _, symbol := range symbols {
		if store.Symbol(symbol) == nil {
			return nil, fmt.Errorf("symbol %d is not held", symbol)
		}
	}
	return f.Encode(nil, leaves, store), nil
}
