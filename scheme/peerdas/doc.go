// Package peerdas is Ethereum's PeerDAS (EIP-7594), byte for byte: each blob is extended
// to 128 cells, and each cell has a KZG proof under the blob's commitment.
//
// A symbol is a column: the same cell of every blob. Any 64 columns rebuild the block. The
// root is the blobs' commitments. A batch is its columns in order, each with its cells and
// then their proofs. A wrong cell has no proof, so a block cannot be miscoded.
//
// With Spec.Shares a payload is whole blobs, one after the other. Any other payload is
// packed column by column, with a zero byte and 31 of its own in each field element.
//
// The trusted set-up is loaded when the first proof is computed or verified, which takes seconds.
// The blobs of a scenario's payload.blobs come with their proofs, as those of a transaction do.
//
// Packing fills the first column of all blobs and then the second, so that a proof about a transfer
// needs few columns.
//
// # Files
//
// A scenario's payload.shares may name a file of at most 1 GiB, in one of these forms:
//
//   - Blobs one after the other, as raw bytes, hex or base64. Hex may have 0x and line breaks.
//   - JSON: a beacon node's blob_sidecars or blobs, the engine API's blobs bundle, one sidecar, or a list of
//     sidecars or blobs.
//   - SSZ: a blobs bundle, or blob sidecars.
//
// Sidecars play in the order of their index, unless one comes twice. Commitments and versioned hashes are
// checked, but not proofs or signatures. Compressed files, blob transactions and data column sidecars are
// refused.
package peerdas
