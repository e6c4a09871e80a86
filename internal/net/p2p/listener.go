package p2p

import (
	"sync/atomic"

	"github.com/libp2p/go-libp2p/core/transport"
)

// quietUpgrader makes listeners that report their own closing as such. If one
// of libp2p's closes between two accepts, the swarm logs an error about it to
// standard error.
type quietUpgrader struct{ transport.Upgrader }

func (u quietUpgrader) UpgradeGatedMaListener(t transport.Transport, l transport.GatedMaListener) transport.Listener {
	return &quietListener{Listener: u.Upgrader.UpgradeGatedMaListener(t, l)}
}

type quietListener struct {
	transport.Listener
	closed atomic.Bool
}

func (l *quietListener) Accept() (transport.CapableConn, error) {
	conn, err := l.Listener.Accept()
	if err != nil && l.closed.Load() {
		return nil, transport.ErrListenerClosed
	}
	return conn, err
}

func (l *quietListener) Close() error {
	l.closed.Store(true)
	return l.Listener.Close()
}
