package chain_test

import (
	"crypto/ed25519"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
)

const gossipText = `"gossip": {"mesh": 8, "mesh_low": 6, "mesh_high": 12, "lazy": 7, "factor": 0.25, "heartbeat": "700ms",
	"windows": 5, "queue": 600, "idontwant": 1024, "flood_publish": true}, "peers": 70`

func parseWith(keys string) (chain.Genesis, error) {
	return chain.ParseGenesis([]byte(strings.Replace(genesisText, `"history": 64`, `"history": 64, `+keys, 1)))
}

func meshed() chain.Genesis { return must(parseWith(gossipText)) }

func TestGossipKeysAreRead(t *testing.T) {
	want := chain.Gossip{
		Mesh: 8, MeshLow: 6, MeshHigh: 12, Lazy: 7, Factor: 0.25, Heartbeat: 700 * time.Millisecond, Windows: 5, Queue: 600, IDontWant: 1024, FloodPublish: true,
	}
	if g := meshed(); *g.Gossip != want || g.Peers != 70 {
		t.Errorf("read %+v and %d peers", *g.Gossip, g.Peers)
	}
}

func TestGenesisWithoutGossipKeysKeepsItsIDAndFile(t *testing.T) {
	g := meshed()
	g.Gossip, g.Peers = nil, 0
	if chainOf(g).ID() != chainOf(genesis()).ID() || string(must(g.Marshal())) != genesisText {
		t.Errorf("wrote\n%s", must(g.Marshal()))
	}
}

func TestEveryGossipValueIsInTheIDAndTheFile(t *testing.T) {
	all := []chain.Genesis{genesis(), meshed(), must(parseWith(`"peers": 70`)), must(parseWith(`"peers": 71`))}
	for _, gossip := range []chain.Gossip{chain.DefaultGossip(), *meshed().Gossip, {Mesh: 1, MeshLow: 1, MeshHigh: 1, Windows: 1}} {
		g := genesis()
		g.Gossip = &gossip
		all = append(all, g)
	}
	for i := range leaves(reflect.ValueOf(meshed().Gossip)) {
		g := meshed()
		switch v := leaves(reflect.ValueOf(g.Gossip))[i]; {
		case v.CanInt():
			v.SetInt(v.Int() + 1)
		case v.CanFloat():
			v.SetFloat(1.0 / 3)
		default:
			v.SetBool(!v.Bool())
			g.Gossip.FloodPublish = false // it does not go with Partial
		}
		all = append(all, g)
	}
	seen := map[chain.Hash]bool{}
	for _, g := range all {
		id := chainOf(g).ID()
		if seen[id] {
			t.Errorf("%+v and %d peers have the ID of another genesis", g.Gossip, g.Peers)
		}
		seen[id] = true
		if again := must(chain.ParseGenesis(must(g.Marshal()))); !reflect.DeepEqual(again, g) {
			t.Errorf("wrote %+v, read %+v", g.Gossip, again.Gossip)
		}
	}
}

func TestGossipIDIgnoresSpelling(t *testing.T) {
	id := func(edits ...string) chain.Hash {
		return chainOf(must(parseWith(strings.NewReplacer(edits...).Replace(gossipText)))).ID()
	}
	if id("0.25", "0") != id("0.25", "-0.0", "700ms", "0.7s") {
		t.Error("the same values have another ID")
	}
}

func TestGossipLimits(t *testing.T) {
	for _, c := range []struct {
		key, old string
		// The first two are allowed.
		values [4]string
	}{
		{"peers", "70", [4]string{"0", "10000", "-1", "10001"}},
		{"mesh_low", "6", [4]string{"1", "8", "0", "9"}},
		{"mesh_high", "12", [4]string{"8", "20000", "7", "20001"}},
		{"lazy", "7", [4]string{"0", "10000", "-1", "10001"}},
		{"factor", "0.25", [4]string{"0", "1", "-0.1", "1.1"}},
		{"heartbeat", `"700ms"`, [4]string{`"0s"`, `"24h"`, `"-1ns"`, `"24h1ns"`}},
		{"windows", "5", [4]string{"1", "1000", "0", "1001"}},
		{"queue", "600", [4]string{"0", "1048576", "-1", "1048577"}},
		{"idontwant", "1024", [4]string{"0", "17179869184", "-1", "17179869185"}},
		{"mesh", "8", [4]string{"6", "12", "0", "10001"}},
	} {
		for i, value := range c.values {
			key := fmt.Sprintf("%q: ", c.key)
			_, err := parseWith(strings.Replace(gossipText, key+c.old, key+value, 1))
			if i >= 2 {
				wantError(t, err, c.key+": ")
			} else if err != nil {
				t.Errorf("%s%s: %v", key, value, err)
			}
		}
	}
	_, err := parseWith(strings.Replace(gossipText, `"mesh": 8, `, "", 1))
	wantError(t, err, `key "mesh" is missing`)
	g := meshed()
	g.Gossip.Factor = math.NaN()
	_, err = g.Marshal()
	wantError(t, err, "gossip.factor: NaN")
}

func TestSideChainRefusesGossipKeys(t *testing.T) {
	key := func(b byte) ed25519.PublicKey { return slices.Repeat([]byte{b}, ed25519.PublicKeySize) }
	for _, g := range []chain.Genesis{must(parseWith(`"peers": 70`)), must(parseWith(strings.TrimSuffix(gossipText, `, "peers": 70`)))} {
		g.Oracle = &chain.Oracle{Ledger: key(1), Nodes: []ed25519.PublicKey{key(2)}, Quorum: 1, Symbols: 1}
		_, err := g.Marshal()
		wantError(t, err, "leave out gossip and peers")
	}
}

func TestChainSharesNoGossip(t *testing.T) {
	given := meshed()
	c := chainOf(given)
	given.Gossip.Mesh++
	c.Genesis().Gossip.Lazy++
	if !reflect.DeepEqual(c.Genesis(), meshed()) {
		t.Error("a caller changed the chain's gossip")
	}
}
