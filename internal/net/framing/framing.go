// Package framing is what libp2p's noise, yamux, multistream and identify cost a connection, for the hosts that only take their time.
package framing

import "github.com/libp2p/go-libp2p/core/protocol"

const (
	// Overhead is yamux's header, and noise's length and tag.
	Overhead = 30
	// LongestFrame is the data that a real host puts into 64 KiB.
	LongestFrame = 64<<10 - Overhead
)

// What a real host sends in each of its turns on a new connection, in bytes. The dialler begins.
const (
	Multistream = 28
	NoiseFirst  = 34
	NoiseSecond = 218
	// NoiseThird includes yamux's ping and the request for identify.
	NoiseThird = 312
	// The answers to identify are without their lists of protocols.
	ListenerIdentify = 479
	DiallerIdentify  = 383
)

const multistreamHeader = 20

// Names is what naming protocols takes, in identify and in multistream alike.
func Names(ids ...protocol.ID) (size int) {
	for _, id := range ids {
		size += len(id) + 2
	}
	return size
}

// Proposal is the data with which a stream's opener proposes protocols.
func Proposal(ids ...protocol.ID) int { return multistreamHeader + Names(ids...) }

// Acceptance is the three frames of the answer: yamux's acknowledgement, multistream's header, and the protocol.
func Acceptance(id protocol.ID) int { return 3*Overhead + Proposal(id) }
