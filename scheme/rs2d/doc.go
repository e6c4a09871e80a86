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
package rs2d
