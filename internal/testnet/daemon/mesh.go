package daemon

import (
	"cmp"
	"fmt"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/testnet/neighbours"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/sampling"
)

// Flat reports whether a network has no hubs.
func Flat(c *chain.Chain, links route.Links) bool {
	return c.SharedGenesis().Peers > 0 && links.Keepers > 0
}

func ruleOf(c *chain.Chain, links route.Links) neighbours.Rule {
	genesis := c.SharedGenesis()
	rule := neighbours.Rule{Peers: genesis.Peers}
	if Flat(c, links) {
		rule.Mesh = cmp.Or(genesis.Gossip, new(chain.DefaultGossip())).Mesh
		rule.Custody = sampling.Custody{Groups: genesis.Custody.Groups, PerNode: genesis.Custody.PerNode}
	}
	return rule
}

func (d *daemon) self() neighbours.Node {
	return neighbours.Node{ID: d.host.ID(), Role: d.role.Name, Groups: d.draw.Groups}
}

// fitMaxPeers makes room for the genesis's links, and for as many that linger.
func (f *Flags) fitMaxPeers(peers int, given bool) error {
	switch {
	case f.maxPeers < 1:
		return fmt.Errorf("--max-peers: %d leaves no room; use 1 or more", f.maxPeers)
	case !given:
		f.maxPeers = max(f.maxPeers, 2*peers)
	case f.maxPeers < peers:
		return fmt.Errorf("--max-peers: %d is less than the genesis's %d peers; raise it, or leave it out", f.maxPeers, peers)
	}
	return nil
}

// livesOnKeepers reports whether the node is one that may do without a full node.
func (d *daemon) livesOnKeepers() bool {
	return d.role.Name == report.LightNode && d.rule.Custody.Groups > 0
}

// unkeptGroups counts the groups that such a node may sample, and that none of its peers keeps.
func (d *daemon) unkeptGroups() int {
	if !d.livesOnKeepers() {
		return 0
	}
	sampled := sets.Upto(d.rule.Custody.Groups)
	if d.draw.Custom == registry.Custody {
		sampled = d.rule.Groups(d.self())
	}
	return len(d.rule.Unkept(sampled, d.members()))
}
