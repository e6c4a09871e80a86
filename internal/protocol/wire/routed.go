package wire

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/pcmtnet/pcmtnet/chain"
)

// GroupGossip is the protocol of the gossipsub that carries a route's topics. Hosts know gossip by its prefix.
const GroupGossip protocol.ID = "/meshsub/pcmtnet-groups/1"

// GroupProtocol has a gossipsub speak it, with the features of version 1.2. Partial messages need those of 1.3.
func GroupProtocol(partial bool) pubsub.Option {
	version := pubsub.GossipSubID_v12
	if partial {
		version = pubsub.GossipSubID_v13
	}
	features := func(feature pubsub.GossipSubFeature, id protocol.ID) bool {
		return id == GroupGossip && pubsub.GossipSubDefaultFeatures(feature, version)
	}
	return pubsub.WithGossipSubProtocols([]protocol.ID{GroupGossip}, features)
}

// Numbered is one of a route's topics, which has this name.
func (p Protocol) Numbered(genesis chain.Hash, topic int) string {
	return (p + Protocol("-"+strconv.Itoa(topic))).Topic(genesis)
}

// headerPrefix is the bytes that give the length of a carried header.
const headerPrefix = 4

// PackRouted makes one of a route's messages: the block's id, the header behind its length unless that is nil, and the route's data.
func PackRouted(block chain.Hash, header, data []byte) []byte {
	if header == nil {
		return slices.Concat(block[:], data)
	}
	return slices.Concat(block[:], binary.BigEndian.AppendUint32(nil, uint32(len(header))), header, data)
}

// UnpackRouted undoes PackRouted, for a header and data of at most so many bytes. With 0 there is no header.
func UnpackRouted(message []byte, headerLimit, dataLimit int) (block chain.Hash, header, data []byte, err error) {
	headerSize := 0
	if headerLimit > 0 && len(message) >= len(block)+headerPrefix {
		headerSize = int(min(binary.BigEndian.Uint32(message[len(block):]), uint32(headerLimit)+1))
	}
	dataAt := RoutedLimit(headerSize, 0)
	lacksHeader := headerLimit > 0 && headerSize == 0
	if lacksHeader || headerSize > headerLimit || len(message) <= dataAt || len(message) > dataAt+dataLimit {
		return block, nil, nil, fmt.Errorf("%w: a message of %d bytes", ErrInvalid, len(message))
	}
	if headerSize > 0 {
		header = message[dataAt-headerSize : dataAt]
	}
	return chain.Hash(message), header, message[dataAt:], nil
}

// RoutedLimit is the size of the message for a header and data of so many bytes.
func RoutedLimit(header, data int) int {
	if header == 0 {
		return len(chain.Hash{}) + data
	}
	return len(chain.Hash{}) + headerPrefix + header + data
}

var (
	namePattern = regexp.MustCompile(`^[a-z][a-z0-9-]{0,23}$`)
	taken       = []Protocol{Sample, Fetch, Await, Offer, Sync, Tell, Ancestor, Register, Disperse, Certify, Headers, Proofs, Control, "process"}
)

// CheckName refuses a name that a route cannot give to its messages.
func CheckName(name string) error {
	switch {
	case !namePattern.MatchString(name):
		return fmt.Errorf("%.40q is no name for a message; use up to 24 lower-case letters, digits and -, beginning with a letter", name)
	case slices.Contains(taken, Protocol(name)) || Protocol(name).IsBribe():
		return fmt.Errorf("%q is the name of a message of every node; choose another", name)
	}
	return nil
}
