package merkle

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"
)

// Forest is the shape of a commitment: trees of equal width, whose roots in
// order are the root of the block.
type Forest struct {
	Trees, Width        int
	Symbols, SymbolSize int
	// Home returns the leaf by which a sample proves a symbol.
	Home func(symbol int) Leaf
}

// Leaf is one place of a symbol in a forest.
type Leaf struct{ Symbol, Tree, Index int }

// Node names a node of a forest by its tree and its place in that [Tree].
type Node struct{ Tree, Index int }

// Store holds symbols and the nodes that prove them.
type Store interface {
	// Symbol returns a held symbol, or nil.
	Symbol(symbol int) []byte
	// Node returns a node on the proof of a held symbol.
	Node(Node) Hash
}

// RootSize is the length of every root.
func (f *Forest) RootSize() int { return f.Trees * HashSize }

// MaxSampleSize is the length of the batch of one leaf on the longest path.
func (f *Forest) MaxSampleSize() int { return f.SymbolSize + bits.Len(uint(f.Width-1))*HashSize }

// BatchSize is the length of the batch for these symbols, or 0 if there is none.
func (f *Forest) BatchSize(symbols []int) int {
	leaves, err := f.homes(symbols)
	if err != nil {
		return 0
	}
	return f.size(leaves)
}

// TreeRoot picks one tree's root out of a block's.
func TreeRoot(root []byte, tree int) Hash { return Hash(root[tree*HashSize:]) }

// CheckRoot returns an error if root has the wrong length.
func (f *Forest) CheckRoot(root []byte) error {
	if len(root) != f.RootSize() {
		return fmt.Errorf("the root has %d bytes, not %d", len(root), f.RootSize())
	}
	return nil
}

// Encode writes the leaves' symbols in the order given, and then their proof: tree
// by tree, level by level from the leaves, each node that they do not imply.
func (f *Forest) Encode(dst []byte, leaves []Leaf, store Store) []byte {
	proof := f.proof(leaves)
	dst = slices.Grow(dst, len(leaves)*f.SymbolSize+len(proof)*HashSize)
	for _, leaf := range leaves {
		dst = append(dst, store.Symbol(leaf.Symbol)...)
	}
	for _, node := range proof {
		hash := store.Node(node)
		dst = append(dst, hash[:]...)
	}
	return dst
}

// Verified is the content of a batch that matched its root.
type Verified struct {
	// Symbols are slices of the batch, in the order of its leaves.
	Symbols [][]byte
	nodes   map[Node]Hash
}

// Verify checks what Encode wrote for distinct leaves against a root of the right length.
func (f *Forest) Verify(root []byte, leaves []Leaf, batch []byte) (Verified, error) {
	if want := f.size(leaves); len(batch) != want {
		return Verified{}, fmt.Errorf("the batch has %d bytes, but its %d symbols take %d", len(batch), len(leaves), want)
	}
	symbols := slices.Collect(slices.Chunk(batch[:len(leaves)*f.SymbolSize], f.SymbolSize))
	proof := batch[len(leaves)*f.SymbolSize:]
	hashes := make([]Hash, len(leaves))
	Each(len(leaves), f.SymbolSize, func(i int) { hashes[i] = HashLeaf(leaves[i].Symbol, symbols[i]) })

	nodes := make(map[Node]Hash, 2*(len(leaves)+len(proof)/HashSize))
	for i, leaf := range leaves {
		nodes[Node{leaf.Tree, leaf.Index}] = hashes[i]
	}
	for tree, indices := range byTree(leaves) {
		need := func(node int) {
			nodes[Node{tree, node}], proof = Hash(proof), proof[HashSize:]
		}
		climb(f.Width, indices, need, func(parent, left, right int) {
			hash := nodes[Node{tree, left}]
			if right != left {
				hash = hashInner(hash, nodes[Node{tree, right}])
			}
			nodes[Node{tree, parent}] = hash
		})
		if nodes[Node{tree, nodeCount(f.Width) - 1}] != TreeRoot(root, tree) {
			return Verified{}, errors.New("the batch does not match the root")
		}
	}
	return Verified{symbols, nodes}, nil
}

func (f *Forest) size(leaves []Leaf) int {
	return len(leaves)*f.SymbolSize + len(f.proof(leaves))*HashSize
}

func (f *Forest) proof(leaves []Leaf) (nodes []Node) {
	for tree, indices := range byTree(leaves) {
		climb(f.Width, indices, func(node int) { nodes = append(nodes, Node{tree, node}) }, func(_, _, _ int) {})
	}
	return nodes
}

// byTree yields each tree that has leaves with their indices, all ascending.
func byTree(leaves []Leaf) func(yield func(tree int, indices []int) bool) {
	sorted := slices.Clone(leaves)
	slices.SortFunc(sorted, func(a, b Leaf) int { return cmp.Or(a.Tree-b.Tree, a.Index-b.Index) })
	return func(yield func(int, []int) bool) {
		var indices []int
		for i, leaf := range sorted {
			indices = append(indices, leaf.Index)
			if i+1 < len(sorted) && sorted[i+1].Tree == leaf.Tree {
				continue
			}
			if !yield(leaf.Tree, indices) {
				return
			}
			indices = indices[:0]
		}
	}
}

// homes checks a list of symbols that may come from a peer, and finds their leaves.
func (f *Forest) homes(symbols []int) ([]Leaf, error) {
	leaves := make([]Leaf, 0, min(len(symbols), f.Symbols))
	for i, symbol := range symbols {
		if symbol < 0 || symbol >= f.Symbols {
			return nil, fmt.Errorf("symbol %d does not exist; they run from 0 to %d", symbol, f.Symbols-1)
		}
		if i > 0 && symbol <= symbols[i-1] {
			return nil, fmt.Errorf("symbol %d follows %d; list them in strictly ascending order", symbol, symbols[i-1])
		}
		leaves = append(leaves, f.Home(symbol))
	}
	return leaves, nil
}

func (f *Forest) batch(symbols []int, store Store) ([]byte, error) {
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
