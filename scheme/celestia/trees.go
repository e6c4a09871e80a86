package celestia

import (
	"crypto/sha256"
	"slices"
	"sync"

	"github.com/celestiaorg/nmt"

	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
)

const nodeSize = 2*namespaceSize + sha256.Size

// node is the least and the greatest namespace below it, and a hash.
type node = [nodeSize]byte

// namespaced is a merkle.Hasher over nmt's, with which a pool can keep and serve parts of trees.
type namespaced struct {
	// data counts the shares of the original quadrant, which are numbered first.
	data int
}

// hashing is one goroutine's state.
type hashing struct {
	*nmt.NmtHasher
	input [2 * nodeSize]byte
}

var hashings = sync.Pool{New: func() any {
	const ignoreMaxNamespace = true
	return &hashing{NmtHasher: nmt.NewNmtHasher(sha256.New(), namespaceSize, ignoreMaxNamespace)}
}}

// Prefix and Leaf are nmt's HashLeaf in two parts, so that two leaves can be hashed at once.
func (n namespaced) Prefix(to []byte, position int, share []byte) []byte {
	namespace := parityNamespace
	if position < n.data {
		namespace = share[:namespaceSize]
	}
	return append(append(to, nmt.LeafPrefix), namespace...)
}

func (namespaced) Leaf(prefix []byte, digest merkle.Hash) node {
	var leaf node
	namespace := prefix[1:]
	return node(append(append(append(leaf[:0], namespace...), namespace...), digest[:]...))
}

// Join refuses children whose namespaces are out of order.
func (namespaced) Join(left, right node) (node, bool) {
	h := hashings.Get().(*hashing)
	defer hashings.Put(h)
	// Copied, or the call would move both arguments to the heap.
	children := append(append(h.input[:0], left[:]...), right[:]...)
	parent, err := h.HashNode(children[:nodeSize], children[nodeSize:])
	if err != nil {
		return node{}, false
	}
	return node(parent), true
}

func (namespaced) Size() int                       { return nodeSize }
func (namespaced) Append(to []byte, n node) []byte { return append(to, n[:]...) }
func (namespaced) Read(encoded []byte) node        { return node(encoded) }

// DataRoot returns what a Celestia header records for a block with this Root: the
// Merkle tree of RFC 6962 over the roots of its rows and columns.
func DataRoot(root []byte) [sha256.Size]byte {
	const leafTag, innerTag = 0, 1
	if len(root) <= nodeSize {
		return sha256.Sum256(slices.Concat([]byte{leafTag}, root))
	}
	// The lines of a square are a power of two, so each split is even.
	left, right := DataRoot(root[:len(root)/2]), DataRoot(root[len(root)/2:])
	return sha256.Sum256(slices.Concat([]byte{innerTag}, left[:], right[:]))
}
