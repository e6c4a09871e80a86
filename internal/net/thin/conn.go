package thin

import (
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/meter"
)

var errConnClosed = fmt.Errorf("%w: the connection is closed", network.ErrReset)

// conn is one end of a connection.
type conn struct {
	host      *Host
	far       *conn
	remote    peer.ID
	line      memnet.Line
	id        string
	direction network.Direction

	// turns holds the peer's next one. The ends alternate, so it is never full.
	turns             chan struct{}
	identified, ended chan struct{}
	closed            atomic.Bool
	// notifying orders what the host hears of the connection, and guards the protocols that it last heard of.
	notifying sync.Mutex
	learnt    []protocol.ID
	// told says that the peer was sent the host's protocols. The swarm's lock guards it.
	told bool

	// mu is shared by both ends. It guards the rest, and all their streams.
	mu        *sync.Mutex
	opened    time.Time
	roundTrip time.Duration
	offered   []protocol.ID
	// streams are those that this end has neither closed nor reset.
	streams []*stream
	inbound int
	// underWay counts the bytes that were written and have not arrived.
	underWay int
}

// serial numbers connections, since nodes tell a peer's new one from its old one by the id.
var serial atomic.Uint64

// newConns makes both ends, and returns the dialler's.
func newConns(dialler, listener *Host, there, back memnet.Line) *conn {
	mu := new(sync.Mutex)
	end := func(h *Host, line memnet.Line, direction network.Direction) *conn {
		return &conn{
			host: h, line: line, direction: direction, id: strconv.FormatUint(serial.Add(1), 10), mu: mu,
			turns: make(chan struct{}, 1), identified: make(chan struct{}), ended: make(chan struct{}),
		}
	}
	near, far := end(dialler, there, network.DirOutbound), end(listener, back, network.DirInbound)
	near.far, near.remote, far.far, far.remote = far, listener.id, near, dialler.id
	return near
}

func (c *conn) setRoundTrip(d time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.roundTrip, c.far.roundTrip = d, d
}

func (c *conn) establish() error {
	c.mu.Lock()
	c.opened = time.Now()
	c.mu.Unlock()
	return c.host.swarm.establish(c)
}

// end breaks all streams, and reports whether the connection was open until now.
func (c *conn) end() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed.Swap(true) {
		return false
	}
	close(c.ended)
	for _, s := range c.streams {
		s.place = 0
		s.fail(errConnClosed)
	}
	c.streams, c.inbound = nil, 0
	return true
}

// Close drops what still waits for bandwidth. The peer notices once the rest has arrived.
func (c *conn) Close() error {
	if c.end() {
		c.line.Close(hangUp{c.far})
	}
	c.host.swarm.remove(c)
	return nil
}

// Abandon ends the connection without a word to the peer, whose end stays open until the result is called.
func (c *conn) Abandon() (closeFarEnd func()) {
	c.end()
	c.host.swarm.remove(c)
	return func() { c.line.Close(hangUp{c.far}) }
}

// hangUp tells an end that the other has closed.
type hangUp struct{ to *conn }

func (h hangUp) Arrive() {
	if h.to.end() {
		go h.to.host.swarm.remove(h.to)
	}
}

func (c *conn) Stat() network.ConnStats {
	c.mu.Lock()
	defer c.mu.Unlock()
	return network.ConnStats{Stats: network.Stats{Direction: c.direction, Opened: c.opened}, NumStreams: len(c.streams)}
}

func (c *conn) GetStreams() []network.Stream {
	c.mu.Lock()
	defer c.mu.Unlock()
	all := make([]network.Stream, len(c.streams))
	for i, s := range c.streams {
		all[i] = s
	}
	return all
}

func (c *conn) CloseWithError(network.ConnErrorCode) error { return c.Close() }
func (c *conn) IsClosed() bool                             { return c.closed.Load() }
func (c *conn) ID() string                                 { return c.id }
func (c *conn) LocalPeer() peer.ID                         { return c.host.id }
func (c *conn) RemotePeer() peer.ID                        { return c.remote }
func (c *conn) RemotePublicKey() crypto.PubKey             { return c.far.host.Key.GetPublic() }
func (c *conn) LocalMultiaddr() ma.Multiaddr               { return c.host.endpoint.Multiaddr() }
func (c *conn) RemoteMultiaddr() ma.Multiaddr              { return c.far.LocalMultiaddr() }
func (*conn) ConnState() network.ConnectionState           { return network.ConnectionState{Transport: "thin"} }
func (*conn) Scope() network.ConnScope                     { return &network.NullScope{} }

// As hands out the connection's meter and its round trip.
func (c *conn) As(target any) bool {
	switch t := target.(type) {
	case *meter.Meter:
		*t = c.line
	case *meter.Pinger:
		*t = c
	default:
		return false
	}
	return true
}

// RTT implements meter.Pinger.
func (c *conn) RTT() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.roundTrip
}
