// Package uncoded is the baseline scheme: a plain Merkle tree over the payload.
//
// Nothing can be miscoded, so there are no fraud proofs. But one hidden symbol
// loses the block, so a light node must download nearly all of it to be sure.
package uncoded
