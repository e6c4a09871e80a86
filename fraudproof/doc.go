// Package fraudproof makes and verifies proofs that a signed block is invalid.
//
// A full node makes a [Proof] with [NewIncorrectCoding], [CheckTransfers] or
// [NewEquivocation]. It carries the signed headers that it needs, so anyone who
// has the genesis can [Verify] it. docs/formats.md gives the bytes.
package fraudproof
