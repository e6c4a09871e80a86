package chain_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/scheme/uncoded"
)

func withMempool(m *chain.Mempool) chain.Genesis {
	g := genesis()
	g.Coins, g.Mempool = nil, m
	g.Shape.SymbolSize = 1 << 15 // four blobs fit
	g.Route, g.Custody = chain.Subnets, &chain.Custody{Groups: 8, PerNode: 2, Copies: 2}
	return g
}

func TestEveryMempoolValueIsInTheIDAndTheFile(t *testing.T) {
	seen := map[chain.Hash]bool{}
	for _, m := range []*chain.Mempool{nil, {Blobs: 1}, {Blobs: 4}, {Blobs: 1, Known: 0.5}, {Blobs: 1, Fetch: time.Millisecond}} {
		g := withMempool(m)
		id := chainOf(g).ID()
		if again := must(chain.ParseGenesis(must(g.Marshal()))); seen[id] || !reflect.DeepEqual(again, g) {
			t.Errorf("%+v has the ID of another genesis, or is read as %+v", m, again.Mempool)
		}
		seen[id] = true
	}
}

func TestImpossibleMempoolsAndCellsAreRefused(t *testing.T) {
	for want, edit := range map[string]func(*chain.Genesis){
		"mempool.blobs: 5 is not between 1 and 4": func(g *chain.Genesis) { g.Mempool.Blobs = 5 },
		"mempool.known: 1.5":                      func(g *chain.Genesis) { g.Mempool.Known = 1.5 },
		"mempool.fetch":                           func(g *chain.Genesis) { g.Mempool.Fetch = -1 },
		"mempool: it needs custody":               func(g *chain.Genesis) { g.Custody = nil },
		"are not made of cells":                   func(g *chain.Genesis) { g.Gossip.Partial = true },
		"go to the mesh alone":                    func(g *chain.Genesis) { g.Gossip.Partial, g.Gossip.FloodPublish = true, true },
	} {
		g := withMempool(&chain.Mempool{Blobs: 1})
		g.Gossip = new(chain.DefaultGossip())
		edit(&g)
		_, err := chain.New(g, must(uncoded.New(g.Shape)))
		wantError(t, err, want)
	}
}
