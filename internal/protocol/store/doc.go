// Package store keeps a node's state, on disk or in memory, as values by table and slot.
//
// A node with a data directory keeps one bbolt file there, store.db, with 4,096-byte pages. It holds
// the node's private key unencrypted, so the file has mode 0600 and a new directory 0700. Every value
// ends in the CRC-32C of its key and its other bytes.
//
//	Bucket   Key                                 Value
//	pcmtnet  format                              the format version (8)
//	pcmtnet  identity                            genesis ID (32), seed of the node's key (32), role
//	pcmtnet  tally                               the sum over all records of 2³² plus their checksum,
//	                                             modulo 2⁶⁴ (8)
//	records  length of the table's name (1),     number of parts (4), up to 16,000 bytes of the value
//	         name, slot (8), part (4)
//
// These rules keep it whole and small:
//
//   - A write is one transaction, on disk when it returns.
//   - Values are cut into parts because bbolt rewrites a record's neighbours with it, and needs
//     adjacent free pages for each.
//   - Pruning deletes old slots from all tables, but for those that can still be cited. Slot 0 stays
//     too: it holds a table's lasting state. Freed pages are used again, so the file stops growing,
//     but it never shrinks.
//   - A new store is written as store.db.draft-* and gets its name when it is whole, so a crash leaves
//     a whole store or none.
//
// The records belong to these tables:
//
//	Table          Role                         Value, by slot
//	header, proof  every node                   The header, and the strongest fraud proof
//	verdict        every node but the producer  Its verdicts in order, as a JSON list
//	draw           light node                   Its positions, as a protobuf Symbols
//	draw           ledger                       The signed beacon
//	retried        light node                   One byte, once a retry has brought its samples
//	outset         light and full node          In slot 0, where it began to follow the chain, as JSON
//	accepted       light and full node          From slot 2⁶² on, a ring of accepted blocks that have left
//	                                            the history: a running number (8), ID (32), parent (32)
//	block          full node                    The decoded data symbols
//	block          oracle node                  Its share with the proofs, as a protobuf Batch; written
//	                                            before it votes
//	turn           producer                     The seed, attacks and parent from which it can make the
//	                                            block again, as JSON
//	snapshot       observer                     In slot 0, its nodes and figures, as JSON with a format
//	                                            of its own. A key that an earlier release did not write
//	                                            reads as zero, and figures with a key that this one does
//	                                            not know are refused.
//	journal        observer                     By page in place of slot, the events and ticks since
//	                                            that snapshot, as JSON
//
// Opening reads the whole file before it writes anything. A store that is refused is left as it was.
//
// Both of bbolt's meta pages must be intact. bbolt alone would fall back on the older one, and a
// producer that forgot its last write could sign a slot twice. Damage to bytes that hold nothing goes
// unnoticed. So does replacing the file with an older copy of itself: a producer restored from one can
// sign a slot again.
//
// internal/protocol/store/testdata/format1/ holds a store and a genesis that every later release must
// open. Its key is that of the all-zero seed. internal/run/collector/testdata/saved-format1.json does
// the same for the observer's figures.
package store
