package director

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/node"
)

// Libp2p is the Hosts of a producer on a libp2p host.
type Libp2p struct {
	Host host.Host
	// NewHost makes the host of a dishonest node.
	NewHost func() (host.Host, error)
}

// Peers sorts them by what they serve.
func (l Libp2p) Peers() (all []peer.ID, full, light []peer.AddrInfo) {
	all = l.Host.Network().Peers()
	slices.Sort(all)
	for _, id := range all {
		protocols, _ := l.Host.Peerstore().GetProtocols(id)
		if slices.Contains(protocols, wire.Await.ID()) {
			full = append(full, l.Host.Peerstore().PeerInfo(id))
		} else if slices.Contains(protocols, wire.Tell.ID()) {
			light = append(light, l.Host.Peerstore().PeerInfo(id))
		}
	}
	return all, full, light
}

// Send implements Hosts.
func (l Libp2p) Send(ctx context.Context, to peer.ID, protocol wire.Protocol, m proto.Message, limit time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	s, err := l.Host.NewStream(network.WithNoDial(ctx, "peers dial the producer"), to, protocol.ID())
	if err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { _ = s.Reset() })()
	if _, err = wire.Write(s, m); err == nil {
		_, err = io.Copy(io.Discard, s)
	}
	if err != nil {
		_ = s.Reset()
		return err
	}
	return s.Close()
}

// StartRogue implements Hosts.
func (l Libp2p) StartRogue(cfg node.Config, build func(role.Config) (role.Role, error)) (_ RogueNode, err error) {
	if cfg.Host, err = l.NewHost(); err != nil {
		return nil, err
	}
	started, err := node.NewDishonest(cfg, build)
	if err != nil {
		return nil, errors.Join(err, cfg.Host.Close())
	}
	return libp2pRogue{started, cfg.Host}, nil
}

type libp2pRogue struct {
	*node.Dishonest
	host host.Host
}

func (r libp2pRogue) Info() peer.AddrInfo { return *host.InfoFromHost(r.host) }
func (r libp2pRogue) Unplug()             { _ = r.host.Close() }

func (r libp2pRogue) Connect(ctx context.Context, to peer.AddrInfo, limit time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	_ = r.host.Connect(ctx, to)
}
