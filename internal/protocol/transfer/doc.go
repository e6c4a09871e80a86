// Package transfer is the payload whose blocks can be invalid: signed records that
// each spend one coin and make another.
//
// The notation is that of package chain.
//
// A payload is a list of 128-byte records, so that a proof can find one by its index. Each spends one
// coin and makes one. Whatever follows the payload's length in the last symbols has no meaning.
//
//	Size  Field
//	1     version; any other value makes the record unparsable
//	8     height of the coin spent; 0 is the genesis
//	4     its index in that block, or in coins, from 0
//	32    new owner
//	8     amount, at most the coin's; the rest is lost
//	11    memo; the built-in producer puts the slot in the first 8
//	64    signature by the coin's owner of "pcmtnet transfer 1" ‖ genesis ID ‖ the 64 bytes above
//
// A record may spend, once, an earlier record of its block or a coin of one of the 8 ancestors that
// its header names. Older coins have expired, those of the genesis too. So a full node needs no state
// beyond 8 blocks.
//
// These transfers exist to be proven invalid, and would make a poor currency: coins expire, cannot be
// split or merged, and a signature names a position, so it also holds on another branch where its
// owner has a coin there.
package transfer
