package square

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func everything(_, _ int) bool { return true }

func wantProof(t *testing.T, s *plainSquare, block scheme.Block, pool scheme.Pool) {
	t.Helper()
	result := pool.Decode()
	if result.State != scheme.Miscoded || len(result.Proof) > s.MaxProofSize() {
		t.Fatalf("decoding ended in %s with a proof of %d bytes", result.State, len(result.Proof))
	}
	check(t, s.VerifyMiscoding(block.Root(), result.Proof))
}

func honestCells(s *plainSquare) cells[merkle.Hash] {
	payload := randomBytes(s.Side * s.Side * s.SymbolSize)
	return s.extend(func(position int) []byte { return s.Cut(payload, position) })
}

// spoil changes the last byte of a symbol.
func spoil(c cells[merkle.Hash], row, column int) {
	position := c.Position(row, column)
	symbol := bytes.Clone(c.symbols[position])
	symbol[len(symbol)-1] ^= 0x80
	c.set(1, func(int) (int, []byte) { return position, symbol })
}

// twoFaced commits to one square in the lines that prove samples, and to another in those across them.
func twoFaced(home, across cells[merkle.Hash]) scheme.Block {
	trees := make([]merkle.Tree[merkle.Hash], home.Trees)
	for position := range home.Symbols {
		own, crossing := home.Home(position).Tree, home.across(position).Tree
		trees[own], trees[crossing] = home.tree(own), across.tree(crossing)
	}
	return home.NewBlock(home.symbols, trees)
}

func TestEveryFaultIsProvenHiddenOrNot(t *testing.T) {
	bothWays(t, Grid{3, 5}, func(t *testing.T, s *plainSquare) {
		for position := range s.Symbols {
			block, err := s.Extend(func(position int) []byte { return s.Cut(nil, position) }, &scheme.Fault{Layer: 1, Position: position})
			check(t, err)
			badRow, badColumn := s.Cell(position)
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
	})
}

func TestEveryRootIsChecked(t *testing.T) {
	bothWays(t, Grid{3, 5}, func(t *testing.T, s *plainSquare) {
		c := honestCells(s)
		for line := range s.Trees {
			trees := make([]merkle.Tree[merkle.Hash], s.Trees)
			for i := range trees {
				trees[i] = c.tree(i)
			}
			trees[line] = merkle.Tree[merkle.Hash]{{1}}
			block := s.NewBlock(c.symbols, trees)
			wantProof(t, s, block, poolOf(t, s, block, func(row, column int) bool { return s.Home(s.Position(row, column)).Tree != line }))
		}
	})
}

// Each line of one direction is a codeword, so only the other direction shows the fault.
func TestASquareCodedInOneDirectionIsProven(t *testing.T) {
	bothWays(t, Grid{3, 5}, func(t *testing.T, s *plainSquare) {
		for line := range s.Trees {
			c := honestCells(s)
			row, column := s.Cell(s.at(line, 0))
			spoil(c, row, column)
			for index := s.Side; index < s.Width; index++ {
				c.symbols[s.at(line, index)] = nil
			}
			c.extendLine(line)
			block := c.commit()
			wantProof(t, s, block, poolOf(t, s, block, everything))
		}
	})
}

func TestALateSymbolThatContradictsTheCrossingLineIsProven(t *testing.T) {
	bothWays(t, Grid{3, 5}, func(t *testing.T, s *plainSquare) {
		line := s.across(s.Position(1, 1)).Tree
		for index := range s.Width {
			late := s.at(line, index)
			lateRow, lateColumn := s.Cell(late)
			home := honestCells(s)
			spoil(home, lateRow, lateColumn)
			block := twoFaced(home, honestCells(s))
			pool := poolOf(t, s, block, func(row, column int) bool {
				return s.across(s.Position(row, column)).Tree == line && s.Position(row, column) != late
			})
			if state := pool.Decode().State; state != scheme.Stalled {
				t.Fatalf("one right line ends in %s", state)
			}
			send(t, s, block, pool, func(row, column int) bool { return s.Position(row, column) == late })
			wantProof(t, s, block, pool)
		}
	})
}

// A producer need not keep to BuildMiscoded. Whatever it commits to and whenever it
// serves it, the square never decodes, and every proof holds.
func TestArbitraryCommitmentsEndInAProof(t *testing.T) {
	bothWays(t, Grid{3, 6}, func(t *testing.T, s *plainSquare) {
		random := rand.New(rand.NewPCG(1, 1))
		for range 500 {
			faces := []cells[merkle.Hash]{honestCells(s), honestCells(s)}
			for _, position := range random.Perm(s.Symbols)[:1+random.IntN(4)] {
				row, column := s.Cell(position)
				for _, face := range [][]cells[merkle.Hash]{faces[:1], faces[1:], faces}[random.IntN(3)] {
					spoil(face, row, column)
				}
			}
			block := twoFaced(faces[0], faces[1])
			pool, err := s.NewPool(block.Root())
			check(t, err)
			for positions := range slices.Chunk(random.Perm(s.Symbols), 1+random.IntN(8)) {
				send(t, s, block, pool, func(row, column int) bool { return slices.Contains(positions, s.Position(row, column)) })
				pool.Decode()
			}
			wantProof(t, s, block, pool)
		}
	})
}

// These proofs are well formed and their symbols verify; only the last step refuses them.
func TestNoChoiceOfSymbolsConvictsAnHonestLine(t *testing.T) {
	bothWays(t, Grid{3, 6}, func(t *testing.T, s *plainSquare) {
		random := rand.New(rand.NewPCG(1, 1))
		block := honestCells(s).commit()
		for line := range s.Trees {
			for count := range s.Width + 1 {
				head := append([]byte{0, 0, 0, byte(line)}, make([]byte, s.Width)...)
				for _, index := range random.Perm(s.Width)[:count] {
					head[lineBytes+index] = underRow + byte(random.IntN(2))
				}
				err := s.VerifyMiscoding(block.Root(), s.Encode(head, s.marked(line, head[lineBytes:]), block))
				if err == nil || (err.Error() == "the proof's line is correctly coded") != (count == s.Side) {
					t.Fatalf("%d symbols of line %d: %v", count, line, err)
				}
			}
		}
	})
}
