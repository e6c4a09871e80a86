package merkle

import "bytes"

// Pool collects verified symbols under a root. It is a scheme.Pool but for Decode.
// Its memory follows what it holds, not the size of the block.
type Pool[H comparable] struct {
	forest  *Forest[H]
	root    []byte
	symbols map[int][]byte
	trees   map[int]*partial[H]
	// whole replaces the maps once the block is decoded.
	whole *Block[H]
}

// NewPool starts an empty pool. It copies the root.
func (f *Forest[H]) NewPool(root []byte) (*Pool[H], error) {
	if err := f.CheckRoot(root); err != nil {
		return nil, err
	}
	return &Pool[H]{forest: f, root: bytes.Clone(root)}, nil
}

// Root is the commitment that the pool verifies against.
func (p *Pool[H]) Root() []byte { return p.root }

// Add verifies a batch and keeps its symbols, or fails and keeps nothing.
func (p *Pool[H]) Add(symbols []int, batch []byte) error {
	leaves, err := p.forest.homes(symbols)
	if err != nil {
		return err
	}
	verified, err := p.forest.Verify(p.root, leaves, batch)
	if err != nil || p.whole != nil {
		return err
	}
	if p.symbols == nil {
		p.symbols, p.trees = make(map[int][]byte, len(symbols)), make(map[int]*partial[H], len(verified.parts))
	}
	for _, part := range verified.parts {
		p.trees[part.tree] = p.trees[part.tree].union(part.nodes)
	}
	for i, symbol := range symbols {
		// Keeping the first copy lets a batch of repeats be freed.
		if !p.Has(symbol) {
			p.symbols[symbol] = verified.Symbols[i]
		}
	}
	return nil
}

// Complete gives the pool the whole block of its root.
func (p *Pool[H]) Complete(whole *Block[H]) { p.whole, p.symbols, p.trees = whole, nil, nil }

// Has reports whether the symbol and its proof are held.
func (p *Pool[H]) Has(symbol int) bool { return p.Symbol(symbol) != nil }

// Symbol returns a held symbol, or nil.
func (p *Pool[H]) Symbol(symbol int) []byte {
	if p.whole != nil {
		return p.whole.Symbol(symbol)
	}
	return p.symbols[symbol]
}

// Node returns a node on the path or the proof of a held symbol.
func (p *Pool[H]) Node(node Node) H {
	if p.whole != nil {
		return p.whole.Node(node)
	}
	return p.trees[node.Tree].get(node.Index)
}

// Batch encodes ascending held symbols with their shared proof.
func (p *Pool[H]) Batch(symbols []int) ([]byte, error) { return p.forest.batch(symbols, p) }
