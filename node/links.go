package node

import (
	"context"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/net/meter"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

const protectTag = "pcmtnet"

// links holds the connections that the machine has been told of, and where its peers are.
type links struct {
	wanted map[peer.ID]peer.AddrInfo
	conns  map[peer.ID][]conn
	// closed is the bytes that connections brought which are no more.
	closed int64
}

type conn struct {
	network.Conn
	// meter is nil if the host has none.
	meter meter.Meter
}

func newLinks() links { return links{conns: map[peer.ID][]conn{}} }

// SetPeers replaces the peers that the node dials. It cuts no link.
func (n *core) SetPeers(peers Peers) {
	producer, ledger := n.machine.Sources()
	known := map[peer.ID]peer.AddrInfo{}
	list := func(infos ...peer.AddrInfo) (ids []peer.ID) {
		for _, info := range infos {
			if _, repeated := known[info.ID]; !repeated {
				known[info.ID] = info
			}
			ids = append(ids, info.ID)
		}
		return ids
	}
	named := role.Peers{Producer: len(peers.Producer) > 0, Ledger: len(peers.Ledger) > 0 && ledger != producer}
	if named.Producer {
		list(peer.AddrInfo{ID: producer, Addrs: peers.Producer})
	}
	if named.Ledger {
		list(peer.AddrInfo{ID: ledger, Addrs: peers.Ledger})
	}
	named.Full = list(peers.Full...)
	named.Light = list(peers.Light...)
	n.call(func() {
		before := n.links.wanted
		n.links.wanted = map[peer.ID]peer.AddrInfo{}
		for _, id := range n.machine.SetPeers(named) {
			n.links.wanted[id] = known[id]
			n.host.ConnManager().Protect(id, protectTag)
			delete(before, id)
		}
		for id := range before {
			n.host.ConnManager().Unprotect(id, protectTag)
		}
	})
}

func (n *core) startLinks() {
	watcher := &network.NotifyBundle{
		ConnectedF:    func(_ network.Network, c network.Conn) { n.onConnected(c) },
		DisconnectedF: func(_ network.Network, c network.Conn) { n.onDisconnected(c) },
	}
	n.host.Network().Notify(watcher)
	context.AfterFunc(n.ctx, func() { n.host.Network().StopNotify(watcher) })
	for _, c := range n.host.Network().Conns() {
		n.onConnected(c)
	}
}

func (n *core) onConnected(c network.Conn) {
	id := c.RemotePeer()
	n.spawn(n.stepOn(func() role.Input {
		others := n.links.conns[id]
		if c.IsClosed() || slices.ContainsFunc(others, func(other conn) bool { return other.Conn == c }) {
			return nil
		}
		fresh := conn{Conn: c}
		c.As(&fresh.meter)
		n.links.conns[id] = append(others, fresh)
		for _, old := range others {
			n.closeIfDead(old, c)
		}
		return role.LinkUp{Peer: id}
	}))
}

func (n *core) onDisconnected(c network.Conn) {
	id := c.RemotePeer()
	n.spawn(n.stepOn(func() role.Input {
		var left []conn
		for _, other := range n.links.conns[id] {
			if other.Conn != c {
				left = append(left, other)
			} else if other.meter != nil {
				n.links.closed += other.meter.Reading().Received
			}
		}
		n.links.conns[id] = left
		if len(left) == 0 {
			delete(n.links.conns, id)
			n.traffic.unlinked(id)
		}
		return role.LinkDown{Peer: id, Last: len(left) == 0}
	}))
}

func (d driver) Dial(id peer.ID, limit time.Duration) {
	d.do(func() role.Input {
		d.mu.Lock()
		info := d.links.wanted[id]
		d.mu.Unlock()
		info.ID = id
		ctx, cancel := context.WithTimeout(d.ctx, limit)
		defer cancel()
		// Forced, or the swarm's growing backoff would outlast a healed partition.
		if err := d.host.Connect(network.WithForceDirectDial(ctx, "wanted peer"), info); err != nil {
			d.log.Debug("cannot reach a peer", zap.Stringer("peer", info), zap.Error(err))
			return role.Dialed{Peer: id, TimedOut: ctx.Err() != nil}
		}
		d.log.Info("linked", zap.Stringer("peer", id))
		return role.Dialed{Peer: id}
	})
}

// HangUp closes the present connections to a peer. Whichever side wants the link dials again.
func (d driver) HangUp(id peer.ID) {
	for _, c := range d.links.conns[id] {
		d.do(func() role.Input {
			_ = c.Close()
			return nil
		})
	}
}

func (d driver) Probe(id peer.ID) role.Stopper {
	ctx, cancel := context.WithCancel(d.ctx)
	for _, c := range d.links.conns[id] {
		d.do(func() role.Input {
			if answers(ctx, c) {
				return role.Probed{Peer: id}
			}
			return nil
		})
	}
	return cancelled(cancel)
}

// IsFull may also be called outside a step.
func (d driver) IsFull(id peer.ID) bool {
	protocols, _ := d.host.Peerstore().GetProtocols(id)
	return slices.Contains(protocols, wire.Await.ID())
}

func (d driver) ClaimOf(id peer.ID) wire.Claim {
	if d.custody == nil {
		return wire.Claim{}
	}
	protocols, _ := d.host.Peerstore().GetProtocols(id)
	return wire.ClaimOf(protocols, d.custody.Groups)
}

// announceGroups has identify tell every peer which groups the node keeps.
func (n *core) announceGroups() {
	if claim := n.machine.Claim().Protocol(); claim != "" {
		n.host.SetStreamHandler(claim, func(s network.Stream) { _ = s.Reset() })
	}
}

func (d driver) RoundTrip(id peer.ID) (longest time.Duration) {
	for _, c := range d.links.conns[id] {
		longest = max(longest, meter.RoundTrip(c.Conn))
	}
	return longest
}

func (d driver) Reading(id peer.ID) (role.Reading, bool) { return read(d.links.conns[id]) }

func (d driver) Received() int64 {
	total := d.links.closed
	for _, conns := range d.links.conns {
		reading, _ := read(conns)
		total += reading.Received
	}
	return total
}

func read(conns []conn) (sum role.Reading, metered bool) {
	for _, c := range conns {
		if c.meter != nil {
			reading := c.meter.Reading()
			sum.Received += reading.Received
			sum.Written += reading.Written
			sum.Delivered += reading.Delivered
			metered = true
		}
	}
	return sum, metered
}
