// Package pcmt is the Polar Coded Merkle Tree of Mitra, Tauz and Dolecek, "Polar
// Coded Merkle Tree: Mitigating Data Availability Attacks in Blockchain Systems
// Using Informed Polar Code Design".
//
// A [Shape] fixes the codes of all layers. A producer builds a [Tree] of that
// shape and publishes its root. A light node verifies a few samples against the
// root. A full node feeds what it gets to a [Decoder], which ends with the
// payload, with a stall, or with a short proof that the tree is miscoded.
// It peels, as in the paper; [Shape.WithElimination] stands far more random loss.
//
// Layers are numbered from 1, the top. A position counts the symbols of one
// layer, data first. A symbol number counts those of the whole tree: it is the
// position plus the layer's Offset, which is 0 for the base layer.
//
// # Polar codes
//
// Rows count from 0. A row's weight is the number of its set bits, and its stopping tree ends in the
// 2^weight rows whose bits are a subset of its own. Let w be the greatest weight that at least k rows
// below the target length reach. The threshold is 2^w.
//
//   - SEF takes the first k rows of weight w or more as information rows, and cuts the code after the
//     last of them.
//   - Naive freezing takes all rows heavier than w, then the highest of weight w, and keeps the target
//     length.
//
// The graph has s = ⌈log₂ target⌉ stages between s + 1 columns of n variables. Column 0 is the frozen
// side, and column s holds the symbols. Stage m has the span 2^(s−1−m). Its check on row i joins
// (m, i), (m+1, i) and, if i & span == 0 and row i + span exists, (m, i + span).
//
//	Numbering       Order
//	Positions       the data (information rows, ascending), the parity (other rows, ascending), then the
//	                dropped variables by column and row
//	Checks          one for each frozen row, holding only its variable in column 0; then the others by
//	                stage and row
//	Symbol numbers  the base layer from 0, then each layer above it in turn: a position plus its layer's
//	                Offset
//
// Pruning removes the dropped variables that peeling finds to be zero. Then it goes through the checks
// in order, and merges the two variables of each that has only two, unless both are symbols. The lower
// number survives. Empty checks go, and what is left keeps its order. No check has more than three
// variables, and peeling recovers exactly the same symbols as before.
//
// To encode is to peel with only the data known.
//
// # Formats
//
// The hash is SHA-256 of a variable's bytes alone. Every length follows from the shape, so nothing is
// framed. The payload is padded with zeros; its length belongs in the block's header.
//
// # Upper layers and the root
//
// If the layer above has p data symbols, the hash of variable x goes into slot x div p of data symbol
// x mod p. Each of these has ⌈variables / p⌉ slots of 32 bytes. Unused slots are written as zeros.
// They travel and are hashed like the rest of their symbol, but nothing reads them.
//
// The root is the top layer's one parent: the hashes of its variables, in order. At the paper's first
// shape, T1, it has 2,336 bytes.
//
// # Samples and batches
//
// A symbol's proof is its path: its parent, that one's parent, and so on to the top layer.
//
// The proof of base position x also has a companion from each upper layer, so that sampling the base
// samples all parity too. The candidates are the parity symbols with the same parent as the path's
// symbol, ascending. The companion is number (x div p) mod count of them, where p counts the layer's
// parents (1 for the top layer). If there is no candidate, there is no companion.
//
// A batch is for a strictly ascending list of symbol numbers, which both sides know. It holds those
// symbols and all of their proofs, each symbol once:
//
//  1. The lowest layer comes first, and within a layer the positions ascend.
//  2. A symbol leaves out the slots of children that are in the batch. The verifier hashes those
//     children and puts the hashes back.
//  3. The verifier compares the hashes of the top layer's symbols with the root.
//
// A sample is the batch of one base symbol: at most 24,128 bytes at T1, where the paper has 24,256.
//
// A symbol's place is fixed by the slot that its hash must fill. So a sample for another position,
// layer or block verifies only if it is, byte for byte, the right sample too. A symbol of the wrong
// length cannot be expressed at all.
//
// # Proofs of miscoding
//
//	Bytes  Field
//	1      layer
//	4      check, big-endian
//	4      the accused: the position of one of the check's variables, big-endian
//	rest   the check's variables and their paths, laid out as a batch, with the committed hash in place
//	       of the accused
//
// The proof holds if it hashes to the root, and the XOR of the other variables does not hash to what
// is committed for the accused. It has no companions. For a given check and accused, only one string
// of bytes verifies.
//
// The accused's value is never needed, so the proof exists also when it was hidden, has the wrong
// length, or has no known value. A frozen variable's check has no other variables, and its proof is a
// path alone.
//
// At T1 a proof has at most 46,185 bytes: the paper's 46,144, the 9 above, and the accused's hash.
//
// # Decoding
//
// The decoder works from the top down, since a decoded layer gives the hashes of the next. It verifies
// every check whose variables it comes to know: by the hash of the variable that the check recovers,
// or else by the check's sum. It does so also when every symbol arrived, and also in a layer that then
// stalls.
//
//	End       When                                Result
//	decoded   every check of every layer holds    the padded payload; the decoder can now serve every
//	                                              symbol
//	miscoded  a check fails                       a proof for the first that does
//	stalled   no check fails, and symbols stay    the layer, and its positions still unknown
//	          unknown
//
// After a stall the decoder keeps what it recovered, takes more symbols, and hashes nothing again that
// it has verified. Peel of package scheme predicts the same end from symbol numbers alone.
//
// # The floor
//
// A producer that hides an upper symbol must refuse every base symbol whose proof carries it. Count
// those base positions for each symbol of a layer. For each split of the threshold into a data and b
// parity symbols, take the larger of two sums: the a smallest data counts, and the b smallest parity
// counts. The least of these over all splits is the layer's floor. The base layer's floor is its
// threshold.
//
// # Cached designs
//
// A process keeps the codes that it has designed, up to 10 million variables at 35 to 60 bytes each.
// The least recently used go first.
package pcmt
