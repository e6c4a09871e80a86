package peerdas

import (
	"bytes"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/blobs"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func TestCellsVerifyAloneAndOnlyInTheirPlace(t *testing.T) {
	t.Parallel()
	const symbol = 70
	for name, s := range map[string]scheme.Scheme{"plain": holding(3), "memoized": holding(3).Memoized()} {
		c, _ := scheme.AsCellular(s)
		block := get(s.Build(blobs.Payload(3, 0)))
		root, batch := block.Root(), get(block.Batch([]int{symbol}))
		// A memo has not seen this root.
		other := get(holding(3).Build(blobs.Payload(3, 1))).Root()
		cells := get(c.SplitCells(symbol, batch))
		if len(cells) != c.Cells() || len(cells[2]) != c.CellSize() || !bytes.Equal(get(c.JoinCells(symbol, cells)), batch) {
			t.Fatalf("%s: the cells do not make up the column", name)
		}
		flipped := slices.Clone(cells[1])
		flipped[31] ^= 1
		for _, try := range []struct {
			what   string
			root   []byte
			symbol int
			cells  [][]byte
			valid  bool
		}{
			{"all cells", root, symbol, cells, true},
			{"one cell", root, symbol, [][]byte{nil, nil, cells[2]}, true},
			{"no cell", root, symbol, make([][]byte, 3), true},
			{"the rows that another block shares", other, symbol, [][]byte{cells[0], cells[1], nil}, true},
			{"a row that it does not share", other, symbol, cells, false},
			{"a wrong cell", root, symbol, [][]byte{cells[0], flipped, cells[2]}, false},
			{"another cell's proof", root, symbol, [][]byte{slices.Concat(cells[0][:cellSize], cells[1][cellSize:]), nil, nil}, false},
			{"a proof that is no point", root, symbol, [][]byte{slices.Concat(cells[0][:cellSize], make([]byte, pointSize)), nil, nil}, false},
			{"swapped rows", root, symbol, [][]byte{cells[1], cells[0], nil}, false},
			{"another column", root, symbol + 1, cells, false},
			{"column 128", root, columns, cells, false},
			{"column -1", root, -1, cells, false},
			{"a short cell", root, symbol, [][]byte{cells[0][1:], nil, nil}, false},
			{"an empty cell", root, symbol, [][]byte{{}, nil, nil}, false},
			{"too few rows", root, symbol, cells[:2], false},
			{"a short root", root[1:], symbol, cells, false},
		} {
			if err := c.VerifyCells(try.root, try.symbol, try.cells); (err == nil) != try.valid {
				t.Errorf("%s, %s: got %v", name, try.what, err)
			}
		}
		if _, err := c.JoinCells(symbol, [][]byte{cells[0], nil, cells[2]}); err == nil {
			t.Errorf("%s: a column is joined without one of its cells", name)
		}
		if _, err := c.SplitCells(symbol, batch[1:]); err == nil {
			t.Errorf("%s: a short column is split", name)
		}
	}
}
