package plan

import (
	"cmp"
	"fmt"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
)

// Gossip is how the route's topics are gossiped.
func (p *Plan) Gossip() chain.Gossip { return p.Scenario.Gossip.Settings() }

// genesisGossip is nil for the default, so that such a genesis keeps its id.
func (p *Plan) genesisGossip() *chain.Gossip {
	if gossip := p.Gossip(); gossip != chain.DefaultGossip() {
		return &gossip
	}
	return nil
}

// TopicsHeartbeat is that of the route's gossip.
func (p *Plan) TopicsHeartbeat() time.Duration { return cmp.Or(p.Gossip().Heartbeat, p.Heartbeat()) }

// gossips reports whether the route's symbols travel by gossip.
func (p *Plan) gossips() bool { return p.Estimate.GossipedBytes > 0 && !p.Route.Links.GroupMessages }

func (p *Plan) slowestHeartbeat() time.Duration {
	if !p.gossips() {
		return p.Heartbeat()
	}
	return max(p.Heartbeat(), p.TopicsHeartbeat())
}

// Peers is about how many links each node has, or 0 where light nodes hang on full nodes.
func (p *Plan) Peers() int { return p.Scenario.Network.Topology.Peers }

// Flat reports whether the network has no hubs. Routes without keepers cannot do without them.
func (p *Plan) Flat() bool { return p.Peers() > 0 && p.Route.Links.Keepers > 0 }

func (p *Plan) fitsLinks(genesis chain.Genesis) bool {
	return *cmp.Or(genesis.Gossip, new(chain.DefaultGossip())) == p.Gossip() && genesis.Peers == p.Peers()
}

// TunedGossip reports whether the route gossips by other settings than the default ones.
func (p *Plan) TunedGossip() bool { return p.genesisGossip() != nil && p.gossips() }

// ShortQueues reports whether one block's groups can overflow a peer's queue.
func (p *Plan) ShortQueues() bool {
	queue := p.Gossip().Queue
	return p.TunedGossip() && p.HasGroups() && queue > 0 && queue < p.Custody.Groups
}

// chooseLinks says which keys the route has no use for, and which may cost it messages.
func (p *Plan) chooseLinks() error {
	p.graph = sync.OnceValue(p.drawGraph)
	if p.genesisGossip() != nil && !p.gossips() {
		note := fmt.Sprintf("gossip is ignored: the route %s gossips no groups", p.Route.Name)
		if p.Flat() && p.Scenario.Network.Topology.GroupLinks == nil {
			note += ", and takes only the mesh as the number of keepers that a node links to"
		}
		p.Notes = append(p.Notes, note)
	}
	if p.ShortQueues() {
		p.Notes = append(p.Notes, fmt.Sprintf(Warning+"gossip.queue holds %d messages and a block has %d groups, so some may be dropped", p.Gossip().Queue, p.Custody.Groups))
	}
	if p.Peers() == 0 || p.Flat() {
		return nil
	}
	if needed := p.hubLinks(); needed > p.Peers() {
		return p.Scenario.Errorf("network.topology.peers", "on the route %s a light node needs %d links to full nodes and the producer, which is more than %d; raise it, or lower full_links",
			p.Route.Name, needed, p.Peers())
	}
	p.Notes = append(p.Notes, fmt.Sprintf("network.topology.peers is the links of each light node; the producer and full nodes have all that the route %s needs", p.Route.Name))
	return nil
}

// hubLinks counts a light node's links to full nodes and the producer, in a network with hubs.
func (p *Plan) hubLinks() int {
	if p.Route.Links.Producer {
		return p.FullLinks() + 1
	}
	return p.FullLinks()
}
