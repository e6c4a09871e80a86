package p2p

import (
	"bytes"
	"io"
	"net"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
	"github.com/libp2p/go-libp2p/p2p/security/noise"
)

// noiseOverhead is a noise frame's length prefix and authentication tag.
const noiseOverhead = noise.LengthPrefixLength + noise.MaxTransportMsgLength - noise.MaxPlaintextLength

func baseMuxer() *yamux.Transport {
	muxer := *yamux.DefaultTransport
	muxer.AcceptBacklog = acceptBacklog
	// A full frame, once encrypted, fills a pooled 64 KiB buffer exactly. The
	// default spills into a second frame and a buffer of 128 KiB.
	muxer.MaxMessageSize = 64<<10 - noiseOverhead
	return &muxer
}

func tcpMuxer() network.Multiplexer {
	muxer := baseMuxer()
	// This is also the time that a keep-alive may take. With the default
	// 10 s, a busy machine drops its links.
	muxer.ConnectionWriteTimeout = 30 * time.Second
	return muxer
}

// memoryMuxer sends nothing on an idle connection, which makes idle virtual
// time free. A link in memory never dies unnoticed, and the round trip that is
// measured once at the start stays true.
func memoryMuxer() network.Multiplexer {
	const forever = 10 * 365 * 24 * time.Hour
	muxer := baseMuxer()
	muxer.EnableKeepAlive = false
	muxer.MeasureRTTInterval = forever
	muxer.ConnectionWriteTimeout = forever
	return abruptMuxer{*muxer}
}

// abruptMuxer hangs up in the two places where yamux would wait for a congested
// link while it holds a mutex. Virtual time stands still while another
// goroutine waits for that mutex, so the link would never drain.
type abruptMuxer struct{ config yamux.Transport }

func (m abruptMuxer) NewConn(c net.Conn, isServer bool, scope network.PeerScope) (network.MuxedConn, error) {
	config := m.config
	config.LogOutput = backlogAlarm{c}
	conn, err := config.NewConn(c, isServer, scope)
	if err != nil {
		return nil, err
	}
	return abruptConn{conn}, nil
}

// abruptConn does not send its reason for closing.
type abruptConn struct{ network.MuxedConn }

func (c abruptConn) CloseWithError(network.ConnErrorCode) error { return c.Close() }

// backlogAlarm closes a connection on which more streams are opened than can be
// acknowledged. Yamux's log is its only sign that it is about to refuse one.
type backlogAlarm struct{ conn io.Closer }

func (a backlogAlarm) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("backlog exceeded")) {
		return len(line), a.conn.Close()
	}
	return len(line), nil
}
