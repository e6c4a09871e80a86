package plan

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	// tripsPerTimeout is how many one-way delays fit into a default sample timeout.
	// A large block takes dozens, while yamux widens its window.
	tripsPerTimeout = 160
	// workPerTimeout is how many times a block's work fits into one. A light node
	// turns to full nodes after a quarter of the timeout.
	workPerTimeout = 8

	minHistory     = 16
	watchedHistory = 64
)

func (p *Plan) chooseTiming() error {
	asked, usual := p.Scenario.Timing, p.usualTiming()
	p.Timing.BlockTime = cmp.Or(asked.BlockTime, usual.BlockTime)
	p.Timing.SampleTimeout = cmp.Or(asked.SampleTimeout, usual.SampleTimeout)
	p.Timing.FraudWindow = cmp.Or(asked.FraudWindow, p.Timing.SampleTimeout*3/2)

	p.History = minHistory
	if p.Setting.Watched {
		p.History = watchedHistory
	}
	for _, phase := range p.Scenario.Phases {
		// Nodes that join or come back must still find the whole phase.
		if phase.Join.Light > 0 || len(phase.Events) > 0 {
			p.History = max(p.History, phase.Blocks+minHistory)
		}
	}
	p.History = cmp.Or(asked.History, p.History)
	return nil
}

// usualTiming leaves an honest block the time that it needs at the network's size.
func (p *Plan) usualTiming() chain.Timing {
	blockTime, timeout := time.Second, 4*time.Second
	switch {
	case p.Setting.Watched:
		blockTime, timeout = 2*time.Second, 6*time.Second
	case p.Setting.RealClock:
		blockTime = 100 * time.Millisecond
	}
	delay, work := p.longestDelay(), p.sendingTime()
	if p.Setting.RealClock {
		work += p.computingTime()
		// Other programs share the machine, and a longer timeout costs a run only once.
		timeout = max(timeout, 3*workPerTimeout*work)
	}
	const step = 50 * time.Millisecond
	return chain.Timing{
		BlockTime:     max(blockTime, 2*work, 8*delay).Round(step),
		SampleTimeout: max(timeout, tripsPerTimeout*delay+workPerTimeout*work).Round(step),
	}
}

// Roomy reports whether links and timing let every message of an honest node meet its deadline.
func (p *Plan) Roomy() bool {
	needed := tripsPerTimeout/4*p.longestDelay() + workPerTimeout/2*p.sendingTime()
	return p.Timing.SampleTimeout >= needed && p.Timing.FraudWindow >= p.Timing.SampleTimeout/2 &&
		p.Timing.BlockTime >= p.sendingTime()
}

// links returns the different links that the nodes of a role may have.
func (p *Plan) links(role string, nodes int) []scenario.Link {
	if !p.Setting.ShapedLinks || nodes == 0 {
		return nil
	}
	network := p.Scenario.Network
	links := []scenario.Link{network.LinkOf(role, nodes-1, nodes)}
	for _, class := range network.Classes {
		if class.Role == role {
			network.Classes = []scenario.Class{{Role: role, Count: 1, Link: class.Link}}
			links = append(links, network.LinkOf(role, 0, nodes))
		}
	}
	return links
}

func (p *Plan) longestDelay() time.Duration {
	var latency, jitter time.Duration
	for role, nodes := range map[string]int{"producer": 1, "full": p.Scenario.Nodes.Full, "light": p.LightNodes(), "oracle": p.OracleNodes()} {
		for _, link := range p.links(role, nodes) {
			latency, jitter = max(latency, *link.Latency), max(jitter, *link.Jitter)
		}
	}
	return latency + jitter
}

// SampleBytes is about the size of one light node's samples of a block.
func (p *Plan) SampleBytes() int {
	return p.Scheme.BatchSize(p.Sampling.Draw(rand.NewPCG(0, 0)))
}

// CodedBytes is the size of all symbols of a block.
func (p *Plan) CodedBytes() int {
	all := make([]int, scheme.Symbols(p.Scheme))
	for i := range all {
		all[i] = i
	}
	return p.Scheme.BatchSize(all)
}

// sendingTime is how long the busiest link needs for one block, at worst.
func (p *Plan) sendingTime() time.Duration {
	light, full := float64(p.Samplers()), float64(p.Scenario.Nodes.Full)
	samples := float64(p.Sampling.Count * p.Scheme.MaxSampleSize())
	block := float64(p.CodedBytes())
	gossip := float64(p.Scheme.MaxProofSize() + 2*p.Scheme.RootSize())
	fullLinks := float64(p.FullLinks())
	chatter := (fullLinks + 2*float64(p.Scenario.Network.Topology.LightLinks)) * gossip
	perFull := light*fullLinks/full*(samples+gossip) + full*block

	var seconds float64
	for _, load := range []struct {
		role     string
		nodes    int
		up, down float64
	}{
		{"producer", 1, light*samples + full*block, 0},
		{"full", int(full), perFull, perFull},
		{"light", p.LightNodes(), fullLinks*samples + chatter, samples + chatter},
		{"oracle", p.OracleNodes(), fullLinks*samples + chatter, samples + chatter},
	} {
		for _, link := range p.links(load.role, load.nodes) {
			if *link.Up > 0 {
				seconds = max(seconds, load.up / *link.Up)
			}
			if *link.Down > 0 {
				seconds = max(seconds, load.down / *link.Down)
			}
		}
	}
	return time.Duration(seconds * float64(time.Second))
}

// computingTime is a cautious guess at one block's work for all nodes, on two cores.
func (p *Plan) computingTime() time.Duration {
	const (
		perLightNode = 1500 * time.Microsecond
		perSignature = 50 * time.Microsecond
		perSentByte  = 8 * time.Nanosecond
		perHashByte  = 2 * time.Nanosecond
	)
	light, coders := time.Duration(p.Samplers()), time.Duration(1+p.Scenario.Nodes.Full)
	hashed := time.Duration(scheme.Base(p.Scheme).Variables * p.Scheme.Spec().SymbolSize)
	work := light*(perLightNode+perSentByte*time.Duration(p.SampleBytes())) +
		coders*(perHashByte*hashed+perSentByte*time.Duration(p.CodedBytes()))
	if transfers := p.Scenario.Payload.Transfers; transfers != nil {
		work += coders * perSignature * time.Duration(*transfers)
	}
	return work
}
