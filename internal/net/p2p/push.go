package p2p

import (
	"bufio"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/protocol/identify/pb"
	"google.golang.org/protobuf/encoding/protodelim"
)

// maxPushBytes is identify's own limit on a message.
const maxPushBytes = 8 << 10

// handlePush learns of the protocols that a peer took up or dropped after it
// had connected. It stands in for identify's handler, which takes ten pushes
// from a /24 and then one in 5 s, has no option for more, and loses the rest.
// Addresses are ignored, since a node's do not change.
func (h *leanHost) handlePush(s network.Stream) {
	_ = s.SetDeadline(time.Now().Add(h.patience))
	var message pb.Identify
	if (protodelim.UnmarshalOptions{MaxSize: maxPushBytes}).UnmarshalFrom(bufio.NewReader(s), &message) != nil {
		_ = s.Reset()
		return
	}
	defer s.Close()
	from, now := s.Conn().RemotePeer(), protocol.ConvertFromStrings(message.Protocols)
	before, _ := h.Peerstore().GetProtocols(from)
	// The peerstore refuses an overlong list.
	if h.Peerstore().SetProtocols(from, now...) == nil {
		_ = h.peerProtocols.Emit(event.EvtPeerProtocolsUpdated{Peer: from, Added: without(now, before), Removed: without(before, now)})
	}
}

func without(ids, others []protocol.ID) []protocol.ID {
	return slices.DeleteFunc(slices.Clone(ids), func(id protocol.ID) bool { return slices.Contains(others, id) })
}
