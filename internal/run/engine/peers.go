package engine

import (
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// link tells members whom to dial, at their present addresses.
func (n *network) link(members []*member) {
	for _, m := range members {
		if running := m.running(); running != nil {
			running.SetPeers(n.peersFor(m))
		}
	}
}

func (n *network) peersFor(m *member) (peers node.Peers) {
	for _, ledger := range n.ledger {
		peers.Ledger = ledger.info().Addrs
	}
	switch m.role {
	case report.OracleNode:
		peers.Producer, peers.Full = n.producer.info().Addrs, infos(n.full)
	case report.FullNode:
		n.addHubs(&peers, m)
		n.addSybils(&peers, m)
	case report.LightNode:
		return n.peersForLight(m)
	}
	return peers
}

func (n *network) addHubs(peers *node.Peers, m *member) {
	p, _ := n.sybilsAbout()
	producer, full := hubsOf(p, m)
	if producer {
		peers.Producer = n.producer.info().Addrs
	}
	for _, number := range full {
		peers.Full = append(peers.Full, n.full[number].info())
	}
}

func (n *network) peersForLight(m *member) (peers node.Peers) {
	n.mu.Lock()
	light := n.light
	lightPeers := m.lightPeers
	posers := n.posers
	accomplices := n.accomplices
	n.mu.Unlock()
	if len(posers) > 0 {
		peers.Full = append(peers.Full, posers[m.number%len(posers)])
	}
	if which, linked := n.plan.Accomplice(m.number, len(accomplices)); linked {
		peers.Full = append(peers.Full, accomplices[which])
	}
	n.addHubs(&peers, m)
	for _, number := range lightPeers {
		peers.Light = append(peers.Light, light[number].info())
	}
	n.addSybils(&peers, m)
	return peers
}

func (n *network) addSybils(peers *node.Peers, m *member) {
	n.mu.Lock()
	p := n.linking
	sybils := n.sybils
	picked := m.sybilPeers
	n.mu.Unlock()
	if p.Flat() && len(sybils) > 0 {
		picked = p.Dials(m.role, m.number).Sybils
	}
	for _, number := range picked {
		peers.Light = append(peers.Light, sybils[number].Info())
	}
}

func infos(members []*member) (all []peer.AddrInfo) {
	for _, m := range members {
		all = append(all, m.info())
	}
	return all
}
