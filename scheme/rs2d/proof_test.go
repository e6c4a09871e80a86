package rs2d

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func everything(_, _ int) bool { return true }

func wantProof(t *testing.T, s *square, block scheme.Block, pool scheme.Pool) {
	t.Helper()
	result := pool.Decode()
	if result.State != scheme.Miscoded || len(result.Proof) > s.MaxProofSize() {
		t.Fatalf("decoding ended in %s with a proof of %d bytes", result.State, len(result.Proof))
	}
	check(t, s.VerifyMiscoding(block.Root(), result.Proof))
}

func honestCells(t *testing.T, s *square) cells {
	c, err := s.extend(randomBytes(s.Spec().Capacity()))
	check(t, err)
	return c
}

// spoil changes the last byte of a symbol.
func spoil(c cells, row, column int) {
	position := c.position(row, column)
	symbol := bytes.Clone(c.symbols[position])
	symbol[len(symbol)-1] ^= 0x80
	c.set(position, symbol)
}

// twoFaced commits to one square in its rows and to another in its columns.
func twoFaced(rows, columns cells) scheme.Block {
	trees := make([]merkle.Tree, rows.Trees)
	for i := range rows.width {
		trees[i], trees[rows.width+i] = rows.tree(i), columns.tree(rows.width+i)
	}
	return rows.NewBlock(rows.symbols, trees)
}

func TestEveryFaultIsProvenHiddenOrNot(t *testing.T) {
	s := newSquare(t, 9, 0.36, 64)
	for position := range s.Symbols {
		block, err := s.BuildMiscoded(nil, scheme.Fault{Layer: 1, Position: position})
		check(t, err)
		badRow, badColumn := s.cell(position)
		for _, served := range []func(row, column int) bool{
			everything,
			func(row, column int) bool { return row != badRow && column != badColumn },
			// The square stalls in these: only one line can be solved.
			func(row, column int) bool { return row == badRow && column != badColumn },
			func(row, column int) bool { return row != badRow && column == badColumn },
		} {
			wantProof(t, s, block, poolOf(t, s, block, served))
		}
	}
}

func TestEveryRootIsChecked(t *testing.T) {
	s := newSquare(t, 9, 0.36, 64)
	c := honestCells(t, s)
	for line := range s.Trees {
		trees := make([]merkle.Tree, s.Trees)
		for i := range trees {
			trees[i] = c.tree(i)
		}
		trees[line] = merkle.Tree{{1}}
		block := s.NewBlock(c.symbols, trees)
		wantProof(t, s, block, poolOf(t, s, block, func(row, _ int) bool { return row != line }))
	}
}

// Each line of one direction is a codeword, so only the other direction shows the fault.
func TestASquareCodedInOneDirectionIsProven(t *testing.T) {
	s := newSquare(t, 9, 0.36, 64)
	for line := range s.Trees {
		c := honestCells(t, s)
		row, column := s.cell(s.at(line, 0))
		spoil(c, row, column)
		for index := s.side; index < s.width; index++ {
			c.symbols[s.at(line, index)] = nil
		}
		c.extendLine(line)
		block := c.commit()
		wantProof(t, s, block, poolOf(t, s, block, everything))
	}
}

func TestALateSymbolThatContradictsItsColumnIsProven(t *testing.T) {
	s := newSquare(t, 9, 0.36, 64)
	for lateRow := range s.width {
		rows := honestCells(t, s)
		spoil(rows, lateRow, 1)
		block := twoFaced(rows, honestCells(t, s))
		pool := poolOf(t, s, block, func(row, column int) bool { return column == 1 && row != lateRow })
		if state := pool.Decode().State; state != scheme.Stalled {
			t.Fatalf("one right column ends in %s", state)
		}
		send(t, s, block, pool, func(row, column int) bool { return column == 1 && row == lateRow })
		wantProof(t, s, block, pool)
	}
}

// A producer need not keep to BuildMiscoded. Whatever it commits to and whenever it
// serves it, the square never decodes, and every proof holds.
func TestArbitraryCommitmentsEndInAProof(t *testing.T) {
	s, random := newSquare(t, 9, 0.25, 64), rand.New(rand.NewPCG(1, 1))
	for range 500 {
		faces := []cells{honestCells(t, s), honestCells(t, s)}
		for _, position := range random.Perm(s.Symbols)[:1+random.IntN(4)] {
			row, column := s.cell(position)
			for _, face := range [][]cells{faces[:1], faces[1:], faces}[random.IntN(3)] {
				spoil(face, row, column)
			}
		}
		block := twoFaced(faces[0], faces[1])
		pool, err := s.NewPool(block.Root())
		check(t, err)
		for positions := range slices.Chunk(random.Perm(s.Symbols), 1+random.IntN(8)) {
			send(t, s, block, pool, func(row, column int) bool { return slices.Contains(positions, s.position(row, column)) })
			pool.Decode()
		}
		wantProof(t, s, block, pool)
	}
}

// These proofs are well formed and their symbols verify; only the last step refuses them.
func TestNoChoiceOfSymbolsConvictsAnHonestLine(t *testing.T) {
	s, random := newSquare(t, 9, 0.25, 64), rand.New(rand.NewPCG(1, 1))
	block := honestCells(t, s).commit()
	for line := range s.Trees {
		for count := range s.width + 1 {
			head := append([]byte{0, 0, 0, byte(line)}, make([]byte, s.width)...)
			for _, index := range random.Perm(s.width)[:count] {
				head[lineBytes+index] = underRow + byte(random.IntN(2))
			}
			err := s.VerifyMiscoding(block.Root(), s.Encode(head, s.marked(line, head[lineBytes:]), block))
			if err == nil || (err.Error() == "the proof's line is correctly coded") != (count == s.side) {
				t.Fatalf("%d symbols of line %d: %v", count, line, err)
			}
		}
	}
}
