// Package p2p builds the libp2p hosts that nodes run on: the swarm, noise,
// yamux and identify, over TCP or over a network in memory. There is no mDNS,
// port mapping, relay, NAT probing or metrics registration.
//
// Set stream handlers and start pubsub before dialling: peers then learn of
// them with the connection, instead of by a later, rate-limited push.
//
// Hosts are put together without libp2p.New. Its host gives identify a fixed 5 s, and a peer that
// misses that on a slow link never gossips. Its default limits cap a full node at about 250 peers,
// which looks like withholding.
package p2p
