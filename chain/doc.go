// Package chain defines what a node trusts, the [Genesis], and what the producer
// signs, the [Header].
//
// Slots count time and heights count blocks. A rejected block is a dead end, so
// the next slot may reuse its height:
//
//	genesis ── slot 1, height 1 ──┬── slot 2, height 2 (rejected)
//	                              └── slot 3, height 2 ── slot 4, height 3
//
// docs/formats.md gives the bytes.
package chain
