package sets

import "fmt"

// CheckList returns an error unless a list, which may come from a peer, strictly ascends within so many symbols.
func CheckList(symbols []int, total int) error {
	for i, symbol := range symbols {
		if symbol < 0 || symbol >= total {
			return fmt.Errorf("symbol %d does not exist; they run from 0 to %d", symbol, total-1)
		}
		if i > 0 && symbol <= symbols[i-1] {
			return fmt.Errorf("symbol %d follows %d; list them in strictly ascending order", symbol, symbols[i-1])
		}
	}
	return nil
}
