package wire

import (
	"fmt"
	"slices"
	"strconv"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// The peers that a node passes a group on to, as in Ethereum.
const (
	LeastMesh   = 6
	Mesh        = 8
	LargestMesh = 12
)

// GroupGossip is the protocol of the gossipsub that carries groups. Hosts know gossip by its prefix.
const GroupGossip protocol.ID = "/meshsub/pcmtnet-groups/1"

// GroupOptions is GossipOptions for that gossipsub, which has the features of version 1.2.
func GroupOptions(maxPayload int) []pubsub.Option {
	features := func(feature pubsub.GossipSubFeature, id protocol.ID) bool {
		return id == GroupGossip && pubsub.GossipSubDefaultFeatures(feature, pubsub.GossipSubID_v12)
	}
	return append(GossipOptions(maxPayload), pubsub.WithGossipSubProtocols([]protocol.ID{GroupGossip}, features))
}

// GroupTopic is the topic of one group.
func GroupTopic(genesis chain.Hash, group int) string {
	return (Groups + Protocol("-"+strconv.Itoa(group))).Topic(genesis)
}

// PackGroup makes a group's message: the block's id, and the batch of all its positions. The topic says which those are.
func PackGroup(block chain.Hash, batch []byte) []byte { return slices.Concat(block[:], batch) }

// UnpackGroup undoes PackGroup.
func UnpackGroup(message []byte) (block chain.Hash, batch []byte, err error) {
	if len(message) <= len(block) {
		return block, nil, fmt.Errorf("%w: a group of %d bytes", ErrInvalid, len(message))
	}
	return chain.Hash(message), message[len(block):], nil
}

// GroupLimit bounds the message of a group of so many positions.
func GroupLimit(s scheme.Scheme, positions int) int {
	return len(chain.Hash{}) + positions*s.MaxSampleSize()
}
