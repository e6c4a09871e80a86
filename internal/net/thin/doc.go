// Package thin is a libp2p host for networks in memory, at a fraction of a real one's cost.
//
// Its hosts hand each other packets. They do none of the work of noise, yamux,
// multistream and identify, but take the time that those would: the round trips
// of the handshake, the bytes of the framing, and yamux's window. A connection
// has no goroutine of its own.
//
// Locks are taken in this order: a host's, the memnet's, a connection's.
//
// Real nodes wait for the window and the handshake, and on a long link those decide how long a block
// takes to fetch.
//
// Jitter is drawn for each packet, and real hosts cut packets differently, so single times differ from
// theirs as they do between seeds. Packets that are due together arrive 1,024 at a time, a nanosecond
// apart, which lowers the peak of memory when all nodes act in step.
package thin
