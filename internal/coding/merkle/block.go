package merkle

import "fmt"

// Block is a forest with all of its symbols. It implements scheme.Block.
type Block[H comparable] struct {
	forest  *Forest[H]
	symbols [][]byte
	trees   []Tree[H]
	root    []byte
}

// NewBlock keeps the symbols and their trees, which must not change afterwards.
func (f *Forest[H]) NewBlock(symbols [][]byte, trees []Tree[H]) *Block[H] {
	root := make([]byte, 0, f.RootSize())
	for _, tree := range trees {
		root = f.Hasher.Append(root, tree.Root())
	}
	return &Block[H]{forest: f, symbols: symbols, trees: trees, root: root}
}

// Root is the roots of the trees, in order.
func (b *Block[H]) Root() []byte { return b.root }

// Has reports whether the symbol exists.
func (b *Block[H]) Has(symbol int) bool { return symbol >= 0 && symbol < len(b.symbols) }

// Symbol returns a symbol, or nil if it does not exist.
func (b *Block[H]) Symbol(symbol int) []byte {
	if !b.Has(symbol) {
		return nil
	}
	return b.symbols[symbol]
}

// Node returns a node of a tree.
func (b *Block[H]) Node(node Node) H { return b.trees[node.Tree][node.Index] }

// Batch encodes ascending symbols with their shared proof.
func (b *Block[H]) Batch(symbols []int) ([]byte, error) { return b.forest.batch(symbols, b) }

// CheckPayload returns an error if payload does not fit in so many symbols.
func (f *Forest[H]) CheckPayload(payload []byte, symbols int) error {
	if len(payload) > symbols*f.SymbolSize {
		return fmt.Errorf("the payload has %d bytes, but %d symbols of %d bytes hold only %d; use a symbol size of at least %d",
			len(payload), symbols, f.SymbolSize, symbols*f.SymbolSize, (len(payload)+symbols-1)/symbols)
	}
	return nil
}

// Cut returns a copy of one symbol of a payload that is padded with zeros.
func (f *Forest[H]) Cut(payload []byte, symbol int) []byte {
	rest := payload[min(symbol*f.SymbolSize, len(payload)):]
	// The compiler turns this pair into an allocation that clears only the padding.
	cut := make([]byte, f.SymbolSize)
	copy(cut, rest)
	return cut
}
