// Package cmt makes a whole coded Merkle tree from your own factor graphs.
//
// You design the code of one layer: its graph, and its smallest stopping sets. The
// tree, the encoder, the peeling decoder, the samples and the proofs of incorrect
// coding are those of package pcmt, so that results differ only by the code.
package cmt
