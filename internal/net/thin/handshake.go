package thin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/pcmtnet/pcmtnet/internal/net/framing"
	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
)

var (
	errGated       = errors.New("the gate refuses the peer")
	errPeerHungUp  = errors.New("the peer closed the connection")
	errNoAddresses = errors.New("no address is known")
)

// dial returns a connection to the peer, a new one if there is none.
func (s *swarm) dial(ctx context.Context, info peer.AddrInfo) (c *conn, err error) {
	id, addrs := info.ID, info.Addrs
	if c = s.best(id); c != nil {
		return c, nil
	}
	if len(addrs) == 0 {
		addrs = s.host.peers.Addrs(id)
	}
	switch err = errNoAddresses; {
	case id == s.host.id:
		addrs, err = nil, errors.New("it is this host")
	case !s.host.Allows(id):
		addrs, err = nil, errGated
	}
	for _, addr := range addrs {
		if c, err = s.dialAddr(ctx, id, addr); err == nil {
			return c, nil
		}
	}
	return nil, fmt.Errorf("dialling %s: %w", id, err)
}

func (s *swarm) dialAddr(ctx context.Context, id peer.ID, addr ma.Multiaddr) (*conn, error) {
	there, back, answered, err := s.host.endpoint.DialLines(ctx, addr)
	if err != nil {
		return nil, err
	}
	other := s.host.net.hostAt(answered)
	if other == nil {
		return nil, fmt.Errorf("%w at %s", memnet.ErrRefused, addr)
	}
	c := newConns(s.host, other, there, back)
	go func() {
		if c.far.answer() != nil {
			_ = c.far.Close()
		}
	}()
	if err := c.call(ctx, id); err != nil {
		_ = c.Close()
		return nil, err
	}
	go func() {
		if c.heard(context.Background()) {
			c.identify(framing.DiallerIdentify)
			c.learn()
		}
	}()
	return c, nil
}

// call is the dialler's part, until the connection stands.
func (c *conn) call(ctx context.Context, want peer.ID) error {
	if !c.host.swarm.admit(c) {
		return errConnClosed
	}
	for _, size := range []int{framing.Multistream, framing.NoiseFirst} {
		began := time.Now()
		if c.line.Send(turn{c.far}, size); !c.heard(ctx) {
			return errors.Join(errPeerHungUp, ctx.Err())
		}
		if size == framing.Multistream {
			c.setRoundTrip(time.Since(began))
		}
	}
	if id := c.RemotePeer(); id != want {
		return fmt.Errorf("%s answered in its place", id)
	}
	if !c.host.Allows(want) {
		return errGated
	}
	c.line.Send(turn{c.far}, framing.NoiseThird)
	return c.establish()
}

// answer is the listener's part.
func (c *conn) answer() error {
	ctx := context.Background() // a dialler that gives up closes the connection
	if !c.host.swarm.admit(c) {
		return errConnClosed
	}
	for _, size := range []int{framing.Multistream, framing.NoiseSecond} {
		if !c.heard(ctx) {
			return errPeerHungUp
		}
		c.line.Send(turn{c.far}, size)
	}
	if !c.heard(ctx) {
		return errPeerHungUp
	}
	if !c.host.Allows(c.RemotePeer()) {
		return errGated
	}
	if err := c.establish(); err != nil {
		return err
	}
	if c.identify(framing.ListenerIdentify); !c.heard(ctx) {
		return errPeerHungUp
	}
	c.learn()
	return nil
}

// turn is a step of the handshake.
type turn struct{ to *conn }

func (t turn) Arrive() { t.to.turns <- struct{}{} }

// heard waits for the peer's next turn.
func (c *conn) heard(ctx context.Context) bool {
	select {
	case <-c.turns:
		return true
	case <-c.ended:
	case <-ctx.Done():
	}
	return false
}

func (c *conn) awaitIdentify(ctx context.Context) error {
	select {
	case <-c.identified:
	case <-c.ended:
	case <-ctx.Done():
		return fmt.Errorf("identifying %s: %w", c.RemotePeer(), ctx.Err())
	}
	if c.IsClosed() {
		return errPeerHungUp
	}
	return nil
}

// identify tells the peer the host's protocols, now and whenever they change.
func (c *conn) identify(size int) {
	s := &c.host.swarm
	s.mu.Lock()
	defer s.mu.Unlock()
	c.sendProtocols(size)
}

// sendProtocols needs the swarm's lock, which keeps an old list from following a new one.
func (c *conn) sendProtocols(size int) {
	ids := c.host.mux.shared()
	c.line.Send(protocolList{c.far, ids, c.told}, size+framing.Names(ids...))
	c.told = true
}

// protocolList is identify's answer, or its push.
type protocolList struct {
	to   *conn
	ids  []protocol.ID
	push bool
}

func (p protocolList) Arrive() {
	p.to.mu.Lock()
	p.to.offered = p.ids
	p.to.mu.Unlock()
	if p.push {
		go p.to.learn()
	} else {
		turn{p.to}.Arrive()
	}
}

// learn puts what the peer last told onto the bus.
func (c *conn) learn() {
	c.notifying.Lock()
	defer c.notifying.Unlock()
	h, id := c.host, c.RemotePeer()
	c.mu.Lock()
	ids := c.offered
	c.mu.Unlock()
	before := c.learnt
	c.learnt = ids
	select {
	case <-c.identified:
		_ = h.peerProtocols.Emit(event.EvtPeerProtocolsUpdated{Peer: id, Added: without(ids, before), Removed: without(before, ids)})
	default:
		close(c.identified)
		_ = h.identified.Emit(event.EvtPeerIdentificationCompleted{Peer: id, Conn: c, ListenAddrs: c.far.host.Addrs(), Protocols: ids})
	}
}

func without(ids, others []protocol.ID) []protocol.ID {
	return slices.DeleteFunc(slices.Clone(ids), func(id protocol.ID) bool { return slices.Contains(others, id) })
}
