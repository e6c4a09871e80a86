package role_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// chained is a network whose producer builds each block on a chosen one.
type chained struct {
	*network
	headers map[uint64]*chain.Header
	latest  uint64
}

func newChained(t *testing.T, follow *chain.Follow, retry time.Duration) *chained {
	c := &chained{network: newNetwork(t, 1, chain.Direct, 0), headers: map[uint64]*chain.Header{}}
	genesis := c.chain.SharedGenesis()
	genesis.Follow = follow
	genesis.Timing.Retry = retry
	c.chain = must(chain.New(genesis, coding))
	c.play([]string{"start", "producer"})
	c.play([]string{"start", "full", "dials", "producer"})
	c.play([]string{"start", "light", "dials", "producer", "full"})
	c.run(3 * time.Second)
	return c
}

// silent serves nothing, so that every draw fails.
func silent(kind string, slot uint64) withholder {
	return withholder{newBlock(kind, slot).block, sets.Upto(scheme.Symbols(coding))}
}

// add signs the next slot on that of a parent, or on the genesis for 0, and waits for a block time.
func (c *chained) add(parent uint64, server withholder) (slot uint64) {
	c.latest++
	slot = c.latest
	l := c.member("producer").life
	p := l.role.(*role.Producer)
	l.step("sign", role.Call(func() {
		p.Sign(role.Proposal{Slot: slot, Parent: c.headers[parent], PayloadLength: 3, Root: server.block.Root(), Server: server}, func(header *chain.Header, err error) {
			c.headers[slot] = must(header, err)
			p.Announce(header)
		})
	}))
	c.run(timing.BlockTime)
	return slot
}

// extend adds so many honest blocks, each on the one before.
func (c *chained) extend(parent uint64, blocks int) (tip uint64) {
	for range blocks {
		parent = c.add(parent, newBlock(honest, c.latest+1))
	}
	return parent
}

func (c *chained) release(slot uint64, kind string) {
	l := c.member("producer").life
	l.step("release", role.Call(func() { l.role.(*role.Producer).Serve(c.headers[slot], newBlock(kind, slot)) }))
}

func (c *chained) restartLight() {
	c.member("light").crash()
	c.run(100 * time.Millisecond)
	c.member("light").start()
}

func (c *chained) settle() { c.run(3 * timing.Deadline()) }

// want checks a node's last verdicts on the slots from one on.
func (c *chained) want(name string, from uint64, verdicts ...string) {
	c.t.Helper()
	var got []string
	for i := range verdicts {
		got = append(got, c.member(name).verdict(from+uint64(i)))
	}
	if err := c.member(name).failure; err != nil || !slices.Equal(got, verdicts) {
		c.t.Errorf("%s says %q from slot %d on, want %q; failure: %v", name, got, from, verdicts, err)
	}
}

const (
	accepted    = "accepted"
	unavailable = "rejected withheld"
	orphaned    = "rejected ancestor"
)

var following = &chain.Follow{Depth: 8}

func TestARejectionPassesToDescendantsOnlyOnAChain(t *testing.T) {
	for follow, want := range map[*chain.Follow][2]string{nil: {accepted, "decoded"}, following: {orphaned, "decoded ancestor"}} {
		c := newChained(t, follow, 0)
		base := c.extend(0, 1)
		c.extend(c.add(base, silent(honest, 2)), 2)
		c.extend(base, 1)
		c.settle()
		c.want("light", 1, accepted, unavailable, want[0], want[0], accepted)
		c.want("full", 1, "decoded", "stalled", want[1], want[1], "decoded")
	}
}

func TestARetrySurvivesARestartAndRevivesTheBranch(t *testing.T) {
	for _, restartAfter := range []time.Duration{0, time.Second, 4 * time.Second, 9 * time.Second, 12 * time.Second} {
		t.Run(fmt.Sprint(restartAfter), func(t *testing.T) {
			c := newChained(t, following, time.Minute)
			c.extend(c.add(0, silent(honest, 1)), 2)
			c.run(15 * time.Second)
			c.want("light", 1, unavailable, orphaned, orphaned)
			c.after(restartAfter, func() { c.member("light").crash() })
			c.after(restartAfter+time.Second, c.member("light").start)
			c.after(2*time.Second, func() { c.release(1, honest) })
			c.run(time.Minute)
			c.want("light", 1, accepted, accepted, accepted)
			c.want("full", 1, "decoded", "decoded", "decoded")
			if asked := slices.Compact(slices.Sorted(slices.Values(c.member("light").asked[c.headers[1].ID()]))); len(asked) != samples {
				t.Errorf("it has asked for %v, which is more than one draw", asked)
			}
		})
	}
}

func TestARetryEndsOnTimeWhateverTheRestarts(t *testing.T) {
	const retry = 20 * time.Second
	c := newChained(t, following, retry)
	c.extend(c.add(0, silent(honest, 1)), 1)
	for range 3 {
		c.run(retry / 2)
		c.restartLight()
	}
	c.release(1, honest)
	c.run(2 * retry)
	c.want("light", 1, unavailable, orphaned)
}

func TestARetryLeavesTimeForAProof(t *testing.T) {
	c := newChained(t, following, time.Minute)
	c.extend(c.add(0, silent(miscoded, 1)), 1)
	c.run(20 * time.Second)
	c.release(1, miscoded)
	c.run(time.Minute)
	c.want("light", 1, "rejected incorrect-coding", orphaned)
	for _, e := range c.member("light").events {
		if string(e.Verdict) == accepted {
			t.Errorf("it accepted slot %d on the way", e.Slot)
		}
	}
}

func TestALateProofUndoesAnAcceptedBranch(t *testing.T) {
	c := newChained(t, following, 0)
	c.member("full").crash()
	tip := c.extend(c.add(0, newBlock(miscoded, 1)), 2)
	c.settle()
	c.want("light", 1, accepted, accepted, accepted)
	c.member("full").start()
	c.settle()
	c.restartLight()
	c.extend(tip, 1)
	c.settle()
	c.want("light", 1, "rejected incorrect-coding", orphaned, orphaned, orphaned)
}

// stored counts a node's records.
func (m *member) stored() (records int) {
	for _, table := range []string{role.HeaderTable, role.VerdictTable, role.DrawTable, role.RetriedTable, role.AcceptedTable} {
		_ = m.store.Each(table, func(uint64, []byte) error {
			records++
			return nil
		})
	}
	return records
}

func TestALongBranchCostsNoMoreAndIsNotForgotten(t *testing.T) {
	const long = 120
	c := newChained(t, following, 5*time.Second)
	base := c.extend(0, 2)
	tip := c.extend(c.add(base, silent(honest, 3)), long)
	before := c.member("light").stored()
	c.restartLight()
	tip = c.extend(tip, long)
	if after := c.member("light").stored(); after > before || before > 3*long*2/3 {
		t.Errorf("%d records after %d blocks, and %d after twice as many", before, long, after)
	}
	// The first block of the branch and its parent have long left the history.
	c.extend(base, 1)
	c.settle()
	c.want("light", tip-1, orphaned, orphaned, accepted)
}

func TestTheAcceptedBlocksAreARingThatSurvivesARestart(t *testing.T) {
	const long = 100
	c := newChained(t, following, 0)
	tip := c.extend(0, long)
	c.settle()
	tip = c.extend(tip, 1)
	c.restartLight()
	var oldest uint64
	_ = c.member("light").store.Each(role.HeaderTable, func(slot uint64, _ []byte) error {
		if oldest == 0 {
			oldest = slot
		}
		return nil
	})
	if oldest < 3*uint64(following.Depth) {
		t.Fatalf("slot %d is still in the history", oldest)
	}
	c.extend(oldest-2, 1)
	c.extend(1, 1)
	c.settle()
	c.want("light", tip, accepted, accepted, orphaned)
}

func TestANodeThatJoinsTrustsOnlyWhatLiesBelowItsHistory(t *testing.T) {
	c := newChained(t, following, 0)
	tip := c.extend(0, 60)
	c.play([]string{"start", "light-late", "dials", "producer", "full"})
	c.extend(c.add(tip, silent(honest, tip+1)), 1)
	c.settle()
	c.want("light-late", tip, accepted, unavailable, orphaned)
}
