package merkle

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
)

// part is what one tree contributes to a batch.
type part[H comparable] struct {
	tree int
	// indices are its leaves, and places says which symbols of the batch they are.
	indices, places []int
	// proof lists its nodes in the batch, which start at the byte offset.
	proof  []int
	offset int
	// nodes is all that the batch says of the tree, once verified.
	nodes *partial[H]
}

// arrange lays out the batch for leaves whose indices ascend within each tree.
func (f *Forest[H]) arrange(leaves []Leaf) (parts []*part[H], size int) {
	byTree := make(map[int]*part[H])
	for place, leaf := range leaves {
		p := byTree[leaf.Tree]
		if p == nil {
			p = &part[H]{tree: leaf.Tree}
			byTree[leaf.Tree], parts = p, append(parts, p)
		}
		p.indices, p.places = append(p.indices, leaf.Index), append(p.places, place)
	}
	slices.SortFunc(parts, func(a, b *part[H]) int { return a.tree - b.tree })
	size = len(leaves) * f.SymbolSize
	for _, p := range parts {
		climb(f.Width, p.indices, func(node int) { p.proof = append(p.proof, node) }, func(_, _, _ int) {})
		p.offset, size = size, size+len(p.proof)*f.Hasher.Size()
	}
	return parts, size
}

// Encode appends the leaves' symbols in the order given, and then their proof: tree
// by tree, level by level from the leaves, each node that they do not imply.
// Within each tree, the leaves must strictly ascend.
func (f *Forest[H]) Encode(dst []byte, leaves []Leaf, store Store[H]) []byte {
	parts, size := f.arrange(leaves)
	dst = slices.Grow(dst, size)
	for _, leaf := range leaves {
		dst = append(dst, store.Symbol(leaf.Symbol)...)
	}
	for _, p := range parts {
		for _, node := range p.proof {
			dst = f.Hasher.Append(dst, store.Node(Node{p.tree, node}))
		}
	}
	return dst
}

// Verified is the content of a batch that matched its root.
type Verified[H comparable] struct {
	// Symbols are slices of the batch, in the order of its leaves.
	Symbols [][]byte
	parts   []*part[H]
}

// Verify checks what Encode wrote against a root of the right length.
func (f *Forest[H]) Verify(root []byte, leaves []Leaf, batch []byte) (Verified[H], error) {
	parts, size := f.arrange(leaves)
	if len(batch) != size {
		return Verified[H]{}, fmt.Errorf("the batch has %d bytes, but its %d symbols take %d", len(batch), len(leaves), size)
	}
	symbols, hashes := make([][]byte, len(leaves)), make([]H, len(leaves))
	f.HashAll(hashes, func(i int) (int, []byte) {
		symbols[i] = slices.Clip(batch[i*f.SymbolSize:][:f.SymbolSize])
		return leaves[i].Symbol, symbols[i]
	})
	var mismatch atomic.Bool
	parallel.Each(len(parts), TreeWork(1+len(leaves)/max(1, len(parts))), func(i int) {
		if top, ok := f.rebuild(parts[i], hashes, batch); !ok || top != f.treeRoot(root, parts[i].tree) {
			mismatch.Store(true)
		}
	})
	if mismatch.Load() {
		return Verified[H]{}, errors.New("the batch does not match the root")
	}
	return Verified[H]{symbols, parts}, nil
}

// rebuild fills in a part's nodes from the leaves of the whole batch, and returns its root.
func (f *Forest[H]) rebuild(p *part[H], leaves []H, batch []byte) (root H, ok bool) {
	p.nodes = newPartial[H](f.Width, 2*(len(p.indices)+len(p.proof)))
	for i, index := range p.indices {
		p.nodes.set(index, leaves[p.places[i]])
	}
	for i, node := range p.proof {
		p.nodes.set(node, f.Hasher.Read(batch[p.offset+i*f.Hasher.Size():]))
	}
	ok = true
	climb(f.Width, p.indices, func(int) {}, func(parent, left, right int) {
		hash := p.nodes.get(left)
		if right != left && ok {
			hash, ok = f.Hasher.Join(hash, p.nodes.get(right))
		}
		p.nodes.set(parent, hash)
	})
	return p.nodes.get(nodeCount(f.Width) - 1), ok
}
