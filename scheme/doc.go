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
//
// # Writing a scheme
//
//   - Have Spec return the shape really used, with zero for the keys that you ignore. Built from that
//     again, the scheme must be the same.
//   - Refuse a shape with KeyErrorf, and name the nearest values that work.
//   - BatchVerifier and BatchAppender are optional, and save memory in large networks. With Square,
//     the page draws the base layer in two dimensions.
//
// A scheme like the deployed ones needs more, all of it optional:
//
//	If                                  Implement                           On
//	Its symbols have a set size or      Format, which fits the shape to a   Its keys
//	form                                payload and checks payload.shares
//	Its files are more than raw bytes   FileReader, for payload.shares      Its keys
//	Some bytes of a data symbol carry   Framer, and set Spec.Framing        The scheme
//	no payload
//	Its blocks are known elsewhere by   Committer, for the report's         The scheme
//	some value                          commitments
//	It can also decode by elimination   Eliminator, for decoder:            The scheme
//	                                    elimination
//	Its symbols have cells that verify  Cellular, so that they can travel   The scheme
//	alone                               alone
//	It is far slower than hashing       Costly, for its set-up, default     The scheme
//	                                    deadlines, and work that a run's
//	                                    nodes share
//
// If its samples prove the coding, have MaxProofSize return 0, and refuse every fault.
//
// A built-in scheme is a package below this one and a line in internal/config/registry/builtin.go,
// whose tests then run package schemetest on it. It can build on merkle and square in internal/coding,
// as rs2d does, and take its benchmarks from schemebench there.
package scheme
