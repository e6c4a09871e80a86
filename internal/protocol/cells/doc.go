// Package cells is what nodes need to gossip the cells of a group in place of the whole, and to
// make groups from the blobs in their mempools.
//
// The cells of a group are numbered symbol by symbol, and within a symbol by row. A row is a blob.
//
// # Format
//
// Parts travel in gossipsub's extension for partial messages. A bitmap has cell i in bit i mod 8 of byte i / 8.
//
//	Group id   A zero byte, and the block's id
//	Metadata   The bitmap of the cells that the sender holds, and that of those it wants
//	Message    The header behind its length as a varint, which may be 0. Then the bitmap of the cells
//	           that follow, and those with their proofs. It is left out if there is neither header nor cell.
package cells
