package memnet

import (
	"context"
	"fmt"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/transport"
	ma "github.com/multiformats/go-multiaddr"
)

// Transport returns a libp2p transport that stands in for TCP. It can listen
// at e's own address only.
func (e *Endpoint) Transport(upgrader transport.Upgrader, resources network.ResourceManager) transport.Transport {
	return &memTransport{endpoint: e, upgrader: upgrader, resources: resources}
}

type memTransport struct {
	endpoint  *Endpoint
	upgrader  transport.Upgrader
	resources network.ResourceManager
}

func (t *memTransport) Dial(ctx context.Context, addr ma.Multiaddr, id peer.ID) (transport.CapableConn, error) {
	scope, err := t.resources.OpenConnection(network.DirOutbound, false, addr)
	if err != nil {
		return nil, err
	}
	raw, err := t.endpoint.Dial(ctx, addr)
	if err != nil {
		scope.Done()
		return nil, err
	}
	return t.upgrader.Upgrade(ctx, t, raw, network.DirOutbound, id, scope)
}

func (t *memTransport) Listen(addr ma.Multiaddr) (transport.Listener, error) {
	if own := t.endpoint.Multiaddr(); !addr.Equal(own) {
		return nil, fmt.Errorf("memnet: cannot listen at %s; this host's address is %s", addr, own)
	}
	return t.upgrader.UpgradeGatedMaListener(t, t.upgrader.GateMaListener(t.endpoint)), nil
}

func (t *memTransport) CanDial(addr ma.Multiaddr) bool { return isTCP4(addr) }
func (t *memTransport) Protocols() []int               { return []int{ma.P_TCP} }
func (t *memTransport) Proxy() bool                    { return false }
