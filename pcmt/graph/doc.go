// Package graph holds the factor graphs of binary linear codes, prunes them and
// peels them. It deals in indices only and never sees a symbol's bytes.
//
// A graph has variables and checks. A check says that its variables XOR to zero,
// so a check of one variable freezes it. The first variables are the code's
// symbols, which are sent; the rest are dropped, and a decoder computes them.
package graph
