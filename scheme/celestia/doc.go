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
//
// Each packed share starts a sequence of its own in the namespace "pcmtnet". Tail padding fills the
// square behind the payload, so an empty one gives Celestia's empty block.
//
// A leaf is the share's namespace and then the whole share; outside the original quadrant the
// namespace is 29 times 0xFF. The data root is the Merkle tree of RFC 6962 over the roots. The codec
// works over GF(2⁸) up to a side of 128, and over GF(2¹⁶) above. A line whose namespaces are out of
// order counts as badly encoded.
//
// Celestia takes a sample's proof under its row or its column. Ours is under the column, because a
// custody group of a large square is whole columns and then needs no proof.
//
// Nodes are joined with nmt's hasher, but in our own trees: a pool must keep, merge and serve parts of
// trees, and nmt's tree needs all of its leaves, one at a time.
//
// # Files
//
// A scenario's payload.shares may name a file with the original or the extended square, row by row: raw bytes,
// hex, base64, the JSON of share.GetEDS, or a JSON list of all shares. Parity and any roots in it are checked.
// JSON values may follow each other, so a square with its header appended is checked against that header. Where
// shares could be either square, as four equal ones can, write {"shares": [...]} or {"data_square": [...]}.
package celestia
