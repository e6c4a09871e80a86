package plan

import (
	"cmp"
	"fmt"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/route"
)

const (
	// tripsPerTimeout is how many one-way delays fit into a default sample timeout.
	// A large block takes dozens, while yamux widens its window.
	tripsPerTimeout = 160
	// workPerTimeout is how many times a block's work fits into one.
	workPerTimeout = 8
	// fixedWaitsPerTimeout is how many times timing.ask_after fits into one.
	fixedWaitsPerTimeout = 4
)

func (p *Plan) chooseTiming() error {
	asked, usual := p.Scenario.Timing, p.usualTiming()
	p.Timing.BlockTime = cmp.Or(asked.BlockTime, usual.BlockTime)
	p.Timing.SampleTimeout = cmp.Or(asked.SampleTimeout, usual.SampleTimeout)
	p.Timing.FraudWindow = cmp.Or(asked.FraudWindow, p.Timing.SampleTimeout*3/2)

	p.Timing.AskAfter = asked.FixedWait()
	p.Timing.Retry = p.Scenario.Chain.Retry
	p.chooseHistory()
	if p.Timing.AskAfter >= p.Timing.SampleTimeout {
		p.Notes = append(p.Notes, fmt.Sprintf(Warning+"timing.ask_after is no shorter than the sample timeout of %s, so light nodes never turn to a second source in time",
			units.FormatDuration(p.Timing.SampleTimeout)))
	}
	least := func(k *Keeping) route.Loads { return k.Estimate.Least }
	if worst := p.busiest(least); worst.time > p.Timing.BlockTime {
		p.Notes = append(p.Notes, fmt.Sprintf(Warning+"the links cannot carry a block every %s: network.%s.%s needs %s for the %s of each",
			units.FormatDuration(p.Timing.BlockTime), worst.role, worst.direction, units.RoundDuration(worst.time), units.RoundSize(int64(worst.bytes))))
	}
	if slowest := max(p.Compute.Build, p.decodingTime(), p.verifyingTime(p.verified())); slowest > p.Timing.BlockTime {
		p.Notes = append(p.Notes, fmt.Sprintf(Warning+"nodes cannot keep up with a block every %s: compute charges one of them %s for each",
			units.FormatDuration(p.Timing.BlockTime), units.RoundDuration(slowest)))
	}
	return p.checkTiming()
}

// Warning begins a note that the user must not miss.
const Warning = "warning: "

// checkTiming refuses what no genesis takes.
func (p *Plan) checkTiming() error {
	const shortest, longest = time.Microsecond, 24 * time.Hour
	for _, t := range []struct {
		key   string
		value time.Duration
	}{{"block_time", p.Timing.BlockTime}, {"sample_timeout", p.Timing.SampleTimeout}, {"fraud_window", p.Timing.FraudWindow}} {
		switch key := "timing." + t.key; {
		case t.value < shortest && t.key != "fraud_window":
			return p.Scenario.Errorf(key, "%v is shorter than the %v that a genesis allows", t.value, shortest)
		case t.value > longest:
			return p.Scenario.Errorf("network", "these links need a %s of about %s, and a genesis allows 24h; make them faster, or set it",
				key, units.RoundDuration(t.value))
		}
	}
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
	delay, work := p.longestDelay(), p.workTime()
	if p.Setting.RealClock {
		work += p.computingTime()
		// Other programs share the machine, and a longer timeout costs a run only once.
		building, checking := p.costlyTime()
		blockTime, timeout = max(blockTime, building+checking), max(timeout, 3*workPerTimeout*work)+workPerTimeout/2*checking
	}
	const step = 50 * time.Millisecond
	timeout = max(timeout, fixedWaitsPerTimeout*p.Scenario.Timing.FixedWait())
	return chain.Timing{
		BlockTime:     max(blockTime, 2*work, 8*delay, 2*p.Compute.Build).Round(step),
		SampleTimeout: max(timeout, max(tripsPerTimeout*delay, p.relayTime()*3/2)+workPerTimeout*work).Round(step),
	}
}

// Roomy reports whether links and timing let every message of an honest node meet its deadline.
func (p *Plan) Roomy() bool {
	t, delay, sending, relay := p.Timing, p.longestDelay(), p.workTime(), p.relayTime()
	needed := max(tripsPerTimeout/4*delay, relay*4/3, time.Duration(8*roundTrips(p.mostSampleBytes())*float64(delay))) + workPerTimeout/2*sending
	// A light node may have to wait for its own first source, and then for its full node's.
	needed = max(needed, p.detour()+2*t.AskAfter)
	proving := p.detour() + relay + p.chargedTime()
	return t.SampleTimeout >= needed && t.FraudWindow >= max(t.SampleTimeout/2, proving) && t.BlockTime >= sending
}

// Heartbeat is that of the nodes' gossip.
func (p *Plan) Heartbeat() time.Duration { return wire.Heartbeat(2 * p.longestDelay()) }

// Lag is how long the machine may hold up an answer. On the real clock, all nodes of a run queue for its cores.
func (p *Plan) Lag() time.Duration {
	if !p.Setting.RealClock {
		return wire.VirtualLag
	}
	_, checking := p.costlyTime()
	return max(wire.RealLag, 2*p.computingTime()+checking)
}

// patience is how long the longest of links has a node wait in silence. What the machine adds is not the protocol's.
func (p *Plan) patience() time.Duration { return wire.Patience(2*p.longestDelay(), 0) }

// firstLull is how long it waits for its first source.
func (p *Plan) firstLull() time.Duration { return cmp.Or(p.Timing.AskAfter, p.patience()) }

// detour is how long a full node may wait before it turns to its last source.
func (p *Plan) detour() time.Duration {
	return p.firstLull() + time.Duration(max(0, p.Estimate.Lulls-1))*p.patience()
}

// AsksEarly reports whether a fixed wait has nodes ask for what is still on its way. What they download then hangs on a race.
func (p *Plan) AsksEarly() bool { return p.Timing.AskAfter > 0 && p.Timing.AskAfter < p.patience() }

// MeshTime is how long gossip takes to flow between nodes that have just begun to dial each other.
func (p *Plan) MeshTime() time.Duration { return 2*p.slowestHeartbeat() + p.LinkingTime() }

// RejoinTime is how long a node needs to redial, be meshed again and trust its gossip.
func (p *Plan) RejoinTime() time.Duration {
	return max(4*time.Second, time.Second+wire.SettleTime(p.slowestHeartbeat(), max(p.patience(), p.Lag()))+p.LinkingTime())
}

// LongestSilence is how long nodes that still have work may go without a word. It is longer than their routine catching up.
func (p *Plan) LongestSilence() time.Duration {
	const timeouts, blocksQueued = 12, 4
	return max(timeouts*p.Timing.SampleTimeout, 2*timeouts*p.Timing.BlockTime) + blocksQueued*(p.workTime()+p.relayTime()) + p.RejoinTime() + wire.OverturnTime(p.Timing)
}

// VerdictTime is how long a block takes to be judged, with time for its header to spread.
func (p *Plan) VerdictTime() time.Duration { return wire.VerdictTime(p.Timing) }

// PhaseTime runs from a phase's first block until its last is judged.
func (p *Plan) PhaseTime(phase *scenario.Phase) time.Duration {
	return time.Duration(phase.Blocks-1)*max(p.Timing.BlockTime, p.Compute.Build) + p.Compute.Build + p.VerdictTime()
}

// Span gives the start and end of an event, after its phase's first block.
func (p *Plan) Span(phase *scenario.Phase, e scenario.Event) (start, end time.Duration) {
	if e.For > 0 {
		return e.At, e.At + e.For
	}
	return e.At, max(p.PhaseTime(phase), e.At+p.VerdictTime())
}

// DialTime is how long a dial may take. It ends by itself unless the peer is out of reach.
func (p *Plan) DialTime() time.Duration { return 5*time.Second + p.LinkingTime() }
