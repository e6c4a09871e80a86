// Package lcmt is the coded Merkle tree with LDPC codes, the rival that the Polar
// Coded Merkle Tree was designed against. It shares the tree, the formats and the
// peeling decoder of package pcmt, and differs only in the codes.
//
// The codes are built by progressive edge growth, with each symbol in three checks.
// Finding their thresholds is NP-hard. A search settles it for short codes; for the
// others the threshold is the smallest stopping set found, and the layer is marked
// UpperBound. The search counts steps and not time, so its results repeat.
package lcmt
