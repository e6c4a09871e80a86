package engine

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/report"
)

const (
	benchBlocks = 10
	// warmBlocks are left out of the time per block: they pay for growing stacks and buffers.
	warmBlocks = 2
)

func benchScenario(light int) string {
	return fmt.Sprintf(`
seed: 1
payload: {random: 1024KB}
nodes: {light: %d, full: 3}
sampling: {count: 20}
phases: [{blocks: %d, expect: {undecided: 0, false_alarms: 0, rejected: 0}}]`, light, benchBlocks)
}

// cost is what a run took of the real machine.
type cost struct {
	total, perBlock time.Duration
	peakBytes       float64
}

// measureCost runs play, which calls mark as it announces each block.
func measureCost(play func(mark func())) cost {
	debug.FreeOSMemory()
	marks, done := make(chan struct{}, benchBlocks), make(chan struct{})
	var announced []time.Time
	var c cost
	var watching sync.WaitGroup
	watching.Go(func() {
		sample := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		ticker := time.NewTicker(20 * time.Millisecond)
		defer ticker.Stop()
		for {
			select {
			case <-marks:
				announced = append(announced, time.Now())
			case <-ticker.C:
				metrics.Read(sample)
				c.peakBytes = max(c.peakBytes, float64(sample[0].Value.Uint64()-sample[1].Value.Uint64()))
			case <-done:
				return
			}
		}
	})
	began := time.Now()
	play(func() { marks <- struct{}{} })
	c.total = time.Since(began)
	close(done)
	watching.Wait()
	c.perBlock = announced[benchBlocks-1].Sub(announced[warmBlocks]) / (benchBlocks - 1 - warmBlocks)
	return c
}

func simCost(b *testing.B, light int) (c cost, p *plan.Plan, result *report.Report) {
	defer TuneMemory(prepare(b, parse(b, benchScenario(light)), Options{}).Needs().Memory)()
	c = measureCost(func(mark func()) {
		run := prepare(b, parse(b, benchScenario(light)), Options{OnTruth: func(collector.Truth) { mark() }})
		var err error
		if result, err = run.Play(b.Context()); err != nil {
			b.Fatal(err)
		}
		p = run.Plan
	})
	mustPass(b, result)
	return c, p, result
}

// BenchmarkSimAgainstBareHosts runs 1,000 light nodes, then as many hosts without
// nodes: once with all bytes on streams, and once with the headers by gossipsub.
func BenchmarkSimAgainstBareHosts(b *testing.B) {
	const light = 1000
	for b.Loop() {
		ours, p, result := simCost(b, light)
		var all, gossiped int64
		for _, row := range result.Traffic {
			all += row.Received
			if row.Message == string(wire.Headers) || row.Message == string(wire.Control) {
				gossiped += row.Received
			}
		}
		streams := bareCost(b, p, bareLoad{streamBytes: int(all / benchBlocks / light)})
		gossip := bareCost(b, p, bareLoad{streamBytes: int((all - gossiped) / benchBlocks / light), headerBytes: p.Scheme.RootSize()})
		b.ReportMetric(ours.peakBytes/1e6/light, "MB/node")
		b.ReportMetric(ours.perBlock.Seconds(), "s/block")
		for name, bare := range map[string]cost{"streams": streams, "gossip": gossip} {
			b.ReportMetric(bare.peakBytes/1e6/light, name+"-MB/node")
			b.ReportMetric(bare.perBlock.Seconds(), name+"-s/block")
			b.ReportMetric(float64(ours.perBlock)/float64(bare.perBlock), "x-"+name)
		}
	}
}

// BenchmarkSimScaling compares 3,000 light nodes with 300, start and shutdown included.
func BenchmarkSimScaling(b *testing.B) {
	for b.Loop() {
		small, _, _ := simCost(b, 300)
		large, _, _ := simCost(b, 3000)
		b.ReportMetric(float64(large.total)/float64(small.total), "x-time")
		b.ReportMetric(large.peakBytes/small.peakBytes, "x-memory")
		b.ReportMetric(large.total.Seconds(), "s-3000")
		b.ReportMetric(large.peakBytes/1e9, "GB-3000")
	}
}

// BenchmarkSim5000 fails on any undecided verdict or false alarm.
func BenchmarkSim5000(b *testing.B) {
	for b.Loop() {
		c, p, _ := simCost(b, 5000)
		b.ReportMetric(c.peakBytes/1e9, "GB")
		b.ReportMetric(float64(liveMemory(p, libp2pCost))/1e9, "GB-estimated")
		b.ReportMetric(c.perBlock.Seconds(), "s/block")
	}
}

// BenchmarkModel draws for a million light nodes, and compares the heap after 10 and 100 blocks.
func BenchmarkModel(b *testing.B) {
	const light, samples, blocks = 1_000_000, 30, 100
	s := parse(b, fmt.Sprintf(`{seed: 1, nodes: {light: %d}, sampling: {count: %d},
phases: [{blocks: %d, attacks: [withhold], expect: {detection_rate: predicted}}]}`, light, samples, blocks))
	heap := map[uint64]float64{}
	for b.Loop() {
		mustPass(b, play(b, s, Options{Engine: "model", OnBlock: func(block collector.Block) {
			if block.Slot == 10 || block.Slot == blocks {
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				heap[block.Slot] = float64(stats.HeapAlloc)
			}
		}}))
	}
	b.ReportMetric(float64(b.N)*light*samples*blocks/1e6/b.Elapsed().Seconds(), "Mdraws/s")
	b.ReportMetric(heap[blocks]/heap[10], "x-heap")
}
