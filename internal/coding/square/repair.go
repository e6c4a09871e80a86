package square

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/merkle"
	"github.com/pcmtnet/pcmtnet/internal/coding/parallel"
	"github.com/pcmtnet/pcmtnet/scheme"
)

type pool[H comparable] struct {
	*merkle.Pool[H]
	square *Square[H]
	// repair outlives a stall, so that no line is solved twice.
	repair *repair[H]
	// final is the result once more symbols cannot change it.
	final *scheme.Result
}

// NewPool implements scheme.Scheme.
func (s *Square[H]) NewPool(root []byte) (scheme.Pool, error) {
	held, err := s.Forest.NewPool(root)
	if err != nil {
		return nil, err
	}
	return &pool[H]{Pool: held, square: s}, nil
}

func (p *pool[H]) Decode() scheme.Result {
	if p.final != nil {
		return *p.final
	}
	if p.repair == nil {
		p.repair = &repair[H]{cells: p.square.newCells(), held: p.Pool, trees: make([]merkle.Tree[H], p.square.Trees)}
	}
	r := p.repair
	result := scheme.Result{Outcome: scheme.Outcome{State: scheme.Miscoded, Layer: 1}, Proof: r.run()}
	if result.Proof == nil {
		result.Outcome = r.Outcome(func(position int) bool { return r.symbols[position] != nil })
	}
	switch result.State {
	case scheme.Stalled:
		return result
	case scheme.Decoded:
		p.Complete(r.NewBlock(r.symbols, r.trees))
		result.Data = parallel.Join(r.Side*r.Side, r.SymbolSize-r.framing, func(position int) []byte { return r.symbols[position][r.framing:] })
	}
	p.final, p.repair = &result, nil
	return result
}

// repair solves the lines of a square. It learns a symbol only together with a
// proof of it: from the pool, or from a solved line that matched its root. So any
// known symbols can go into a fraud proof.
type repair[H comparable] struct {
	cells[H]
	held *merkle.Pool[H]
	// trees holds the tree of each solved line, and nil for the others.
	trees []merkle.Tree[H]
}

func (r *repair[H]) Symbol(position int) []byte { return r.symbols[position] }

func (r *repair[H]) Node(node merkle.Node) H {
	if tree := r.trees[node.Tree]; tree != nil {
		return tree[node.Index]
	}
	return r.held.Node(node)
}

// run solves every line that it can. It returns a fraud proof, or nil.
func (r *repair[H]) run() []byte {
	if proof := r.takeHeld(); proof != nil {
		return proof
	}
	// After the data rows, the columns need only be encoded, which is several times
	// cheaper than decoding, and the remaining rows need no coding at all.
	passes := [][2]int{{0, r.Side}, {r.Width, 2 * r.Width}, {r.Side, r.Width}}
	for before := -1; before != r.solved(0, r.Trees); {
		before = r.solved(0, r.Trees)
		for _, pass := range passes {
			if proof := r.solveAll(pass[0], pass[1]); proof != nil {
				return proof
			}
		}
	}
	return nil
}

// takeHeld learns the pool's symbols. One that differs from what the crossing line gave
// in an earlier run shows that the two roots disagree.
func (r *repair[H]) takeHeld() []byte {
	conflict := -1
	for position := range r.symbols {
		symbol := r.held.Symbol(position)
		if symbol == nil {
			continue
		}
		home := r.Home(position)
		leaf := r.held.Node(merkle.Node{Tree: home.Tree, Index: home.Index})
		if r.symbols[position] != nil && r.leaves[position] != leaf {
			conflict = position
		}
		r.symbols[position], r.leaves[position] = symbol, leaf
	}
	if conflict < 0 {
		return nil
	}
	crossing := r.across(conflict)
	return r.prove(crossing.Tree, crossing.Index)
}

func (r *repair[H]) solved(first, end int) (count int) {
	for _, tree := range r.trees[first:end] {
		if tree != nil {
			count++
		}
	}
	return count
}

// solveAll tries lines that do not cross, and proves the first that is miscoded.
func (r *repair[H]) solveAll(first, end int) []byte {
	// If all columns are codewords, any row is a linear combination of any side
	// rows. Once that many rows are codewords, so are the rest.
	implied := end <= r.Width && r.solved(r.Width, r.Trees) == r.Width && r.solved(0, r.Width) >= r.Side
	suspects := slices.Repeat([]int{-1}, end-first)
	r.eachLine(first, end, func(line int) {
		if r.trees[line] == nil {
			suspects[line-first] = r.solve(line, implied)
		}
	})
	for i, suspect := range suspects {
		if suspect >= 0 {
			return r.prove(first+i, suspect)
		}
	}
	return nil
}

// solve completes a line if enough of it is known. If the line is miscoded, it
// learns nothing and returns the index of a known symbol for prove; otherwise -1.
func (r *repair[H]) solve(line int, isCodeword bool) (suspect int) {
	symbols := r.line(line)
	known := knownIndices(symbols)
	if len(known) < r.Side {
		return -1
	}
	if !isCodeword {
		if conflict := r.codec.complete(symbols); conflict >= 0 {
			return conflict
		}
	}
	tree := merkle.NewTree(r.Hasher, r.Width, func(leaves []H) {
		merkle.HashLeaves(r.Hasher, leaves, func(index int) (int, []byte) {
			position := r.at(line, index)
			if r.symbols[position] != nil {
				leaves[index] = r.leaves[position]
				return position, nil
			}
			return position, symbols[index]
		})
	})
	if !r.Matches(r.held.Root(), line, tree) {
		return known[0]
	}
	for index, symbol := range symbols {
		position := r.at(line, index)
		r.symbols[position], r.leaves[position] = symbol, tree[index]
	}
	r.trees[line] = tree
	return -1
}

func knownIndices(symbols [][]byte) []int {
	known := make([]int, 0, len(symbols))
	for index, symbol := range symbols {
		if symbol != nil {
			known = append(known, index)
		}
	}
	return known
}
