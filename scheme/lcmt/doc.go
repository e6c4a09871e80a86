// Package lcmt is the coded Merkle tree with LDPC codes, the rival that the Polar
// Coded Merkle Tree was designed against. It shares the tree, the formats and the
// peeling decoder of package pcmt, and differs only in the codes.
//
// The codes are built by progressive edge growth, with each symbol in three checks.
// Finding their thresholds is NP-hard. A search settles it for short codes; for the
// others the threshold is the smallest stopping set found, and the layer is marked
// UpperBound. The search counts steps and not time, so its results repeat.
//
// Ties in the growth are broken from a fixed seed. No variable is dropped, and nothing is punctured.
//
//   - Encoding. Peeling alone does not encode these codes. The encoder peels once with a few extra
//     symbols at zero, solves for those from the checks left over, and peels again. If checks depend
//     on each other, the symbols that this frees are set to zero.
//   - Very short codes. With three checks or fewer, a symbol is in fewer than three. A check that
//     comes up twice is kept once. A code of a few symbols can have one that is zero in every block.
//   - Stalling. A layer stalls while any symbol is unknown, even if all its data is there, since its
//     coding cannot be verified.
//   - Threshold. A branch-and-bound search tries sets of one symbol, then two, and so on, within 60
//     million steps. At rate 1/2 that settles codes of up to about 220 symbols. Past that, a search by
//     belief propagation gives the smallest stopping set it finds, and the layer is marked
//     upper_bound.
package lcmt
