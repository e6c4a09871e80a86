package p2p

import (
	"errors"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/multiformats/go-multiaddr"
	"go.uber.org/zap"
	"golang.org/x/time/rate"
)

// refusalPause is the least time between two warnings of one kind.
const refusalPause = 10 * time.Second

// refusalLogger warns of the connections that a resource manager refuses. The
// other end only sees a hang-up, so nobody else can tell the user why.
type refusalLogger struct {
	network.ResourceManager
	hostFull, peerFull *refusalWarning
}

func logRefusals(resources network.ResourceManager, log *zap.Logger) network.ResourceManager {
	return &refusalLogger{
		ResourceManager: resources,
		hostFull:        newRefusalWarning(log, "refused a connection because of a limit; raise --max-peers"),
		// This limit does not follow Config.Peers.
		peerFull: newRefusalWarning(log, "refused a connection because its peer has too many; give each node a key of its own"),
	}
}

func (r *refusalLogger) OpenConnection(dir network.Direction, useFD bool, remote multiaddr.Multiaddr) (network.ConnManagementScope, error) {
	scope, err := r.ResourceManager.OpenConnection(dir, useFD, remote)
	if err != nil {
		r.hostFull.note(dir, remote, err)
		return nil, err
	}
	return loggedScope{scope, r.peerFull, dir, remote}, nil
}

type loggedScope struct {
	network.ConnManagementScope
	warning *refusalWarning
	dir     network.Direction
	remote  multiaddr.Multiaddr
}

func (s loggedScope) SetPeer(id peer.ID) error {
	err := s.ConnManagementScope.SetPeer(id)
	if err != nil {
		s.warning.note(s.dir, s.remote, err)
	}
	return err
}

type refusalWarning struct {
	log     *zap.Logger
	message string
	total   atomic.Int64
	pace    *rate.Limiter
}

func newRefusalWarning(log *zap.Logger, message string) *refusalWarning {
	return &refusalWarning{log: log, message: message, pace: rate.NewLimiter(rate.Every(refusalPause), 1)}
}

func (w *refusalWarning) note(dir network.Direction, remote multiaddr.Multiaddr, err error) {
	if errors.Is(err, network.ErrResourceScopeClosed) {
		return // the host is closing
	}
	if total := w.total.Add(1); w.pace.Allow() {
		w.log.Warn(w.message, zap.Stringer("address", remote), zap.Stringer("direction", dir), zap.Int64("refused_so_far", total), zap.Error(err))
	}
}
