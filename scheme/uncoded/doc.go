// Package uncoded is the baseline scheme: a plain Merkle tree over the payload.
//
// Nothing can be miscoded, so there are no fraud proofs. But one hidden symbol
// loses the block, so a light node must download nearly all of it to be sure.
//
// # Formats
//
// Integers are big-endian. This scheme and rs2d use the same binary Merkle tree. The last node of a
// level moves up unchanged if it has no sibling.
//
//	Node   Value
//	leaf   SHA-256 of 0x00, the symbol's number in 4 bytes, the symbol
//	inner  SHA-256 of 0x01, the left child, the right child
//
// A batch is the requested symbols in ascending order, then every node that is needed to reach the
// roots and that the symbols do not imply: tree by tree, level by level from the leaves, left to
// right. It has no framing, since the request fixes its length.
//
// This scheme has one tree, and its root is the block's.
package uncoded
