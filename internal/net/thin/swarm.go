package thin

import (
	"context"
	"errors"
	"maps"
	"net"
	"slices"
	"sync"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	ma "github.com/multiformats/go-multiaddr"
)

// swarm is a host's network.Network: the table of its connections.
type swarm struct {
	host *Host

	mu     sync.RWMutex
	closed bool
	// all includes those in their handshake, and byPeer does not.
	all    map[*conn]struct{}
	byPeer map[peer.ID][]*conn
	// notifiees is replaced, never changed.
	notifiees []network.Notifiee
}

// admit has shut close a connection that begins its handshake.
func (s *swarm) admit(c *conn) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		s.all[c] = struct{}{}
	}
	return !s.closed
}

// establish lists a connection, and tells the notifiees.
func (s *swarm) establish(c *conn) error {
	c.notifying.Lock()
	defer c.notifying.Unlock()
	s.mu.Lock()
	_, admitted := s.all[c]
	if admitted {
		s.byPeer[c.RemotePeer()] = append(s.byPeer[c.RemotePeer()], c)
	}
	notifiees := s.notifiees
	s.mu.Unlock()
	if !admitted {
		return net.ErrClosed
	}
	for _, n := range notifiees {
		n.Connected(s, c)
	}
	return nil
}

// remove forgets a connection that has ended.
func (s *swarm) remove(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.all, c)
	id := c.RemotePeer()
	i := slices.Index(s.byPeer[id], c)
	if i < 0 {
		return
	}
	if s.byPeer[id] = slices.Delete(s.byPeer[id], i, i+1); len(s.byPeer[id]) == 0 {
		delete(s.byPeer, id)
	}
	notifiees := s.notifiees
	// Apart, since the caller may be a notifiee that is hearing of this connection.
	go func() {
		c.notifying.Lock()
		defer c.notifying.Unlock()
		for _, n := range notifiees {
			n.Disconnected(s, c)
		}
	}()
}

// shut admits no more connections, and returns those to close.
func (s *swarm) shut() (conns []*conn, first bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	first, s.closed = !s.closed, true
	return slices.Collect(maps.Keys(s.all)), first
}

// best chooses among a peer's connections as libp2p's swarm does: the one with most streams, and then the newest.
func (s *swarm) best(id peer.ID) (best *conn) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for _, c := range s.byPeer[id] {
		if !c.IsClosed() && (best == nil || c.Stat().NumStreams >= best.Stat().NumStreams) {
			best = c
		}
	}
	return best
}

// connFor returns the connection for a new stream.
func (s *swarm) connFor(ctx context.Context, id peer.ID) (*conn, error) {
	if c := s.best(id); c != nil {
		return c, nil
	}
	if noDial, _ := network.GetNoDial(ctx); noDial {
		return nil, network.ErrNoConn
	}
	return s.dial(ctx, peer.AddrInfo{ID: id})
}

func (s *swarm) NewStream(ctx context.Context, id peer.ID) (network.Stream, error) {
	c, err := s.connFor(ctx, id)
	if err != nil {
		return nil, err
	}
	return c.NewStream(ctx)
}

func (s *swarm) DialPeer(ctx context.Context, id peer.ID) (network.Conn, error) {
	c, err := s.dial(ctx, peer.AddrInfo{ID: id})
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (s *swarm) ClosePeer(id peer.ID) error {
	for _, c := range s.ConnsToPeer(id) {
		_ = c.Close()
	}
	return nil
}

func (s *swarm) Connectedness(id peer.ID) network.Connectedness {
	if s.best(id) == nil {
		return network.NotConnected
	}
	return network.Connected
}

func (s *swarm) Peers() []peer.ID {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return slices.AppendSeq(make([]peer.ID, 0, len(s.byPeer)), maps.Keys(s.byPeer))
}

func (s *swarm) Conns() (all []network.Conn) {
	for _, id := range s.Peers() {
		all = append(all, s.ConnsToPeer(id)...)
	}
	return all
}

func (s *swarm) ConnsToPeer(id peer.ID) (all []network.Conn) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for _, c := range s.byPeer[id] {
		all = append(all, c)
	}
	return all
}

func (s *swarm) Notify(n network.Notifiee) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.notifiees = append(slices.Clip(s.notifiees), n)
}

func (s *swarm) StopNotify(n network.Notifiee) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.notifiees = slices.DeleteFunc(slices.Clone(s.notifiees), func(other network.Notifiee) bool { return other == n })
}

// SetStreamHandler has nothing to hand over, since a stream comes with its protocol or is reset.
func (*swarm) SetStreamHandler(network.StreamHandler) {}

func (*swarm) Listen(...ma.Multiaddr) error {
	return errors.New("a thin host listens at its own address only")
}

func (s *swarm) Close() error                                      { return s.host.Close() }
func (s *swarm) LocalPeer() peer.ID                                { return s.host.id }
func (s *swarm) Peerstore() peerstore.Peerstore                    { return s.host.peers }
func (s *swarm) CanDial(id peer.ID, _ ma.Multiaddr) bool           { return s.host.Allows(id) }
func (s *swarm) ListenAddresses() []ma.Multiaddr                   { return s.host.Addrs() }
func (s *swarm) InterfaceListenAddresses() ([]ma.Multiaddr, error) { return s.host.Addrs(), nil }
func (*swarm) ResourceManager() network.ResourceManager            { return &network.NullResourceManager{} }
