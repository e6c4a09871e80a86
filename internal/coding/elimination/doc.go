// Package elimination solves a factor graph where peeling stalls. It works on indices alone.
//
// Whenever peeling stalls, one unknown variable is made inactive: it is treated as
// known, and peeling goes on. Every variable is then a sum of held and inactive ones,
// and the checks that are left over make a small dense system in the inactive ones.
//
// A [System] tells which symbols the held ones determine, as [Unknowns] that take
// further symbols one at a time, and gives the XORs that compute them.
//
// # In the decoder
//
//  1. Where peeling stalls, the decoder sets one unknown variable aside, as if it were known, and
//     peels on.
//  2. The checks that are left over make a small dense system in those variables. Solving it on
//     indices shows which missing symbols are determined, and gives the XORs that compute them.
//  3. A computed symbol counts only if it matches its committed hash. It is then as good as a received
//     one.
//  4. Peeling goes on from there, and verifies every check.
//
// So a miscoded block never gives a payload. It ends in an ordinary proof, or in a stall. If one held
// symbol is wrong, the broken checks show by how much, and the decoder tries the failed values again
// with that error taken out. With more wrong symbols it may stall although a proof exists, as peeling
// may.
//
// A withholder cannot make it work without bound.
//
//   - Elimination begins only once k symbols of the layer are known, since fewer never suffice.
//   - Each later symbol updates the solved system on indices. Bytes are touched only when that
//     determines a missing symbol, so at most once for each symbol that arrives.
//   - Values that failed their hashes are computed again when a symbol brings new information. If only
//     such symbols come, each further try takes twice as many of them.
//   - Time grows with the cube of a layer's length, and memory with its square, so that length has a
//     limit.
package elimination
