package node

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/net/wait"
)

const (
	// A dial that runs out of time gets twice as much the next time, since a handshake takes several round trips.
	minDialTime = 15 * time.Second
	maxDialTime = 24 * time.Hour
	// maxPoolPeers bounds the work that peers cause by calling themselves full nodes.
	maxPoolPeers = 64
	protectTag   = "pcmtnet"
)

// links keeps a node connected to its peers.
type links struct {
	sync.Mutex
	wanted  map[peer.ID]peer.AddrInfo
	full    []peer.ID
	light   []peer.ID
	callers []peer.ID // full nodes that dialled this one
	dialing map[peer.ID]bool
}

func newLinks() links { return links{dialing: map[peer.ID]bool{}} }

// SetPeers replaces the peers that the node dials. It cuts no link.
func (n *core) SetPeers(peers Peers) {
	wanted := map[peer.ID]peer.AddrInfo{}
	add := func(infos ...peer.AddrInfo) (ids []peer.ID) {
		for _, info := range infos {
			if _, repeated := wanted[info.ID]; !repeated && info.ID != n.host.ID() {
				wanted[info.ID] = info
				ids = append(ids, info.ID)
			}
		}
		return ids
	}
	add(n.route.sources(peers)...)
	full, light := add(peers.Full...), add(peers.Light...)

	n.links.Lock()
	before := n.links.wanted
	n.links.wanted, n.links.full, n.links.light = wanted, full, light
	n.links.Unlock()
	for id := range before {
		if _, kept := wanted[id]; !kept {
			n.host.ConnManager().Unprotect(id, protectTag)
		}
	}
	for id := range wanted {
		if _, known := before[id]; !known {
			n.host.ConnManager().Protect(id, protectTag)
			n.keepLinked(id)
		}
	}
}

func (n *core) startLinks() {
	watcher := &network.NotifyBundle{
		ConnectedF:    func(_ network.Network, c network.Conn) { n.onConnected(c) },
		DisconnectedF: func(_ network.Network, c network.Conn) { n.onDisconnected(c.RemotePeer()) },
	}
	n.host.Network().Notify(watcher)
	context.AfterFunc(n.ctx, func() { n.host.Network().StopNotify(watcher) })
}

func (n *core) onConnected(c network.Conn) {
	id := c.RemotePeer()
	if n.guard.banned(id) {
		n.spawn(func() { _ = c.Close() })
		return
	}
	n.closeDeadConns(c)
	if n.wants(id) || n.route.holdsShares(id) {
		n.unsettle()
	}
}

func (n *core) onDisconnected(id peer.ID) {
	if !n.isConnected(id) {
		n.traffic.unlinked(id)
	}
	if n.wants(id) {
		n.hearing(id).noteUnlinked()
		n.keepLinked(id)
	}
}

func (n *core) wants(id peer.ID) bool {
	n.links.Lock()
	defer n.links.Unlock()
	_, wanted := n.links.wanted[id]
	return wanted
}

// keepLinked dials a peer until it is connected or no longer wanted.
func (n *core) keepLinked(id peer.ID) {
	n.links.Lock()
	defer n.links.Unlock()
	if n.links.dialing[id] {
		return
	}
	n.links.dialing[id] = true
	n.spawn(func() {
		if n.isConnected(id) {
			n.unsettle()
		}
		limit := max(minDialTime, n.timing.SampleTimeout)
		for info, ok := n.nextDial(id); ok; info, ok = n.nextDial(id) {
			if timedOut := n.dial(info, limit); timedOut {
				limit = min(2*limit, maxDialTime)
			}
			// Also after a success, or a peer that hangs up at once would be dialled in a tight loop.
			if !wait.Sleep(n.ctx, n.relinkPause()) {
				return
			}
		}
	})
}

func (n *core) nextDial(id peer.ID) (peer.AddrInfo, bool) {
	n.links.Lock()
	defer n.links.Unlock()
	info, wanted := n.links.wanted[id]
	if !wanted || n.isConnected(id) {
		delete(n.links.dialing, id)
		return info, false
	}
	return info, true
}

func (n *core) dial(info peer.AddrInfo, limit time.Duration) (timedOut bool) {
	if n.guard.banned(info.ID) {
		return false
	}
	ctx, cancel := context.WithTimeout(n.ctx, limit)
	defer cancel()
	// Forced, or the swarm's growing backoff would outlast a healed partition.
	if err := n.host.Connect(network.WithForceDirectDial(ctx, "wanted peer"), info); err != nil {
		n.log.Debug("cannot reach a peer", zap.Stringer("peer", info), zap.Error(err))
		return ctx.Err() != nil
	}
	n.log.Info("linked", zap.Stringer("peer", info.ID))
	return false
}

// noteFullNode lets two full nodes pool symbols whichever of them dialled.
func (n *core) noteFullNode(id peer.ID) {
	n.links.Lock()
	defer n.links.Unlock()
	callers := n.connected(n.links.callers)
	if len(callers) < maxPoolPeers && !slices.Contains(callers, id) {
		n.links.callers = append(callers, id)
	}
}

func (n *core) fullPeers() []peer.ID {
	n.links.Lock()
	defer n.links.Unlock()
	peers := slices.Clone(n.links.full)
	for _, id := range n.links.callers {
		if !slices.Contains(peers, id) {
			peers = append(peers, id)
		}
	}
	return peers
}

func (n *core) lightPeers() []peer.ID {
	n.links.Lock()
	defer n.links.Unlock()
	return n.links.light
}

// watchWantedLinks finds the dead ones among links that the node asks nothing of.
func (n *core) watchWantedLinks() {
	n.links.Lock()
	wanted := slices.Sorted(maps.Keys(n.links.wanted))
	n.links.Unlock()
	for _, id := range n.connected(wanted) {
		n.watchLink(id)
	}
}

func (n *core) allLinked() bool {
	n.links.Lock()
	defer n.links.Unlock()
	for id := range n.links.wanted {
		if !n.isConnected(id) && !n.guard.banned(id) {
			return false
		}
	}
	return true
}

func (n *core) isConnected(id peer.ID) bool {
	return n.host.Network().Connectedness(id) == network.Connected
}

func (n *core) connected(ids []peer.ID) []peer.ID {
	return slices.DeleteFunc(slices.Clone(ids), func(id peer.ID) bool { return !n.isConnected(id) })
}
