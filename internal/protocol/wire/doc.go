// Package wire holds the messages that nodes exchange and their framing.
//
// # Exchanges
//
// Each exchange has its own stream, with the protocol id /pcmtnet/NAME/1. A message is protobuf behind
// a varint length, defined in wire.proto, and every length has a bound that follows from the genesis.
// The topics are /pcmtnet/G/header/1 and /pcmtnet/G/proof/1, where G is the first 16 hex digits of the
// genesis's id.
//
//	Name      From, to                            Messages
//	sample    light node, producer or full node   Symbols, then a Batch of those served
//	fetch     full node, producer or full node    The same, for any layer. A reply is cut at 8 MiB or an
//	                                              eighth of the block, whichever is more.
//	await     light node, full node               Symbols, answered once the block is decoded
//	offer     light node, full node               Symbols held, Symbols wanted, Batch
//	sync      any                                 Inventory, then an Item for each header or proof
//	                                              lacking, newest first
//	tell      any                                 One Item, which the receiver gossips if it is news
//	ancestor  full node; producer, ledger or      Symbols with a block's id, then an Item with its
//	          full node                           header
//	process   any two processes                   Not protobuf. The answer is 16 random bytes that name
//	                                              the process. A request that is not empty lists, in at
//	                                              most 512 bytes, the addresses at which its key was
//	                                              seen.
//
// A route names its own exchanges, each of one of three forms:
//
//	Form        Example             Messages
//	A list      slice, on relay     Symbols with a block's id, then the Symbols that the peer lists
//	A request   custody             Symbols, then a Batch for each part that the peer holds
//	A message                       One Batch without numbers, whose data is a block's id and the route's data
//
// A short or empty Batch is a refusal. A reset stream is not, and is retried.
package wire
