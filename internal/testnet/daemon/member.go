package daemon

import (
	"context"
	"strings"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/testnet/neighbours"
	"github.com/pcmtnet/pcmtnet/report"
)

const (
	memberPrefix = "/pcmtnet/member/1/"
	shortID      = 16
)

// membership is a node's network and role. It travels as the name of a protocol
// that is never spoken, so peers learn it with the connection.
type membership struct {
	genesis string
	role    report.Role
}

func announce(h host.Host, m membership) {
	h.SetStreamHandler(protocol.ID(memberPrefix+m.genesis+"/"+string(m.role)), func(s network.Stream) { _ = s.Reset() })
}

// membershipOf reports false for a peer that has announced none.
func membershipOf(h host.Host, id peer.ID) (membership, bool) {
	protocols, _ := h.Peerstore().GetProtocols(id)
	for _, p := range protocols {
		if rest, found := strings.CutPrefix(string(p), memberPrefix); found {
			genesis, role, _ := strings.Cut(rest, "/")
			return membership{genesis, report.Role(role)}, true
		}
	}
	return membership{}, false
}

// groupsOf is how many a peer says that it keeps, or 0.
func groupsOf(h host.Host, id peer.ID, rule neighbours.Rule) int {
	protocols, _ := h.Peerstore().GetProtocols(id)
	return wire.GroupsKept(protocols, rule.Custody.Groups)
}

// members are the connected peers that say they belong to this network.
func (d *daemon) members() (members []neighbours.Node) {
	genesis := d.role.Chain.ID().String()
	for _, id := range d.host.Network().Peers() {
		if m, _ := membershipOf(d.host, id); m.genesis == genesis {
			members = append(members, neighbours.Node{ID: id, Role: m.role, Groups: groupsOf(d.host, id, d.rule)})
		}
	}
	return members
}

func (d *daemon) linked(role report.Role) (peers int) {
	for _, m := range d.members() {
		if m.Role == role {
			peers++
		}
	}
	return peers
}

// narrowHost dials a peer only where it was found. A peer also tells of its
// other interfaces, and a link over the observer's network would undo a partition.
type narrowHost struct{ host.Host }

func (h narrowHost) Connect(ctx context.Context, info peer.AddrInfo) error {
	if h.Network().Connectedness(info.ID) != network.Connected {
		h.Peerstore().ClearAddrs(info.ID)
	}
	return h.Host.Connect(ctx, info)
}
