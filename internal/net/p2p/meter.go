package p2p

import (
	"context"
	"net"
	"sync/atomic"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/sec"

	"github.com/pcmtnet/pcmtnet/internal/net/meter"
)

// meteredSecurity is the last to see a connection's raw bytes. It passes their meter up to meteredMuxer.
type meteredSecurity struct{ sec.SecureTransport }

func (s meteredSecurity) SecureInbound(ctx context.Context, raw net.Conn, id peer.ID) (sec.SecureConn, error) {
	return secureMetered(ctx, raw, id, s.SecureTransport.SecureInbound)
}

func (s meteredSecurity) SecureOutbound(ctx context.Context, raw net.Conn, id peer.ID) (sec.SecureConn, error) {
	return secureMetered(ctx, raw, id, s.SecureTransport.SecureOutbound)
}

type handshake func(context.Context, net.Conn, peer.ID) (sec.SecureConn, error)

func secureMetered(ctx context.Context, raw net.Conn, id peer.ID, secure handshake) (sec.SecureConn, error) {
	m, inMemory := raw.(meter.Meter)
	if !inMemory {
		counted := &socket{Conn: raw}
		raw, m = counted, counted
	}
	secured, err := secure(ctx, raw, id)
	if err != nil {
		return nil, err
	}
	return meteredSecureConn{secured, m}, nil
}

type meteredSecureConn struct {
	sec.SecureConn
	meter.Meter
}

// socket counts the bytes of a TCP connection.
type socket struct {
	net.Conn
	received, written atomic.Int64
}

func (s *socket) Read(b []byte) (int, error) {
	size, err := s.Conn.Read(b)
	s.received.Add(int64(size))
	return size, err
}

func (s *socket) Write(b []byte) (int, error) {
	size, err := s.Conn.Write(b)
	s.written.Add(int64(size))
	return size, err
}

// Reading implements meter.Meter.
func (s *socket) Reading() meter.Reading {
	written := s.written.Load()
	return meter.Reading{Received: s.received.Load(), Written: written, Delivered: written - unacknowledged(s.Conn)}
}

// meteredMuxer has its connections hand out their meters.
type meteredMuxer struct{ network.Multiplexer }

func (m meteredMuxer) NewConn(c net.Conn, isServer bool, scope network.PeerScope) (network.MuxedConn, error) {
	muxed, err := m.Multiplexer.NewConn(c, isServer, scope)
	if secured, metered := c.(meteredSecureConn); metered && err == nil {
		return meteredConn{muxed, secured.Meter}, nil
	}
	return muxed, err
}

type meteredConn struct {
	network.MuxedConn
	meter meter.Meter
}

func (c meteredConn) As(target any) bool {
	if m, wanted := target.(*meter.Meter); wanted {
		*m = c.meter
		return true
	}
	return c.MuxedConn.As(target)
}
