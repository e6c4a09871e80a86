package wire

import (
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

// GroupProtocol has a gossipsub speak it, with the features of version 1.2.
func GroupProtocol() pubsub.Option {
	features := func(feature pubsub.GossipSubFeature, id protocol.ID) bool {
		return id == GroupGossip && pubsub.GossipSubDefaultFeatures(feature, pubsub.GossipSubID_v12)
	}
	return pubsub.WithGossipSubProtocols([]protocol.ID{GroupGossip}, features)
}

// Numbered is one of a route's topics, which has this name.
func (p Protocol) Numbered(genesis chain.Hash, topic int) string {
	return (p + Protocol("-"+strconv.Itoa(topic))).Topic(genesis)
}

// PackRouted makes one of a route's messages: the block's id, and the route's data.
func PackRouted(block chain.Hash, data []byte) []byte { return slices.Concat(block[:], data) }

// UnpackRouted undoes PackRouted, for data of at most so many bytes.
func UnpackRouted(message []byte, limit int) (block chain.Hash, data []byte, err error) {
	if len(message) <= len(block) || len(message) > RoutedLimit(limit) {
		return block, nil, fmt.Errorf("%w: a message of %d bytes", ErrInvalid, len(message))
	}
	return chain.Hash(message), message[len(block):], nil
}

// RoutedLimit bounds the message for data of so many bytes.
func RoutedLimit(data int) int { return len(chain.Hash{}) + data }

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
