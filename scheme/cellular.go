package scheme

// Cellular is a Scheme whose base symbols are made of cells that verify alone, so that they
// can travel alone. A row is the same cell of every symbol: in peerdas, a blob. The batch of
// several symbols is their single batches in a row, each as long as its cells. It is optional. Find it with [AsCellular].
type Cellular interface {
	// Cells is the number of rows, which is the same in every block.
	Cells() int
	// CellSize is the length of a cell with its proof.
	CellSize() int
	// SplitCells cuts the batch of one symbol into a cell for each row, and verifies nothing. The caller owns the result.
	SplitCells(symbol int, batch []byte) ([][]byte, error)
	// JoinCells is the inverse of SplitCells. It fails if a cell is missing or has the wrong length.
	JoinCells(symbol int, cells [][]byte) ([]byte, error)
	// VerifyCells takes an entry for each row, and checks those that are not nil.
	VerifyCells(root []byte, symbol int, cells [][]byte) error
	// SameRow reports whether two roots commit to the same cells in a row. They may be of blocks with different numbers of rows.
	SameRow(a, b []byte, row int) bool
}

// AsCellular reports false for a scheme without cells. A type assertion cannot tell, since
// a scheme that wraps another has the methods in any case, and then counts no cells.
func AsCellular(s Scheme) (Cellular, bool) {
	if cellular, ok := s.(Cellular); ok && cellular.Cells() > 0 {
		return cellular, true
	}
	return nil, false
}
