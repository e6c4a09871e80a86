package square

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
)

// A proof of miscoding gives just enough symbols of one line to fix its codeword,
// which then fails to match the line's root:
//
//	4 bytes       the line, big-endian
//	width bytes   a mark for each symbol of the line
//	the rest      the marked symbols and their Merkle proof
const lineBytes = 4

// A mark says under which root a symbol is proven.
const (
	leftOut byte = iota
	underRow
	underColumn
)

// MaxProofSize implements scheme.Scheme.
func (s *Square[H]) MaxProofSize() int { return lineBytes + s.Width + s.Side*s.MaxSampleSize() }

// prove convicts a line in which the known symbol at suspect is at odds with the
// line's root or with its first known symbols.
func (r *repair[H]) prove(line, suspect int) []byte {
	chosen := knownIndices(r.line(line))[:r.Side]
	proof := r.cite(line, chosen)
	if suspect <= chosen[r.Side-1] || r.VerifyMiscoding(r.held.Root(), proof) == nil {
		return proof
	}
	// The first symbols give the committed codeword, and the suspect is not in it.
	chosen[r.Side-1] = suspect
	return r.cite(line, chosen)
}

// cite encodes the known symbols at ascending indices of a line as a proof.
func (r *repair[H]) cite(line int, indices []int) []byte {
	head := make([]byte, lineBytes+r.Width)
	binary.BigEndian.PutUint32(head, uint32(line))
	marks := head[lineBytes:]
	for _, index := range indices {
		position := r.at(line, index)
		leaf := r.Home(position)
		if !r.held.Has(position) && r.trees[leaf.Tree] == nil {
			leaf = r.across(position)
		}
		if marks[index] = underRow; leaf.Tree >= r.Width {
			marks[index] = underColumn
		}
	}
	return r.Encode(head, r.marked(line, marks), r)
}

// marked returns the leaves that marks name, or nil if one is no mark.
func (g Grid) marked(line int, marks []byte) (leaves []merkle.Leaf) {
	for index, mark := range marks {
		switch mark {
		case leftOut:
		case underRow:
			leaves = append(leaves, g.inRow(g.at(line, index)))
		case underColumn:
			leaves = append(leaves, g.inColumn(g.at(line, index)))
		default:
			return nil
		}
	}
	return leaves
}

// VerifyMiscoding implements scheme.Scheme.
func (s *Square[H]) VerifyMiscoding(root, proof []byte) error {
	if err := s.CheckRoot(root); err != nil {
		return err
	}
	if len(proof) < lineBytes+s.Width {
		return fmt.Errorf("the proof ends after %d bytes, before its symbols", len(proof))
	}
	number, marks, batch := binary.BigEndian.Uint32(proof), proof[lineBytes:][:s.Width], proof[lineBytes+s.Width:]
	if number >= uint32(s.Trees) {
		return fmt.Errorf("the proof names line %d, but lines run from 0 to %d", number, s.Trees-1)
	}
	line := int(number)
	leaves := s.marked(line, marks)
	if len(leaves) != s.Side {
		return fmt.Errorf("the proof does not mark exactly %d symbols", s.Side)
	}
	verified, err := s.Verify(root, leaves, batch)
	if err != nil {
		return fmt.Errorf("the proof's symbols: %w", err)
	}
	symbols, given := make([][]byte, s.Width), verified.Symbols
	for index, mark := range marks {
		if mark != leftOut {
			symbols[index], given = given[0], given[1:]
		}
	}
	s.codec.complete(symbols)
	tree := merkle.NewTree(s.Hasher, s.Width, func(leaves []H) {
		merkle.HashLeaves(s.Hasher, leaves, func(index int) (int, []byte) { return s.at(line, index), symbols[index] })
	})
	if s.Matches(root, line, tree) {
		return errors.New("the proof's line is correctly coded")
	}
	return nil
}
