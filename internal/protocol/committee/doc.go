// Package committee is the rules of a side chain's committee: who gets which symbols,
// and what a beacon, a vote and a certificate are.
//
// The notation is that of package chain.
//
//	Value                   Bytes
//	Beacon                  32 random bytes, then the ledger's signature of "pcmtnet beacon 1" ‖ header
//	                        ID ‖ those bytes
//	Seed of a node's share  The hash of "pcmtnet assignment 1" ‖ the 32 random bytes ‖ slot (8) ‖ the
//	                        node's number (8). It keys ChaCha8, from which sampling.Plan.Draw takes
//	                        distinct positions.
//	Vote                    The node's signature of "pcmtnet vote 1" ‖ header ID
//	Certificate             Valid votes of at least quorum different nodes. Other votes in it are
//	                        ignored.
//
// These travel as all messages of package wire do. A node takes each only from the sender named here.
//
//	Name      From, to               Messages
//	register  producer, ledger       A Ticket with the header, then one with the beacon, or an empty one
//	                                 if the slot is too old or has another header
//	disperse  producer, oracle node  A Ticket with both and a Batch with the share, then a Vote; one
//	                                 without a signature is a refusal
//	certify   producer, ledger       Certificate, then a Receipt that says whether the block is
//	                                 committed
//	tell      oracle node, ledger    An Item with a fraud proof, then an empty Receipt
//
// A node started with --corruptible also takes bribe-serve-nothing, bribe-serve-junk and
// bribe-never-vote from the producer, each with a slot as a protobuf UInt64Value. They are no part of
// the protocol.
//
// The header's hash would add nothing to the seed of a share, and leaving it out lets the model engine
// draw the same shares.
package committee
