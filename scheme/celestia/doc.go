// Package celestia is the extended data square of the Celestia network, byte for byte:
// shares of 512 bytes, rows and columns doubled with the Leopard codec, and a namespaced
// Merkle tree over each.
//
// The root lists the roots of all rows and then of all columns, as Celestia's data
// availability header does. [DataRoot] hashes it into the value that the chain records.
//
// Symbols are numbered as in package rs2d, and batches and proofs of bad encoding are laid
// out as there. A sample is proven under its column.
//
// With Spec.Shares a payload is the square's shares, row by row. Any other payload is
// packed into shares of one namespace, 478 bytes to each.
package celestia
