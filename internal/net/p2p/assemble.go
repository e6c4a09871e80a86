package p2p

import (
	"errors"
	"fmt"
	"time"

	"github.com/libp2p/go-libp2p/core/connmgr"
	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/core/transport"
	"github.com/libp2p/go-libp2p/p2p/host/eventbus"
	"github.com/libp2p/go-libp2p/p2p/host/peerstore/pstoremem"
	"github.com/libp2p/go-libp2p/p2p/host/pstoremanager"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/libp2p/go-libp2p/p2p/net/upgrader"
	"github.com/libp2p/go-libp2p/p2p/protocol/identify"
	"github.com/libp2p/go-libp2p/p2p/security/noise"
	"github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multistream"
)

// medium is what differs between TCP and memory.
type medium struct {
	listen    []multiaddr.Multiaddr
	transport func(transport.Upgrader, network.ResourceManager) (transport.Transport, error)
	muxer     network.Multiplexer
	// patience is the time allowed for a handshake, for identify and for
	// agreeing on a stream's protocol.
	patience time.Duration
	// public means that strangers come and go without end, so that surplus
	// connections must be trimmed and departed peers forgotten. A run in
	// memory has a fixed cast, and saves the tables and tickers.
	public bool
}

// assemble wires a host by hand: libp2p.New would add a dependency-injection
// container to each of thousands, and hides the timeouts.
func assemble(cfg Config, m medium) (host.Host, error) {
	key, err := cfg.privateKey()
	if err != nil {
		return nil, err
	}
	if cfg.Peers < 0 {
		return nil, fmt.Errorf("a host cannot hold %d peers; give 0 or more", cfg.Peers)
	}
	h := &leanHost{
		mux:      multistream.NewMultistreamMuxer[protocol.ID](),
		bus:      eventbus.NewBus(),
		conns:    connmgr.NullConnMgr{},
		patience: m.patience,
	}
	err = h.startSwarm(cfg, key, m)
	if err == nil && m.public {
		err = h.startHousekeeping(cfg.Peers)
	}
	if err == nil {
		err = h.serve(m.listen)
	}
	if err != nil {
		return nil, errors.Join(err, h.Close())
	}
	return h, nil
}

func (h *leanHost) startSwarm(cfg Config, key crypto.PrivKey, m medium) error {
	id, err := peer.IDFromPrivateKey(key)
	if err != nil {
		return err
	}
	peers, err := pstoremem.NewPeerstore()
	if err != nil {
		return err
	}
	h.own(peers)
	if err := errors.Join(peers.AddPrivKey(id, key), peers.AddPubKey(id, key.GetPublic())); err != nil {
		return err
	}
	resources, err := newResourceManager(cfg.Peers)
	if err != nil {
		return err
	}
	h.own(resources)
	if cfg.Logger != nil {
		resources = logRefusals(resources, cfg.Logger)
	}

	gate := cfg.Gate
	if gate == nil {
		gate = NewGate()
	} else {
		m.muxer = gatedMuxer{m.muxer, gate}
	}
	h.swarm, err = swarm.NewSwarm(id, peers, h.bus,
		swarm.WithResourceManager(resources),
		swarm.WithConnectionGater(gater{gate}),
		swarm.WithDialTimeout(m.patience),
		swarm.WithDialTimeoutLocal(m.patience),
	)
	if err != nil {
		return err
	}
	h.own(gate.guard(h.swarm))
	return h.addTransport(key, gater{gate}, m)
}

func (h *leanHost) addTransport(key crypto.PrivKey, gate gater, m medium) error {
	muxers := []upgrader.StreamMuxer{{ID: yamux.ID, Muxer: meteredMuxer{m.muxer}}}
	security, err := noise.New(noise.ID, key, muxers)
	if err != nil {
		return err
	}
	resources := h.swarm.ResourceManager()
	upgrade, err := upgrader.New([]sec.SecureTransport{meteredSecurity{security}}, muxers, nil, resources, gate, upgrader.WithAcceptTimeout(m.patience))
	if err != nil {
		return err
	}
	carrier, err := m.transport(quietUpgrader{upgrade}, resources)
	if err != nil {
		return err
	}
	return h.swarm.AddTransport(carrier)
}

func (h *leanHost) startHousekeeping(peers int) error {
	trimmer, err := newConnManager(peers)
	if err != nil {
		return err
	}
	h.own(trimmer)
	h.conns = trimmer
	h.swarm.Notify(trimmer.Notifee())

	forgetter, err := pstoremanager.NewPeerstoreManager(h.Peerstore(), h.bus, h.swarm)
	if err != nil {
		return err
	}
	h.own(forgetter)
	forgetter.Start()
	return nil
}

// serve starts identify, from which pubsub learns of its peers, and listens.
func (h *leanHost) serve(listen []multiaddr.Multiaddr) error {
	var err error
	if h.localProtocols, err = h.bus.Emitter(new(event.EvtLocalProtocolsUpdated), eventbus.Stateful); err != nil {
		return err
	}
	if h.peerProtocols, err = h.bus.Emitter(new(event.EvtPeerProtocolsUpdated)); err != nil {
		return err
	}
	localAddrs, err := h.bus.Emitter(new(event.EvtLocalAddressesUpdated), eventbus.Stateful)
	if err != nil {
		return err
	}
	// Signed records serve only peer exchange, and cost a signature check on
	// every connection.
	h.identify, err = identify.NewIDService(h,
		identify.UserAgent("pcmtnet"), identify.DisableSignedPeerRecord(), identify.WithTimeout(h.patience))
	if err != nil {
		return err
	}
	h.own(h.identify)
	h.swarm.SetStreamHandler(h.handleStream)
	h.identify.Start()
	h.SetStreamHandler(identify.IDPush, h.handlePush)

	// One by one, since Swarm.Listen is content if any address works.
	for _, addr := range listen {
		if err := h.swarm.AddListenAddr(addr); errors.Is(err, swarm.ErrNoTransport) {
			return fmt.Errorf("cannot listen on %s: give an IP address and a TCP port, such as /ip4/127.0.0.1/tcp/4001", addr)
		} else if err != nil {
			return fmt.Errorf("cannot listen on %s: %w", addr, err)
		}
	}
	return localAddrs.Emit(event.EvtLocalAddressesUpdated{})
}
