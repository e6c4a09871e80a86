package thin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/libp2p/go-libp2p/core/connmgr"
	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/host/eventbus"
	"github.com/libp2p/go-libp2p/p2p/host/peerstore/pstoremem"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/pcmtnet/pcmtnet/internal/net/framing"
	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
)

// Network is the thin hosts on one memnet. They can reach no other kind.
type Network struct {
	links *memnet.Network

	mu    sync.Mutex
	hosts map[*memnet.Endpoint]*Host
	// peers is shared by all hosts, for as long as there are any. One of its own would be a tenth of a node's memory.
	peers peerstore.Peerstore
}

// New returns a network without hosts.
func New(links *memnet.Network) *Network {
	return &Network{links: links, hosts: map[*memnet.Endpoint]*Host{}}
}

func (n *Network) hostAt(e *memnet.Endpoint) *Host {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.hosts[e]
}

func (n *Network) attach(h *Host) (err error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if h.endpoint, err = n.links.Attach(h.Index, h.Link); err != nil {
		return err
	}
	if len(n.hosts) == 0 {
		if n.peers, err = pstoremem.NewPeerstore(); err != nil {
			return errors.Join(err, h.endpoint.Close())
		}
	}
	n.hosts[h.endpoint], h.peers = h, n.peers
	return nil
}

func (n *Network) detach(h *Host) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	err := h.endpoint.Close()
	if delete(n.hosts, h.endpoint); len(n.hosts) == 0 {
		err = errors.Join(err, n.peers.Close())
	}
	return err
}

// Config describes a host.
type Config struct {
	Key crypto.PrivKey
	// Index gives the address, as memnet.Addr does. Once a host is closed, another can take its place.
	Index int
	Link  memnet.Link
	// Allows reports whether a peer may be dialled, or dial in.
	Allows func(peer.ID) bool
	// InboundStreams and OutboundStreams bound those that are open on one connection.
	InboundStreams, OutboundStreams int
}

// Host is a host.Host.
type Host struct {
	Config
	id       peer.ID
	net      *Network
	endpoint *memnet.Endpoint
	peers    peerstore.Peerstore
	bus      event.Bus
	swarm    swarm
	mux      mux

	identified, peerProtocols event.Emitter
}

var _ host.Host = (*Host)(nil)

// NewHost returns a host that listens.
func (n *Network) NewHost(cfg Config) (_ *Host, err error) {
	h := &Host{Config: cfg, net: n, bus: eventbus.NewBus()}
	h.swarm = swarm{host: h, all: map[*conn]struct{}{}, byPeer: map[peer.ID][]*conn{}}
	h.mux.changed = h.announce
	if h.id, err = peer.IDFromPrivateKey(cfg.Key); err != nil {
		return nil, err
	}
	if h.identified, err = h.bus.Emitter(new(event.EvtPeerIdentificationCompleted)); err != nil {
		return nil, err
	}
	if h.peerProtocols, err = h.bus.Emitter(new(event.EvtPeerProtocolsUpdated)); err != nil {
		return nil, err
	}
	if err := n.attach(h); err != nil {
		return nil, err
	}
	h.peers.SetAddrs(h.id, h.Addrs(), peerstore.PermanentAddrTTL)
	h.announce()
	if err := h.peers.AddPrivKey(h.id, cfg.Key); err != nil {
		return nil, errors.Join(err, h.Close())
	}
	return h, nil
}

// announce tells of a change in the host's protocols.
func (h *Host) announce() {
	h.swarm.mu.Lock()
	defer h.swarm.mu.Unlock()
	_ = h.peers.SetProtocols(h.id, h.mux.shared()...) // it refuses an overlong list, as a real host's does
	for c := range h.swarm.all {
		if c.told {
			c.sendProtocols(framing.DiallerIdentify)
		}
	}
}

// ID implements host.Host.
func (h *Host) ID() peer.ID { return h.id }

// Peerstore knows the address and the protocols of every host of the network, also of those never met.
func (h *Host) Peerstore() peerstore.Peerstore { return h.peers }

// Addrs has the host's one address.
func (h *Host) Addrs() []ma.Multiaddr { return []ma.Multiaddr{h.endpoint.Multiaddr()} }

// Network implements host.Host.
func (h *Host) Network() network.Network { return &h.swarm }

// Mux implements host.Host.
func (h *Host) Mux() protocol.Switch { return &h.mux }

// ConnManager trims nothing, since a run has a fixed cast.
func (h *Host) ConnManager() connmgr.ConnManager { return connmgr.NullConnMgr{} }

// EventBus tells of peers that were identified or changed their protocols, which is how pubsub learns of them.
func (h *Host) EventBus() event.Bus { return h.bus }

// Connect returns once the peer is connected and identified. There is no backoff.
func (h *Host) Connect(ctx context.Context, info peer.AddrInfo) error {
	c, err := h.swarm.dial(ctx, info)
	if err != nil {
		return err
	}
	return c.awaitIdentify(ctx)
}

// NewStream opens a stream in the first of ids that the peer speaks. That takes a round trip only if identify has not told which.
func (h *Host) NewStream(ctx context.Context, to peer.ID, ids ...protocol.ID) (network.Stream, error) {
	c, err := h.swarm.connFor(ctx, to)
	if err == nil {
		err = c.awaitIdentify(ctx)
	}
	var s *stream
	if err == nil {
		s, err = c.propose(ctx, slices.Clone(ids))
	}
	if err != nil {
		return nil, fmt.Errorf("opening a stream to %s: %w", to, err)
	}
	return s, nil
}

// SetStreamHandler implements host.Host.
func (h *Host) SetStreamHandler(id protocol.ID, handler network.StreamHandler) {
	h.mux.set(route{id: id, handle: handler})
}

// SetStreamHandlerMatch implements host.Host.
func (h *Host) SetStreamHandlerMatch(id protocol.ID, match func(protocol.ID) bool, handler network.StreamHandler) {
	h.mux.set(route{id: id, match: match, handle: handler})
}

// RemoveStreamHandler implements host.Host.
func (h *Host) RemoveStreamHandler(id protocol.ID) { h.mux.RemoveHandler(id) }

// Close takes no virtual time.
func (h *Host) Close() error {
	conns, first := h.swarm.shut()
	if !first {
		return nil
	}
	err := h.net.detach(h)
	for _, c := range conns {
		_ = c.Close()
	}
	return err
}
