package memnet

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"

	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
)

const (
	// maxIndex keeps addresses inside 240.0.0.0/4.
	maxIndex = 1<<20 - 1
	port     = 4001
)

// ErrRefused is the error of a dial to an address at which nobody listens.
var ErrRefused = errors.New("memnet: connection refused")

type address struct {
	ip    netip.Addr
	tcp   *net.TCPAddr
	multi ma.Multiaddr
}

// addressOf gives every host a /24 of its own, so that libp2p's limits per
// subnet treat them as strangers, in a reserved range that no real network
// routes.
func addressOf(index int) (*address, error) {
	if index < 0 || index > maxIndex {
		return nil, fmt.Errorf("memnet: host index %d is outside 0 to %d", index, maxIndex)
	}
	ip := ipOf(index)
	tcp := net.TCPAddrFromAddrPort(netip.AddrPortFrom(ip, port))
	multi, err := manet.FromNetAddr(tcp)
	return &address{ip: ip, tcp: tcp, multi: multi}, err
}

func ipOf(index int) netip.Addr {
	return netip.AddrFrom4([4]byte{240 | byte(index>>16), byte(index >> 8), byte(index), 1})
}

func isTCP4(addr ma.Multiaddr) bool {
	return len(addr) == 2 && addr[0].Code() == ma.P_IP4 && addr[1].Code() == ma.P_TCP
}

// Addr returns the address of the host with this index, attached or not.
func Addr(index int) (ma.Multiaddr, error) {
	addr, err := addressOf(index)
	if err != nil {
		return nil, err
	}
	return addr.multi, nil
}

// Endpoint is a host's place in a network. It is a manet.Listener that can
// also dial.
type Endpoint struct {
	net    *Network
	access *Access
	addr   *address

	// carried counts the bytes that have left for each other endpoint, by its index.
	carried map[int]*int64

	backlog []*conn
	dialled sync.Cond
	closed  bool
}

// Attach puts a host at the address that follows from index. Closing the
// endpoint frees the address.
func (n *Network) Attach(index int, link Link) (*Endpoint, error) {
	addr, err := addressOf(index)
	if err != nil {
		return nil, err
	}
	n.lock()
	defer n.unlock()
	access, err := n.model.NewAccess(index, link)
	if err != nil {
		return nil, err
	}
	if old := n.endpoints[addr.ip]; old != nil && !old.closed {
		return nil, fmt.Errorf("memnet: host %d is attached already; close it first", index)
	}
	e := &Endpoint{net: n, access: access, addr: addr, carried: map[int]*int64{}}
	e.dialled.L = &n.mu
	n.endpoints[addr.ip] = e
	return e, nil
}

// Carried returns the bytes that the latest endpoint at one index has got onto the way to another.
// Each counts once, however often it was sent.
func (n *Network) Carried(from, to int) int64 {
	ip := ipOf(from)
	n.lock()
	defer n.unlock()
	if e := n.endpoints[ip]; e != nil && e.carried[to] != nil {
		return *e.carried[to]
	}
	return 0
}

// Dial connects to another endpoint. As with TCP, success and refusal both
// take one round trip, and a second or more for each packet lost.
func (e *Endpoint) Dial(ctx context.Context, to ma.Multiaddr) (near manet.Conn, err error) {
	err = e.reach(ctx, to, func(other *Endpoint) {
		var far *conn
		near, far = connect(e, other)
		other.backlog = append(other.backlog, far)
		other.dialled.Signal()
	})
	return near, err
}

// reach calls join after a round trip, with the network locked, if somebody listens at the address.
func (e *Endpoint) reach(ctx context.Context, to ma.Multiaddr, join func(other *Endpoint)) error {
	if !isTCP4(to) || !to[1].Equal(&e.addr.multi[1]) {
		return fmt.Errorf("%w: %s is no address of this network", ErrRefused, to)
	}
	ip := netip.AddrFrom4([4]byte(to[0].RawValue()))
	if !wait.Sleep(ctx, e.dialTime(ip)) {
		return ctx.Err()
	}

	e.net.lock()
	defer e.net.unlock()
	if e.closed {
		return net.ErrClosed
	}
	other := e.net.endpoints[ip]
	if other == nil || other.closed {
		return fmt.Errorf("%w at %s", ErrRefused, to)
	}
	join(other)
	return nil
}

func (e *Endpoint) dialTime(to netip.Addr) time.Duration {
	e.net.lock()
	defer e.net.unlock()
	var far *Access
	if other := e.net.endpoints[to]; other != nil {
		far = other.access
	}
	ip := to.As4()
	return e.access.DialTime(int(ip[0]&0x0f)<<16|int(ip[1])<<8|int(ip[2]), far)
}

// newPipes returns the two directions of a connection that a has dialled.
func newPipes(a, b *Endpoint) (there, back *pipe) {
	there, back = &pipe{carried: a.carriedTo(b)}, &pipe{carried: b.carriedTo(a)}
	joinPipes(there, back, a.access, b.access, nil)
	return there, back
}

func (e *Endpoint) carriedTo(other *Endpoint) *int64 {
	if e.carried[other.access.index] == nil {
		e.carried[other.access.index] = new(int64)
	}
	return e.carried[other.access.index]
}

// Accept returns the next connection that was dialled to e.
func (e *Endpoint) Accept() (manet.Conn, error) {
	e.net.lock()
	defer e.net.unlock()
	for len(e.backlog) == 0 {
		if e.closed {
			return nil, net.ErrClosed
		}
		e.net.wait(&e.dialled, time.Time{})
	}
	c := e.backlog[0]
	e.backlog[0] = nil
	e.backlog = e.backlog[1:]
	return c, nil
}

// Close stops accepting and dialling. Connections handed out stay open.
func (e *Endpoint) Close() error {
	e.net.lock()
	defer e.net.unlock()
	e.closed = true
	for _, c := range e.backlog {
		c.close()
	}
	e.backlog = nil
	e.dialled.Broadcast()
	return nil
}

// Multiaddr returns the address at which e listens.
func (e *Endpoint) Multiaddr() ma.Multiaddr { return e.addr.multi }

// Addr returns Multiaddr as a TCP address.
func (e *Endpoint) Addr() net.Addr { return e.addr.tcp }
