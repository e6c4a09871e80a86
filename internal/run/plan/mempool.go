package plan

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/blobs"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// checkGroupKeys refuses the keys on how groups travel where none do.
func (p *Plan) checkGroupKeys() error {
	s := p.Scenario
	gossiped := p.Route.Links.GroupTopics
	spread := gossiped || p.Route.Links.GroupMessages
	for _, asked := range []struct {
		key        string
		set, taken bool
	}{{"custody.headers", s.Custody.Headers, spread}, {"mempool", s.Mempool != nil, spread}, {"gossip.partial", s.Gossip.Partial, gossiped}} {
		if asked.set && !asked.taken {
			return s.Errorf(asked.key, "the route %s gossips no groups; leave it out, or use route: custody", p.Route.Name)
		}
	}
	if _, has := scheme.AsCellular(p.Scheme); s.Gossip.Partial && !has {
		return s.Errorf("gossip.partial", "the symbols of the scheme %s are not made of cells; leave it out, or set tree.scheme to peerdas", s.Tree.Scheme.Name())
	}
	attacked := slices.ContainsFunc(s.Phases, func(phase scenario.Phase) bool { return len(phase.Attacks) > 0 })
	if s.Mempool != nil && s.Mempool.Private == 0 && attacked {
		p.Notes = append(p.Notes, fmt.Sprintf("in a block that the producer attacks, 1 of the %d blobs is private: nobody can hide what is in the mempool", s.Payload.Blobs))
	}
	return nil
}

func (p *Plan) genesisMempool() *chain.Mempool {
	m := p.Scenario.Mempool
	if m == nil {
		return nil
	}
	return &chain.Mempool{Blobs: p.Scenario.Payload.Blobs, Known: m.Known, Fetch: m.Fetch}
}

func (p *Plan) fitsMempool(genesis chain.Genesis) bool {
	own := p.genesisMempool()
	if own == nil || genesis.Mempool == nil {
		return own == genesis.Mempool
	}
	return *own == *genesis.Mempool
}

// fetchingTime is the longest that a node waits for its mempool.
func (p *Plan) fetchingTime() time.Duration {
	if p.Scenario.Mempool == nil {
		return 0
	}
	return time.Duration(p.Scenario.Payload.Blobs) * p.Scenario.Mempool.Fetch
}

// spareKnownCells takes those that nodes have beforehand off some loads. Whole groups are sent all the same.
func (p *Plan) spareKnownCells(loads *route.Loads) {
	m := p.Scenario.Mempool
	if m == nil || !p.Scenario.Gossip.Partial {
		return
	}
	public := 1 - float64(m.Private)/float64(p.Scenario.Payload.Blobs)
	lacking := 1 - public*m.Known
	for _, load := range []*route.Load{&loads.Producer, &loads.Full, &loads.Light} {
		load.Up *= lacking
		load.Down *= lacking
	}
}

// chooseBlobs settles the payloads of payload.blobs.
func (p *Plan) chooseBlobs() {
	count, m := p.Scenario.Payload.Blobs, p.Scenario.Mempool
	payload := func(private int) func() []byte {
		return sync.OnceValue(func() []byte { return blobs.Payload(count, private) })
	}
	switch {
	case m == nil:
		p.blobs = payload(0)
	case m.Private > 0:
		p.blobs = payload(m.Private)
	default:
		p.blobs = payload(0)
		p.attackedBlobs = payload(1)
	}
}

// Attacked is Opaque for a block that the producer attacks. Nodes could make one of public blobs without it, so one blob is private.
func (p *Plan) Attacked(slot uint64) ([]byte, error) {
	if p.attackedBlobs != nil {
		return p.attackedBlobs(), nil
	}
	return p.Opaque(slot)
}
