package peerdas

import (
	"bytes"
	"fmt"

	kzg "github.com/crate-crypto/go-eth-kzg"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
)

// provenCell is a cell and then its proof.
type provenCell []byte

func (c provenCell) cell() *kzg.Cell      { return (*kzg.Cell)(c) }
func (c provenCell) proof() *kzg.KZGProof { return (*kzg.KZGProof)(c[cellSize:]) }

func (s *peerDAS) Cells() int    { return s.blobs }
func (s *peerDAS) CellSize() int { return cellSize + pointSize }

func (s *peerDAS) SplitCells(symbol int, batch []byte) ([][]byte, error) {
	if err := sets.CheckList([]int{symbol}, columns); err != nil {
		return nil, err
	}
	if len(batch) != s.MaxSampleSize() {
		return nil, fmt.Errorf("the batch has %d bytes, but a column takes %d", len(batch), s.MaxSampleSize())
	}
	size := s.CellSize()
	memory := make([]byte, len(batch))
	split := make([][]byte, s.blobs)
	for blob := range split {
		c := provenCell(memory[blob*size:][:size:size])
		*c.cell() = *column(batch).cell(blob)
		*c.proof() = *column(batch).proof(blob)
		split[blob] = c
	}
	return split, nil
}

func (s *peerDAS) JoinCells(symbol int, split [][]byte) ([]byte, error) {
	if err := s.checkCells(symbol, split); err != nil {
		return nil, err
	}
	joined := make(column, s.MaxSampleSize())
	for blob, c := range split {
		if c == nil {
			return nil, fmt.Errorf("cell %d is missing", blob)
		}
		*joined.cell(blob) = *provenCell(c).cell()
		*joined.proof(blob) = *provenCell(c).proof()
	}
	return joined, nil
}

func (s *peerDAS) checkCells(symbol int, split [][]byte) error {
	if len(split) != s.blobs {
		return fmt.Errorf("there are %d cells, but a column has %d", len(split), s.blobs)
	}
	for blob, c := range split {
		if c != nil && len(c) != s.CellSize() {
			return fmt.Errorf("cell %d has %d bytes, not %d", blob, len(c), s.CellSize())
		}
	}
	return sets.CheckList([]int{symbol}, columns)
}

func (s *peerDAS) VerifyCells(root []byte, symbol int, split [][]byte) error {
	if err := s.checkRoot(root); err != nil {
		return err
	}
	if err := s.checkCells(symbol, split); err != nil {
		return err
	}
	known := s.memo.column(root, symbol)
	var news openings
	for blob, c := range split {
		if c == nil {
			continue
		}
		sent := newOpening(root, blob, symbol, provenCell(c).cell(), provenCell(c).proof())
		if err := s.memo.sift(&news, sent, known, blob); err != nil {
			return err
		}
	}
	return news.verify()
}

func (s *peerDAS) SameRow(a, b []byte, row int) bool {
	if row < 0 || row >= min(len(a), len(b))/pointSize {
		return false
	}
	return bytes.Equal(a[row*pointSize:][:pointSize], b[row*pointSize:][:pointSize])
}
