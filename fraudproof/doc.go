// Package fraudproof makes and verifies proofs that a signed block is invalid.
//
// A full node makes a [Proof] with [NewIncorrectCoding], [CheckTransfers] or
// [NewEquivocation]. It carries the signed headers that it needs, so anyone who
// has the genesis can [Verify] it.
//
// # Format
//
// The notation is that of package chain.
//
// A proof verifies from the genesis alone. Inside it, every header is led by its length in 4 bytes.
// Nothing may follow its end, and fraudproof.MaxSize bounds its length for a genesis.
//
//	Size            Field
//	1               version
//	1               kind
//	4 + its length  the convicted header
//	the rest        by kind
//
//	Kind  Name                 The rest
//	1     incorrect-coding     The scheme's evidence that the root commits to no codeword.
//	2     invalid-transaction  A charge and its exhibits. Never valid with a genesis that has no coins.
//	3     equivocation         A second header for the same slot, with a higher ID. It convicts the
//	                           whole slot.
//
// An incorrect-coding proof adds 6 bytes to the header and the evidence.
//
// # Invalid transactions
//
//	Size              Field
//	1                 breach
//	4                 index of the accused record, or 0 if the breach has none
//	8 + 4             height and index of the cited position, or zeros if it has none
//	set by the shape  the data symbols of the block that hold the records shown, as one batch with their
//	                  proofs
//	4 + its length    if an ancestor is cited: its header, whose ID the convicted header must name for
//	                  that height
//	set by the shape  if a record of that ancestor is shown: its symbols, as one batch
//
// A record may straddle symbols of any size. No proof shows more than two records and two headers.
//
//	Breach  The block is invalid because        Shown besides its header
//	1       its length is no multiple of 128    nothing
//	2       its height, slot or ancestors       the parent's header, cited with index 0
//	        contradict its parent's
//	3       a record is unparsable              the record
//	4       a record spends an expired or       the record
//	        future coin
//	5       a record's coin lies past the end   the record, the header of the coin's block
//	        of its block or of the genesis
//	6       a record's coin is an unparsable    the record, the coin
//	        record
//	7       a record's coin was spent before    the record, the earlier spend
//	8       a record's amount exceeds its       the record, the coin
//	        coin's
//	9       a record is not signed by its       the record, the coin
//	        coin's owner
//
// A coin of the genesis is cited but not shown. Any parsable record that names a coin within its reach
// counts as a spend, whatever else is wrong with it.
//
// A full node proves the first flaw: breaches 1 and 2, then record by record in the order above. So
// full nodes that hold the same ancestors make the same bytes.
//
// # What has no proof
//
//   - A parent or other ancestor that nobody has seen. A full node checks all that it can without it,
//     and reports the block as unchecked.
//   - Building on an invalid block. Each block is one trial and is judged on its own records; the
//     ancestor has a proof of its own.
package fraudproof
