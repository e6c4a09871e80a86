package compare

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/design"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Measured comes from real blocks. Every reply and proof that it counts was verified.
type Measured struct {
	RootBytes int `json:"root_bytes"`
	// SampleBytes and DownloadBytes are the mean framed replies to one sample, and to all.
	SampleBytes   int `json:"sample_bytes"`
	DownloadBytes int `json:"download_bytes"`
	// DispersalBytes is the mean framed batch of an oracle node, times their number.
	DispersalBytes int `json:"dispersal_bytes"`
	// CodingProofBytes is the fraud proof for the costliest base-layer fault found, less the
	// signed header in it, which the paper does not count. Zero if nothing can be miscoded.
	CodingProofBytes int `json:"coding_proof_bytes"`
	HeaderBytes      int `json:"header_bytes"`

	BuildSeconds float64 `json:"build_seconds"`
	// DecodeSeconds is for verifying all symbols but Missing random ones, and rebuilding those with their proofs.
	DecodeSeconds float64 `json:"decode_seconds"`
	Missing       int     `json:"missing_symbols"`
}

// bench is one scheme with a block of random bytes.
type bench struct {
	// maker is nil if the scheme takes no other shape.
	maker   design.Maker
	scheme  scheme.Scheme
	payload []byte
	block   scheme.Block
	Measured
}

func measure(ctx context.Context, maker design.Maker, s scheme.Scheme, row Row, blockSize int) (Measured, error) {
	b := &bench{maker: maker, scheme: s, payload: make([]byte, blockSize)}
	_, _ = rand.NewChaCha8([32]byte{}).Read(b.payload) // never fails
	if row.Fitted {
		b.maker = nil
	}
	scheme.Prepare(s) // outside every timing
	for _, step := range []func() error{b.build, func() error { return b.sample(row.Report) }, b.decode, b.prove} {
		if err := ctx.Err(); err != nil {
			return Measured{}, err
		}
		if err := step(); err != nil {
			return Measured{}, fmt.Errorf("measuring %s: %w", row.Shape, err)
		}
	}
	return b.Measured, nil
}

// fastest returns the best of a few timings, or of two if they take long:
// the first pays for fresh memory and for tables that are made once.
func fastest(run func() error) (seconds float64, err error) {
	const mostRuns, patience = 5, time.Second
	var best, total time.Duration
	for i := 0; i < 2 || i < mostRuns && total < patience; i++ {
		runtime.GC()
		start := time.Now()
		if err := run(); err != nil {
			return 0, err
		}
		took := time.Since(start)
		if total += took; i == 0 || took < best {
			best = took
		}
	}
	return best.Seconds(), nil
}

func (b *bench) build() (err error) {
	b.BuildSeconds, err = fastest(func() (err error) {
		b.block, err = b.scheme.Build(b.payload)
		return err
	})
	return err
}

func (b *bench) sample(report design.Report) error {
	b.RootBytes = len(b.block.Root())
	var errs [3]error
	b.SampleBytes, errs[0] = design.MeanOverDraws(b.scheme, 1, b.reply)
	b.DownloadBytes, errs[1] = design.MeanOverDraws(b.scheme, report.Sampling.Count, b.reply)
	b.DispersalBytes, errs[2] = design.MeanOverDraws(b.scheme, report.Dispersal.Symbols, b.reply)
	b.DispersalBytes *= report.Dispersal.Nodes
	return errors.Join(errs[:]...)
}

// reply serves symbols as a producer does, verifies them, and returns the bytes sent.
func (b *bench) reply(symbols []int) (int, error) {
	batch, err := b.block.Batch(symbols)
	if err != nil {
		return 0, err
	}
	if _, err := receive(b.scheme, b.block, symbols, batch); err != nil {
		return 0, err
	}
	return wire.Write(io.Discard, &wire.Batch{Numbers: wire.Pack(symbols), Data: batch})
}

func receive(s scheme.Scheme, block scheme.Block, symbols []int, batch []byte) (scheme.Pool, error) {
	pool, err := s.NewPool(block.Root())
	if err != nil {
		return nil, err
	}
	return pool, pool.Add(symbols, batch)
}

func (b *bench) decode() error {
	symbols := b.survivors()
	b.Missing = scheme.Symbols(b.scheme) - len(symbols)
	batch, err := b.block.Batch(symbols)
	if err != nil {
		return err
	}
	var result scheme.Result
	b.DecodeSeconds, err = fastest(func() error {
		pool, err := receive(b.scheme, b.block, symbols, batch)
		if err == nil {
			result = pool.Decode()
		}
		return err
	})
	if err == nil && (result.State != scheme.Decoded || !bytes.HasPrefix(result.Data, b.payload)) {
		return fmt.Errorf("an honest block ended as %s, and not as its payload", result.State)
	}
	return err
}

// survivors returns all symbols but a random tenth of the base layer, or but fewer
// where the code seldom stands that.
func (b *bench) survivors() []int {
	const triesPerCount = 3
	positions := scheme.Base(b.scheme).N
	for try := 0; ; try++ {
		stream := sampling.Stream(1, uint64(try), 0)
		lost := sampling.Plan{Positions: positions, Count: positions / 10 >> (try / triesPerCount)}.Draw(&stream)
		served := sets.Complement(sets.Of(lost, scheme.Symbols(b.scheme)))
		if len(lost) == 0 || b.scheme.Peel(served, nil).State == scheme.Decoded {
			return sets.Members(served)
		}
	}
}
