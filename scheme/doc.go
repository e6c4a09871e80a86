// Package scheme is the interface between nodes and the ways of committing to a block.
//
// A block is a list of symbols, each with a number:
//
//	0 .. K-1    the payload, in order
//	K .. N-1    the parity of the base layer
//	N ..        the layers above, if any; see [Layer.Offset]
//
// Light nodes sample the first N. Full nodes ask for all. No method panics on
// bytes or symbol numbers from a peer.
package scheme
