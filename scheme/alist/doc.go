// Package alist makes a coded Merkle tree of a parity-check matrix in David MacKay's alist format.
//
// [Read] takes a file, and [New] makes a tree with that code as its base layer. The layers above are
// the pruned polar codes of package pcmt at rate 1/2, whose thresholds are exact. A layer of n
// symbols, before puncturing, has ⌈n / q⌉ data symbols above it. Samples and proofs have the formats
// of package pcmt.
//
// The tree chooses the columns that hold the data, and numbers those first. So a position is not a
// column's number.
//
// Under a very good code, an upper layer can be the weakest. A saved run and a genesis hold the matrix itself.
//
// # The file
//
//	Lines       Hold
//	1           the number of columns, then that of rows
//	1           the greatest weight of a column, then that of a row
//	1 or more   the weight of each column
//	1 or more   the weight of each row
//	one each    the rows of a column's ones, from 1
//	one each    the columns of a row's ones, from 1
//
// A list may be padded with zeros. Blank lines, and comments from # or %, are skipped. Rows may depend
// on each other. One that is empty, or repeats another, is left out. A matrix has at most
// 16,384 columns, as many rows and 131,072 ones, and a rate of at least 1/64.
//
// # The packed matrix
//
// A [Matrix] is URL-safe base64 without padding, of unsigned varints: the number of columns, and then for
// each row the steps from one of its columns to the next, the first from 0 with columns counted from 1,
// and a 0 to end the row.
package alist
