package role_test

import (
	"flag"
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
)

var (
	seeds     = flag.Int("seeds", 30, "how many disorderly networks to play")
	firstSeed = flag.Int("first", 0, "the seed of the first")
)

// disorder is one network whose inputs come in any order, twice or never, and whose nodes restart.
type disorder struct {
	*network
	kinds []string
	// timely says that inputs are late by much less than a timeout, as the first promise assumes.
	timely bool
}

func playDisorder(t *testing.T, seed uint64) disorder {
	const slots, restarts = 6, 8
	name := []chain.Route{chain.Direct, chain.Relay, chain.Subnets, chain.Pull}[seed%4]
	d := disorder{network: newNetwork(t, seed, name, 0), timely: seed/4%2 == 0}
	for _, line := range [][]string{
		{"producer"}, {"full1", "producer"}, {"full2", "producer", "full1"},
		{"light1", "producer", "full1"}, {"light2", "producer", "full2", "light1"},
		{"light3", "producer", "full1", "full2", "light2"}, {"light4", "producer", "full2", "light1", "light3"},
	} {
		m := d.member(line[0])
		m.dials = line[1:]
		m.start()
	}
	d.run(3 * time.Second)

	d.chaos = chaos{delay: 10 * time.Millisecond, drop: 0.05, repeat: 0.1}
	if !d.timely {
		d.chaos = chaos{delay: 400 * time.Millisecond, drop: 0.3, repeat: 0.3}
	}
	for slot := range uint64(slots) {
		d.kinds = append(d.kinds, []string{honest, withheld, miscoded}[d.random.IntN(3)])
		d.after(time.Duration(slot)*timing.BlockTime, func() { d.produce(slot+1, d.kinds[slot]) })
	}
	for range restarts {
		// Just after a block, when the most is under way.
		at := time.Duration(d.random.IntN(slots))*timing.BlockTime + time.Duration(d.random.Int64N(int64(15*d.chaos.delay)))
		m := d.nodes[1+d.random.IntN(len(d.nodes)-1)]
		d.after(at, func() {
			if m.life != nil {
				m.crash()
				d.after(d.jitter(), m.start)
			}
		})
	}
	d.run(slots*timing.BlockTime + timing.Deadline())
	// A proof whose gossip was lost without a trace comes with a routine sync.
	d.chaos = chaos{}
	d.run(10 * timing.SampleTimeout)
	return d
}

// census counts the verdicts that each promise was held against.
type census struct{ valid, proven, noticed, unnoticed int }

func (d disorder) check(c *census) {
	for _, m := range d.nodes {
		dropped := slices.ContainsFunc(m.events, func(e event.Event) bool { return e.Kind == event.PeerDropped })
		if dropped || m.failure != nil {
			d.t.Errorf("%s dropped an honest peer (%v), or failed: %v", m.name, dropped, m.failure)
		}
		for i := range d.kinds {
			if m.is("light") {
				d.checkLight(c, m, uint64(i+1))
			}
		}
	}
}

func (d disorder) checkLight(c *census, m *member, slot uint64) {
	kind, verdict := d.kinds[slot-1], m.verdict(slot)
	draw := d.drawOf(m, slot)
	hit := slices.ContainsFunc(draw, func(position int) bool { return slices.Contains(stoppingSet, position) })
	proven := slices.ContainsFunc(d.nodes, func(full *member) bool { return full.verdict(slot) == "fraud incorrect-coding" })
	allowed := []string{"accepted", "rejected withheld"}
	switch {
	case kind == honest && d.timely:
		c.valid++
		allowed = allowed[:1]
	case kind == miscoded && (proven || d.timely):
		c.proven++
		allowed = []string{"rejected incorrect-coding"}
	case kind == withheld && hit:
		// With one draw for good, that holds it to the predicted odds.
		c.noticed++
		allowed = allowed[1:]
	case kind == withheld && verdict == "accepted":
		c.unnoticed++
	}
	if !slices.Contains(allowed, verdict) {
		d.t.Errorf("%s says %q of slot %d, which is %s; want one of %q", m.name, verdict, slot, kind, allowed)
	}
}

// drawOf checks that all lives of a light node have used one draw.
func (d disorder) drawOf(m *member, slot uint64) (draw []int) {
	for _, e := range m.events {
		if e.Kind != event.Sampled || e.Slot != slot {
			continue
		}
		if draw != nil && !slices.Equal(draw, e.Positions) {
			d.t.Errorf("%s drew %v and then %v in slot %d", m.name, draw, e.Positions, slot)
		}
		draw = e.Positions
	}
	id := must(d.chain.Sign(keyOf("producer"), slot, nil, 3, newBlock(d.kinds[slot-1], slot).block.Root())).ID()
	if draw != nil && slices.ContainsFunc(m.asked[id], func(position int) bool { return !slices.Contains(draw, position) }) {
		d.t.Errorf("%s asked for %v in slot %d, and judged by %v", m.name, m.asked[id], slot, draw)
	}
	return draw
}

func TestThreePromisesHoldInAnyOrder(t *testing.T) {
	var c census
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { playDisorder(t, uint64(seed)).check(&c) })
	}
	t.Logf("%+v", c)
	if min(c.valid, c.proven, c.noticed, c.unnoticed) < *seeds/3 {
		t.Errorf("too few cases of some kind: %+v", c)
	}
}

// That would fail if a decision depended on the order of a map.
func TestASeedReplaysExactly(t *testing.T) {
	for seed := range uint64(6) {
		first, second := playDisorder(t, seed), playDisorder(t, seed)
		for i, m := range first.nodes {
			if !reflect.DeepEqual(m.events, second.nodes[i].events) {
				t.Errorf("seed %d: %s has other events or times the second time", seed, m.name)
			}
		}
	}
}
