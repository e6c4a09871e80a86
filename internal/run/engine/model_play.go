package engine

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"runtime"

	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
)

// modelRun plays several blocks at once. Attacks act on them in order, and
// the collector gets them in order, so the number of cores changes no figure.
type modelRun struct {
	*Run
	tallyOf   func(*modelBlock) collector.Tally
	ids       [][sha256.Size]byte
	nodes     int
	committed map[sharesBlock][]string
	// tip is the last honest block. first is that of the branch that the last block is on, or nil.
	tip, first, last *modelResult
	// playing are those not yet collected.
	playing []*modelResult
}

// modelResult is set once done is closed.
type modelResult struct {
	done   chan struct{}
	judged collector.Judged
	tally  collector.Tally
	// undecoded says that full nodes lack it.
	undecoded bool
}

func (model) play(ctx context.Context, r *Run) error {
	p := r.Plan
	ctx, stop := context.WithCancel(ctx)
	m := &modelRun{Run: r, tallyOf: (*modelBlock).tallyDirect, ids: lightNodeIDs(ctx, r), nodes: p.Scenario.Nodes.Light, committed: map[sharesBlock][]string{}}
	if p.SideChain() {
		m.tallyOf = (*modelBlock).tallySideChain
	}
	defer func() {
		stop()
		for _, result := range m.playing {
			<-result.done
		}
	}()
	atOnce := m.blocksAtOnce()
	for index := range uint64(p.Blocks()) {
		if err := m.collect(ctx, atOnce-1); err != nil {
			return err
		}
		if err := m.begin(ctx, index); err != nil {
			return cmp.Or(m.collect(ctx, 0), err)
		}
	}
	return m.collect(ctx, 0)
}

// blocksAtOnce keeps the cores busy while the oldest block is awaited, unless blocks are so large that memory forbids it.
func (m *modelRun) blocksAtOnce() int {
	const shareOfMachine = 8
	cores := cmp.Or(m.options.Cores, runtime.GOMAXPROCS(0))
	return int(max(1, min(int64(4*cores-3), MachineMemory()/shareOfMachine/modelBlockMemory(m.Plan))))
}

func (m *modelRun) begin(ctx context.Context, index uint64) error {
	p, block := m.Plan, m.Plan.Block(index)
	if block.Index == 0 {
		m.nodes += block.Phase.Join.Light
	}
	struck, err := attacks.Apply(p, index+1, block.Attacks())
	if err != nil {
		return fmt.Errorf("slot %d: %w", index+1, err)
	}
	// A user's attack may do on this block what it did not when the scenario was checked.
	if err := checkModelled(p, block.PhaseIndex, struck); err != nil {
		return err
	}
	commitments, err := m.commitments(struck)
	if err != nil {
		return fmt.Errorf("slot %d: %w", index+1, err)
	}
	parent, first := m.parentFor(block)
	b := &modelBlock{
		ctx: ctx, plan: p, slot: index + 1, nodes: m.nodes, joiners: block.Phase.Join.Light,
		effects: struck, parent: parent, ids: m.ids, work: m.work.blocks, placed: p.Places().Any(),
	}
	result := &modelResult{done: make(chan struct{})}
	m.playing = append(m.playing, result)
	m.advance(struck, result, first)
	go func() {
		defer close(result.done)
		b.exposure = struck.Exposure()
		result.tally = m.tallyOf(b)
		result.undecoded = b.undecoded
		if first != nil {
			<-first.done
		}
		if ctx.Err() == nil {
			truth := struck.Truth(block)
			truth.Committed = commitments
			result.judged = m.judge(truth, result.tally, first)
		}
		b.advance(1)
	}()
	return nil
}

// collect hands the oldest blocks to the collector, until only so many are left.
func (m *modelRun) collect(ctx context.Context, left int) error {
	for ; len(m.playing) > left; m.playing = m.playing[1:] {
		oldest := m.playing[0]
		<-oldest.done
		if err := cmp.Or(m.Plan.Registry.Failure(), ctx.Err()); err != nil {
			return err
		}
		m.reveal(oldest.judged.Truth)
		m.Collector.Add(oldest.judged)
	}
	return nil
}
