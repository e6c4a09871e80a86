// Package polar designs the polar codes of a Polar Coded Merkle Tree.
//
// A polar code has rows, each either frozen to zero or carrying information. The
// stopping tree of row i ends in the rows whose bits are a subset of i's, and
// hiding those stalls the peeling decoder if i carries information. So a design
// freezes the rows with the fewest bits set.
//
// A position numbers the symbols as the tree does: first the information rows,
// ascending, then the frozen rows, ascending.
package polar
