package p2p

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/connmgr"
	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/libp2p/go-libp2p/p2p/protocol/identify"
	"github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
	"github.com/multiformats/go-multistream"
)

// leanHost is a host.Host over libp2p's swarm. It stands in for BasicHost,
// which gives identify a fixed 5 s (a peer that misses it, on a slow link or a
// busy machine, is never offered to pubsub) and polls its addresses every 5 s.
type leanHost struct {
	swarm    *swarm.Swarm
	mux      *multistream.MultistreamMuxer[protocol.ID]
	bus      event.Bus
	conns    connmgr.ConnManager
	identify identify.IDService
	patience time.Duration

	localProtocols, peerProtocols event.Emitter

	parts     []io.Closer
	closeOnce sync.Once
	closeErr  error
}

func (h *leanHost) ID() peer.ID                      { return h.swarm.LocalPeer() }
func (h *leanHost) Peerstore() peerstore.Peerstore   { return h.swarm.Peerstore() }
func (h *leanHost) Network() network.Network         { return h.swarm }
func (h *leanHost) Mux() protocol.Switch             { return h.mux }
func (h *leanHost) ConnManager() connmgr.ConnManager { return h.conns }
func (h *leanHost) EventBus() event.Bus              { return h.bus }

// Addrs lists the listening addresses, with 0.0.0.0 and :: spelt out.
func (h *leanHost) Addrs() []multiaddr.Multiaddr {
	addrs := h.swarm.ListenAddresses()
	if slices.ContainsFunc(addrs, manet.IsIPUnspecified) {
		if resolved, err := h.swarm.InterfaceListenAddresses(); err == nil {
			return resolved
		}
	}
	return addrs
}

// Connect returns once the peer is connected and identified. It always dials:
// nodes pace their own retries, and the swarm's backoff of 5 s to 5 minutes
// would count towards the time that a partition takes to heal.
func (h *leanHost) Connect(ctx context.Context, info peer.AddrInfo) error {
	h.Peerstore().AddAddrs(info.ID, info.Addrs, peerstore.TempAddrTTL)
	h.swarm.Backoff().Clear(info.ID)
	conn, err := h.swarm.DialPeer(network.WithDialPeerTimeout(withoutValues{ctx}, h.patience), info.ID)
	if err != nil {
		return err
	}
	return h.awaitIdentify(ctx, conn)
}

// withoutValues hides a caller's options from the swarm. Nodes force their dials, which
// Connect does anyway, and a forced dial panics if the swarm closes as it starts.
type withoutValues struct{ context.Context }

func (withoutValues) Value(any) any { return nil }

func (h *leanHost) awaitIdentify(ctx context.Context, conn network.Conn) error {
	select {
	case <-h.identify.IdentifyWait(conn):
	case <-ctx.Done():
		return fmt.Errorf("identifying %s: %w", conn.RemotePeer(), ctx.Err())
	}
	// The dialler's handshake ends before the other side's gate and limits
	// have their say, so this is how a refusal shows.
	if conn.IsClosed() {
		return fmt.Errorf("%s closed the connection", conn.RemotePeer())
	}
	return nil
}

func (h *leanHost) SetStreamHandler(id protocol.ID, handler network.StreamHandler) {
	h.SetStreamHandlerMatch(id, func(offered protocol.ID) bool { return offered == id }, handler)
}

func (h *leanHost) SetStreamHandlerMatch(id protocol.ID, match func(protocol.ID) bool, handler network.StreamHandler) {
	h.mux.AddHandlerWithFunc(id, match, func(_ protocol.ID, s io.ReadWriteCloser) error {
		handler(s.(network.Stream))
		return nil
	})
	_ = h.localProtocols.Emit(event.EvtLocalProtocolsUpdated{Added: []protocol.ID{id}})
}

func (h *leanHost) RemoveStreamHandler(id protocol.ID) {
	h.mux.RemoveHandler(id)
	_ = h.localProtocols.Emit(event.EvtLocalProtocolsUpdated{Removed: []protocol.ID{id}})
}

// own has Close close part, before all that were added earlier.
func (h *leanHost) own(part io.Closer) { h.parts = append(h.parts, part) }

// Close takes no virtual time.
func (h *leanHost) Close() error {
	h.closeOnce.Do(func() {
		// The links go first: identify would wait for its streams to end.
		if h.swarm != nil {
			h.closeErr = h.swarm.Close()
		}
		for _, part := range slices.Backward(h.parts) {
			h.closeErr = errors.Join(h.closeErr, part.Close())
		}
	})
	return h.closeErr
}
