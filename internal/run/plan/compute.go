package plan

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"
	"sort"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func (p *Plan) chooseCompute() (err error) {
	switch asked := p.Scenario.Compute; {
	case asked == scenario.Compute{}:
	case p.Setting.RealClock:
		p.Notes = append(p.Notes, "compute is ignored: on the real clock, work takes the time that it takes")
	case asked.Measured && p.Scenario.Gossip.Partial && p.Scenario.Payload.Blobs == 0:
		return p.Scenario.Errorf("compute", "cells are measured only for payload.blobs; use that, or give the times verify and verify_cell")
	case asked.Measured:
		if p.Compute, err = p.measure(); err != nil {
			return p.Scenario.Errorf("compute", "cannot be measured: %v", err)
		}
	default:
		p.Compute, err = p.forAllBlobs(asked)
	}
	return err
}

// forAllBlobs adds the time of each blob to that of a block.
func (p *Plan) forAllBlobs(c scenario.Compute) (scenario.Compute, error) {
	if c.VerifyCell == 0 && c.RebuildBlob == 0 {
		return c, nil
	}
	cellular, ok := scheme.AsCellular(p.Scheme)
	if !ok {
		return c, p.Scenario.Errorf("compute", "verify_cell and rebuild_blob are for a scheme with cells, such as peerdas; for %s, write verify and rebuild", p.Scheme.Spec().Scheme)
	}
	blobs := time.Duration(cellular.Cells())
	total := c
	total.RebuildBlob = 0
	if c.RebuildBlob > 0 {
		total.Rebuild = cmp.Or(c.Rebuild, c.Decode) + blobs*c.RebuildBlob
	}
	// That is the limit of the key that a saved scenario gives the sum in.
	if total.Rebuild > time.Hour {
		return c, p.Scenario.Errorf("compute", "with %d blobs, rebuild comes to %v; it may be at most 1h", cellular.Cells(), total.Rebuild)
	}
	return total, nil
}

// SymbolTime is what verifying one whole symbol is charged.
func (p *Plan) SymbolTime() time.Duration {
	cellular, ok := scheme.AsCellular(p.Scheme)
	if !ok {
		return p.Compute.Verify
	}
	return p.Compute.Verify + time.Duration(cellular.Cells())*p.Compute.VerifyCell
}

// measureCells tells the time of a check from that of each cell in it, by checking one cell and then a whole symbol.
func measureCells(s scheme.Cellular, block scheme.Block) (check, cell time.Duration, err error) {
	batch, err := block.Batch([]int{0})
	if err != nil {
		return 0, 0, err
	}
	all, err := s.SplitCells(0, batch)
	if err != nil {
		return 0, 0, err
	}
	one := make([][]byte, len(all))
	one[0] = all[0]
	verifying := func(cells [][]byte) (time.Duration, error) {
		return fastest(func() (func() error, error) {
			return func() error { return s.VerifyCells(block.Root(), 0, cells) }, nil
		})
	}
	first, firstErr := verifying(one)
	whole, err := verifying(all)
	cell = min(first, max(0, whole-first)/time.Duration(max(1, len(all)-1)))
	return first - cell, cell, cmp.Or(firstErr, err)
}

// measure times the scheme's work on a block of the largest size. With payload.blobs, that covers extending
// them but not their proofs, and takes minutes with hundreds.
func (p *Plan) measure() (c scenario.Compute, err error) {
	s, payload := p.Scheme, p.Filler(Payloads, 0, p.PayloadBytes)
	scheme.Prepare(s)
	var block scheme.Block
	if c.Build, err = fastest(func() (func() error, error) {
		return func() (err error) { block, err = s.Build(payload); return err }, nil
	}); err != nil {
		return c, err
	}
	// filling returns an empty pool, and what verifies some symbols into it.
	filling := func(symbols []int) (pool scheme.Pool, add func() error, err error) {
		batch, err := block.Batch(symbols)
		if err == nil {
			pool, err = s.NewPool(block.Root())
		}
		return pool, func() error { return pool.Add(symbols, batch) }, err
	}
	drawn := p.Sampling.Draw(rand.NewPCG(0, 0))
	if c.Verify, err = fastest(func() (func() error, error) {
		_, add, err := filling(drawn)
		return add, err
	}); err != nil {
		return c, err
	}
	c.Verify /= time.Duration(len(drawn))
	if cellular, ok := scheme.AsCellular(s); ok && p.Scenario.Payload.Blobs > 0 {
		if c.Verify, c.VerifyCell, err = measureCells(cellular, block); err != nil {
			return c, err
		}
	}
	decoding := func(symbols []int) (time.Duration, error) {
		return fastest(func() (func() error, error) {
			pool, add, err := filling(symbols)
			if err != nil {
				return nil, err
			}
			return func() error {
				if pool.Decode().State != scheme.Decoded {
					return errors.New("a block does not decode from symbols that should be enough")
				}
				return nil
			}, add()
		})
	}
	if c.Decode, err = decoding(sets.Upto(scheme.Symbols(s))); err != nil {
		return c, err
	}
	c.Rebuild, err = decoding(fewestToDecode(s))
	return c, err
}

// fewestToDecode takes base symbols in a random order until they are enough.
func fewestToDecode(s scheme.Layout) []int {
	order := rand.New(rand.NewPCG(0, 0)).Perm(scheme.Base(s).N)
	count := sort.Search(len(order), func(count int) bool {
		return s.Peel(sets.Of(order[:count], scheme.Symbols(s)), nil).State == scheme.Decoded
	})
	if count == len(order) {
		return sets.Upto(scheme.Symbols(s))
	}
	return slices.Sorted(slices.Values(order[:count]))
}

// fastest times some work a few times, unless it is slow. The first time warms caches, and other programs only ever add to it.
func fastest(prepare func() (work func() error, err error)) (time.Duration, error) {
	const mostTimes, longest = 5, time.Second
	var best time.Duration
	for i, began := 0, time.Now(); i < mostTimes && (i == 0 || i == 1 && best < 2*longest || time.Since(began) < longest); i++ {
		work, err := prepare()
		if err != nil {
			return 0, err
		}
		start := time.Now()
		if err := work(); err != nil {
			return 0, err
		}
		if took := max(time.Since(start), time.Microsecond); i == 0 || took < best {
			best = took
		}
	}
	return best.Round(time.Microsecond), nil
}

// decodingTime is what a full node is charged for one block.
func (p *Plan) decodingTime() time.Duration {
	return p.Compute.Decode + p.verifyingTime(scheme.Symbols(p.Scheme))
}

// verified counts the symbols that a light node verifies for one block, at most.
func (p *Plan) verified() int { return p.LargestKeeping().Sampling.Count + p.Estimate.GossipedSymbols }

func (p *Plan) verifyingTime(symbols int) time.Duration {
	return bounded(float64(symbols) * p.SymbolTime().Seconds())
}

// chargedTime is what is charged for one block on its way from the header to a light node, at worst.
func (p *Plan) chargedTime() time.Duration {
	return p.decodingTime() + max(0, p.Compute.Rebuild-p.Compute.Decode) + p.verifyingTime(p.verified()) + p.fetchingTime()
}

func (p *Plan) charges() *report.Compute {
	if p.Compute == (scenario.Compute{}) {
		return nil
	}
	return &report.Compute{
		Build: p.Compute.Build.Seconds(), Decode: p.Compute.Decode.Seconds(), Rebuild: p.Compute.Rebuild.Seconds(), Verify: p.SymbolTime().Seconds(),
	}
}

// costlyTime is a guess at the real time that a costly scheme takes for one block: to build it, and for all other nodes.
func (p *Plan) costlyTime() (building, checking time.Duration) {
	costs, positions := scheme.CostsOf(p.Scheme), float64(scheme.Base(p.Scheme).N)
	seconds := positions * costs.Verify.Seconds()
	if p.Setting.Processes {
		// They share no work, but may well share a machine.
		seconds = float64(p.Scenario.Nodes.Full)*(seconds+costs.Rebuild.Seconds()) + float64(p.Samplers()*p.verified())*costs.Verify.Seconds()
	}
	if _, ok := scheme.AsCellular(p.Scheme); ok && p.Scenario.Payload.Blobs > 0 {
		// The proofs come with these blobs.
		return 0, bounded(seconds)
	}
	return costs.Build, bounded(seconds)
}
