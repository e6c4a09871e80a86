package plan

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// links returns the different links that the nodes of a role may have.
func (p *Plan) links(role string) []scenario.Link {
	nodes := map[string]int{"producer": 1, "full": p.Scenario.Nodes.Full, "light": p.LightNodes(), "oracle": p.OracleNodes()}[role]
	if !p.Setting.ShapedLinks || nodes == 0 {
		return nil
	}
	network := p.Scenario.Network
	links := []scenario.Link{network.LinkOf(role, network.ClassOf(role, nodes-1, nodes, false))}
	for i, class := range network.Classes {
		if class.Role == role {
			links = append(links, network.LinkOf(role, i))
		}
	}
	return links
}

// linksWith is links, but for those of light nodes with another Keeping.
func (p *Plan) linksWith(k *Keeping, role string) (links []scenario.Link) {
	if role != "light" || len(p.Keepings) == 1 || !p.Setting.ShapedLinks {
		return p.links(role)
	}
	for _, class := range k.classes {
		links = append(links, p.Scenario.Network.LinkOf(role, class))
	}
	return links
}

// worstPath has the longest delay and the most loss between any two nodes.
func (p *Plan) worstPath() (delay time.Duration, loss float64, slowStart bool) {
	var latency, jitter time.Duration
	for _, role := range []string{"producer", "full", "light", "oracle"} {
		for _, link := range p.links(role) {
			latency, jitter = max(latency, *link.Latency), max(jitter, *link.Jitter)
			loss, slowStart = max(loss, link.Lost()), slowStart || link.StartsSlowly()
		}
	}
	if regions := p.Scenario.Network.Regions; len(regions) > 0 && p.Setting.ShapedLinks {
		latency = 2*latency + slices.Max(slices.Concat(regions.Latencies()...))
	}
	return latency + jitter, loss, slowStart
}

func (p *Plan) longestDelay() time.Duration {
	delay, _, _ := p.worstPath()
	return delay
}

// Lossy reports whether some link loses packets. No deadline is then sure to be met.
func (p *Plan) Lossy() bool {
	_, loss, _ := p.worstPath()
	return loss > 0
}

// congestionTime is what loss and slow start add to some transfers that follow each other.
func (p *Plan) congestionTime(transfers ...int) time.Duration {
	delay, loss, slowStart := p.worstPath()
	var seconds float64
	for _, bytes := range transfers {
		seconds += memnet.TransferTime(max(bytes, 1), 2*delay, loss, slowStart).Seconds()
	}
	return bounded(seconds)
}

// bounded keeps the sums and multiples of a time within a Duration.
func bounded(seconds float64) time.Duration {
	const longest = 365 * 24 * time.Hour
	return time.Duration(min(seconds, longest.Seconds()) * float64(time.Second))
}

// workTime is how long one block keeps links and processors busy, at worst.
func (p *Plan) workTime() time.Duration {
	return p.sendingTime() + p.congestionTime(p.Estimate.Transfers...) + p.chargedTime()
}

// SampleBytes is about the size of an average light node's samples of a block.
func (p *Plan) SampleBytes() int { return p.drawBytes(p.Sampling) }

// mostSampleBytes is that of the light nodes with the most samples.
func (p *Plan) mostSampleBytes() int { return p.drawBytes(p.LargestKeeping().Sampling) }

func (p *Plan) drawBytes(draw sampling.Tolerant) int {
	return p.Scheme.BatchSize(draw.Draw(rand.NewPCG(0, 0)))
}

// CodedBytes is the size of all symbols of a block.
func (p *Plan) CodedBytes() int { return p.Scheme.BatchSize(sets.Upto(scheme.Symbols(p.Scheme))) }

// sendingTime is how long the busiest link needs for one block, at worst.
func (p *Plan) sendingTime() time.Duration { return p.busiest(p.mostLoads).time }

// mostLoads is the most that a block has nodes send and receive.
func (p *Plan) mostLoads(k *Keeping) route.Loads {
	light, full := float64(p.Samplers()), float64(p.Scenario.Nodes.Full)
	samples := float64(k.Sampling.Count * p.Scheme.MaxSampleSize())
	block := float64(p.CodedBytes())
	gossip := float64(p.Scheme.MaxProofSize() + 2*p.Scheme.RootSize())
	fullLinks := float64(p.FullLinks())
	chatter := (fullLinks + float64(p.LightLinks(k))) * gossip
	perFull := light*fullLinks/full*(samples+gossip) + full*block
	fetchers := full
	if peers := float64(p.Peers()); p.Flat() {
		fetchers = min(full, float64(p.FullLinks()+1))
		perFull = min(peers, light)*(samples+gossip) + fetchers*block
	}

	most := k.Estimate.Extra
	most.Producer.Up += fetchers * block
	if p.Route.Links.Producer {
		most.Producer.Up += light * samples
	}
	most.Full.Up += perFull
	most.Full.Down += perFull
	most.Light.Up += fullLinks*samples + chatter
	most.Light.Down += samples + chatter
	return most
}

// load is the bytes that one node of a role sends and receives.
type load struct {
	role string
	route.Load
}

// byRole gives oracle nodes the load of the light nodes whose place they take.
func byRole(l route.Loads) []load {
	return []load{{"producer", l.Producer}, {"full", l.Full}, {"light", l.Light}, {"oracle", l.Light}}
}

// bottleneck is the link that needs longest for its load.
type bottleneck struct {
	role, direction string
	bytes           float64
	time            time.Duration
}

// busiest holds the loads of each Keeping against the links of its own light nodes, and of all other roles.
func (p *Plan) busiest(loadsOf func(*Keeping) route.Loads) (worst bottleneck) {
	consider := func(role, direction string, bytes, rate float64) {
		if rate == 0 {
			return
		}
		if needs := bounded(bytes / rate); needs > worst.time {
			worst = bottleneck{role, direction, bytes, needs}
		}
	}
	for _, k := range p.Keepings {
		for _, load := range byRole(loadsOf(k)) {
			for _, link := range p.linksWith(k, load.role) {
				consider(load.role, "up", load.Up, *link.Up)
				consider(load.role, "down", load.Down, *link.Down)
			}
		}
	}
	return worst
}

// Limited reports whether bytes may have to wait for a link: for its bandwidth, or for TCP's window.
func (p *Plan) Limited() bool {
	_, loss, slowStart := p.worstPath()
	return p.sendingTime() > 0 || loss > 0 || slowStart
}

// roundTrips is how many a reply takes on a new stream, while yamux doubles its window.
func roundTrips(bytes int) float64 {
	const firstWindow = 256 << 10
	return 1 + math.Log2(1+float64(bytes)/firstWindow) + float64(bytes)/memnet.SendBufferSize
}

// relayTime is how long delays alone can keep a block from a light node that needs a full node's copy.
func (p *Plan) relayTime() time.Duration {
	const headerAndRequests = 3
	parts := 1 + (scheme.Base(p.Scheme).N-1)/wire.PartSymbols(p.Scheme) + 1
	trips := headerAndRequests + float64(parts)*roundTrips(p.CodedBytes()/parts) + roundTrips(max(p.mostSampleBytes(), p.Scheme.MaxProofSize()))
	// Those count as the first two of the route's transfers.
	for _, bytes := range p.Estimate.Transfers[min(2, len(p.Estimate.Transfers)):] {
		trips += roundTrips(bytes)
	}
	return time.Duration(2 * trips * float64(p.longestDelay()))
}

// LinkingTime is how long the handshakes of all nodes may take, at worst.
func (p *Plan) LinkingTime() time.Duration {
	const delays = 20
	return delays*p.longestDelay() + p.busiest(p.linkingLoads).time + p.congestionTime(slices.Repeat([]int{0}, delays/2)...)
}

func (p *Plan) linkingLoads(k *Keeping) route.Loads {
	const perLink = 8e3
	hub := perLink * float64(p.Samplers()+p.Scenario.Nodes.Full)
	leaf := perLink * float64(2+p.FullLinks()+p.LightLinks(k))
	if p.Flat() {
		hub = leaf
	}
	return route.Loads{Producer: route.Load{Up: hub, Down: hub}, Full: route.Load{Up: hub, Down: hub}, Light: route.Load{Up: leaf, Down: leaf}}
}

// LightLinks is about how many other light nodes each of a Keeping is linked to, whichever of them dials.
func (p *Plan) LightLinks(k *Keeping) int {
	if p.Peers() > 0 {
		return min(p.Peers(), p.LightNodes())
	}
	return 2*p.Scenario.Network.Topology.LightLinks + min(p.LightNodes(), k.Custody.PerNode*p.GroupLinks())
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
	work += light * time.Duration(p.Gossip().Mesh) * perSentByte * time.Duration(p.MeanGossipedBytes())
	if transfers := p.Scenario.Payload.Transfers; transfers != nil {
		work += coders * perSignature * time.Duration(*transfers)
	}
	return work
}

// RequestTime is how long delays can keep a light node's first request from the producer: two hops of the header, and one back.
func (p *Plan) RequestTime() time.Duration { return 3 * p.longestDelay() }
