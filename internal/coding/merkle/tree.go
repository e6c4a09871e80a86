// Package merkle commits to symbols with binary Merkle trees, and batches, verifies
// and pools them. It is the part that uncoded and the squares share.
//
// The last node of a level that has no sibling moves up unchanged.
package merkle

import (
	"crypto/sha256"
	"slices"
)

// Tree lists all nodes level by level, from the leaves to the root.
type Tree[H comparable] []H

// NewTree builds the tree over so many leaves, at least one, which fill sets. It returns nil if the hasher refuses to join them.
func NewTree[H comparable](hasher Hasher[H], width int, fill func(leaves []H)) Tree[H] {
	tree := make(Tree[H], width, nodeCount(width))
	fill(tree)
	for level := tree; len(level) > 1; {
		start := len(tree)
		for ; len(level) > 1; level = level[2:] {
			parent, ok := hasher.Join(level[0], level[1])
			if !ok {
				return nil
			}
			tree = append(tree, parent)
		}
		tree = append(tree, level...)
		level = tree[start:]
	}
	return tree
}

// TreeWork is the bytes that SHA-256 goes through to join so many leaves.
func TreeWork(width int) int { return width * 2 * sha256.BlockSize }

// Root is the commitment to the leaves.
func (t Tree[H]) Root() H { return t[len(t)-1] }

func nodeCount(width int) int {
	count := 1
	for ; width > 1; width = (width + 1) / 2 {
		count += width
	}
	return count
}

// climb walks from distinct ascending leaves to the root. It
// calls need for each node of their shared proof, in the proof's order, and join
// for each node that follows from two others. Right equals left for a node that
// moves up alone. All nodes are named by their place in a Tree.
func climb(width int, leaves []int, need func(node int), join func(parent, left, right int)) {
	climbOver(width, slices.Clone(leaves), need, join)
}

// climbOver is climb that overwrites the leaves.
func climbOver(width int, known []int, need func(node int), join func(parent, left, right int)) {
	for start := 0; width > 1; start, width = start+width, (width+1)/2 {
		parents := known[:0]
		for i := 0; i < len(known); i++ {
			index := known[i]
			left, right := index&^1, min(index|1, width-1)
			switch {
			case i+1 < len(known) && known[i+1] == right:
				i++
			case left != right:
				need(start + (index ^ 1))
			}
			join(start+width+index/2, start+left, start+right)
			parents = append(parents, index/2)
		}
		known = parents
	}
}
