package merkle

import (
	"crypto/sha256"
	"encoding/binary"
)

// Hasher makes the nodes of a tree, of the type H. It is safe for concurrent use.
type Hasher[H comparable] interface {
	// Prefix appends what is hashed before the symbol that has a number.
	Prefix(to []byte, number int, symbol []byte) []byte
	// Leaf makes a node of a prefix, and of the SHA-256 of that and its symbol.
	Leaf(prefix []byte, digest Hash) H
	// Join reports false for children that no tree may have side by side.
	Join(left, right H) (parent H, ok bool)
	// Size is the bytes of a node, which Append writes and Read takes from the start of its argument.
	Size() int
	Append(to []byte, node H) []byte
	Read(encoded []byte) H
}

// Hash is a node of a Plain tree.
type Hash = [sha256.Size]byte

// Plain is the Hasher of
//
//	leaf   SHA-256(0x00, symbol number as 4 big-endian bytes, symbol)
//	inner  SHA-256(0x01, left, right)
type Plain struct{}

const (
	leafTag  = 0
	innerTag = 1
)

// Prefix binds a symbol to its number, so that even equal symbols cannot stand in for each other.
func (Plain) Prefix(to []byte, number int, _ []byte) []byte {
	return binary.BigEndian.AppendUint32(append(to, leafTag), uint32(number))
}

// Leaf implements Hasher.
func (Plain) Leaf(_ []byte, digest Hash) Hash { return digest }

// Join takes any children.
func (Plain) Join(left, right Hash) (Hash, bool) {
	input := [1 + 2*sha256.Size]byte{innerTag}
	copy(input[1:], left[:])
	copy(input[1+sha256.Size:], right[:])
	return sha256.Sum256(input[:]), true
}

// Size implements Hasher.
func (Plain) Size() int { return sha256.Size }

// Append implements Hasher.
func (Plain) Append(to []byte, node Hash) []byte { return append(to, node[:]...) }

// Read implements Hasher.
func (Plain) Read(encoded []byte) Hash { return Hash(encoded) }
