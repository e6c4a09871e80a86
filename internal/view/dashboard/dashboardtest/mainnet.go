package dashboardtest

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// The made-up network of Mainnet.
const (
	LightNodes = 9000
	FullNodes  = 3000
	// SlowGroup reaches each keeper last.
	SlowGroup = 77

	groups  = 128
	regions = 12
)

// Mainnet returns a collector with one open block of a network of Ethereum's size. Node i of each role has its samples
// after 1 s and i times 400 µs. Full nodes have a stake of 9, and light nodes of 1. The last light node is down, and silent.
func Mainnet(layout scheme.Layout) *collector.Collector {
	custody := sampling.Custody{Groups: groups, PerNode: 8}
	places := collector.Places{Classes: []string{"supernodes"}}
	for i := range regions {
		places.Regions = append(places.Regions, fmt.Sprint("region ", i))
	}
	c := collector.NewCollector(collector.Config{
		Run:    report.Run{Scenario: "mainnet", Tree: layout.Spec(), Timing: report.Timing{BlockTime: 12, SampleTimeout: 4, FraudWindow: 4}},
		Layout: layout, History: 2, Custody: custody, Places: places, Route: registry.Routing{Links: route.Links{Keepers: 3}},
		Timing: chain.Timing{BlockTime: 12 * time.Second, SampleTimeout: 4 * time.Second, FraudWindow: 4 * time.Second},
	})
	start := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	c.Reveal(collector.Truth{Slot: 1, Announced: start, Phase: "honest", Forecast: collector.AllAccept})
	play := func(m collector.Member, number int, events ...node.Event) {
		m.Name = fmt.Sprint(m.Role, "-", number)
		c.Enrol(m)
		traffic := []node.Traffic{{Message: "header", Received: 500}, {Message: "custody", Sent: 1e6, Received: 1e6}, {Message: "gossip-control", Sent: 1e4}}
		c.SetState(collector.NodeState{Name: m.Name, Up: len(events) > 0, Traffic: traffic})
		for _, e := range events {
			e.Slot = 1
			e.At = start.Add(time.Second + time.Duration(number)*400*time.Microsecond)
			c.Record(m.Name, e)
		}
	}
	for i := range FullNodes {
		m := collector.Member{Role: report.FullNode, Weight: collector.WeightOf(9), Place: collector.Place{Region: i % regions}}
		play(m, i, node.Event{Kind: node.Kept, Groups: sets.Upto(groups)}, node.Event{Kind: node.Judged, Verdict: node.Decoded})
	}
	for i := range LightNodes {
		id := sha256.Sum256(fmt.Append(nil, i))
		m := collector.Member{
			Role: report.LightNode, ID: hex.EncodeToString(id[:]), Place: collector.Place{Region: i * regions / LightNodes, Class: -1},
			Sampling: sampling.Plan{Positions: scheme.Base(layout).N, Count: 8},
		}
		if i == LightNodes-1 {
			play(m, i)
			continue
		}
		own := custody.Of(id)
		play(m, i, kept(own), node.Event{Kind: node.Sampled, Positions: own}, node.Event{Kind: node.Judged, Verdict: node.Accepted})
	}
	return c
}

func kept(own []int) node.Event {
	e := node.Event{Kind: node.Kept, Groups: own, Ages: make([]time.Duration, len(own))}
	for i, group := range own {
		if group != SlowGroup {
			e.Ages[i] = 800 * time.Millisecond
		}
	}
	return e
}
