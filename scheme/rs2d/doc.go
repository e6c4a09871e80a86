// Package rs2d is two-dimensional Reed-Solomon, the scheme of "Fraud and Data
// Availability Proofs" by Al-Bassam, Sonnino and Buterin.
//
// The payload fills a square, which is extended so that every row and every column
// is a codeword. The root lists the Merkle roots of all rows, then of all columns.
// Symbols are numbered data first, then the rest row by row:
//
//	0  1 |  4  5
//	2  3 |  6  7
//	-----+
//	8  9   10 11
//	12 13  14 15
//
// It takes many hidden symbols to stall a square, so few samples are enough. The
// price is a root that grows with the side, and a fraud proof that holds a data
// side's worth of symbols.
//
// # Formats
//
// The Merkle trees and batches are those of package uncoded. Each row and column (a line) is a
// codeword of the Leopard codec of klauspost/reedsolomon. The field is GF(2⁸) if the line fits in it,
// as it does at rate 1/4 up to a side of 128, and GF(2¹⁶) otherwise. Lines are numbered rows first,
// then columns, and the root is the Merkle roots of all lines in that order. A sample is proven under
// its row.
//
// A proof of miscoding gives just enough of one line to fix its codeword. It holds if its symbols
// verify and that codeword does not match the line's root.
//
//	Bytes     Content
//	4         the line
//	width     a mark for each symbol of the line: 0 left out, 1 proven under its row, 2 under its
//	          column; exactly side are not 0
//	the rest  the marked symbols and their nodes, laid out as a batch
//
// The decoder keeps a repaired symbol only once its line has matched its root. So it can prove any
// line that it can solve, also if the bad symbol was hidden, if the rest of the square stalls, or if
// row and column roots disagree about a symbol.
//
// # Shapes
//
// A square ignores q and layers, and rounds up: its side to √k, its width to √(k / rate), which is at most
// 8,192, and its symbols to a multiple of 64 bytes. Hiding (width − side + 1)² symbols stalls it.
package rs2d
