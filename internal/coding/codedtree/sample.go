package codedtree

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
)

var errProofLength = errors.New("the proof has the wrong length for its position")

// child is a symbol that has been hashed, and whose parent has not.
type child struct {
	position int32
	digest   [hashSize]byte
}

// VerifySample checks the batch of one base position, given as the symbol and the
// rest. Unlike an opening it allocates nothing, which on one sample would show.
func (s *Shape) VerifySample(root []byte, position int, symbol, proof []byte) error {
	if err := s.checkRoot(root); err != nil {
		return err
	}
	if n := int(s.layers[s.base()].n); position < 0 || position >= n {
		return fmt.Errorf("position %d is not in the base layer, which has positions 0 to %d", position, n-1)
	}
	if len(symbol) != s.spec.SymbolSize {
		return fmt.Errorf("the symbol has %d bytes; this shape's have %d", len(symbol), s.spec.SymbolSize)
	}
	children := append(make([]child, 0, 2), child{int32(position), sha256.Sum256(symbol)})
	for j := s.base() - 1; j >= 0; j-- {
		l, below := &s.layers[j], &s.layers[j+1]
		onPath := below.parent(children[0].position)
		companion, hasCompanion := l.companion(onPath, int32(position))
		sent := l.symbolSize - len(children)*hashSize
		if len(proof) < sent || hasCompanion && len(proof) < sent+l.symbolSize {
			return errProofLength
		}
		children, proof = append(children[:0], child{onPath, below.hashParent(proof[:sent], children)}), proof[sent:]
		if hasCompanion {
			children, proof = append(children, child{companion, sha256.Sum256(proof[:l.symbolSize])}), proof[l.symbolSize:]
		}
	}
	if len(proof) > 0 {
		return errProofLength
	}
	for i := range children {
		if !bytes.Equal(children[i].digest[:], s.layers[0].slot([][]byte{root}, children[i].position)) {
			return errMismatch
		}
	}
	return nil
}

// hashParent hashes the parent of some of the layer's symbols, given its other slots.
func (l *layer) hashParent(others []byte, children []child) (digest [hashSize]byte) {
	h, done := sha256.New(), 0
	for i := range children {
		at := (int(children[i].position/l.parents) - i) * hashSize
		h.Write(others[done:at])
		h.Write(children[i].digest[:])
		done = at
	}
	h.Write(others[done:])
	h.Sum(digest[:0])
	return digest
}
