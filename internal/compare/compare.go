// Package compare runs every scheme on the same block, and regenerates the paper's
// results beside what real blocks measure.
package compare

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/command"
	"github.com/pcmtnet/pcmtnet/internal/design"
	"github.com/pcmtnet/pcmtnet/internal/engine"
	"github.com/pcmtnet/pcmtnet/internal/schemes"
	"github.com/pcmtnet/pcmtnet/internal/units"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Deployed names rs2d as networks run it: 512-byte shares at rate 1/4, whatever the shape.
const Deployed = "rs2d-512"

const deployedShare, deployedRate = 512, 0.25

// Names lists what can be compared: every scheme, and Deployed.
func Names() []string {
	var names []string
	for _, name := range schemes.Names() {
		if names = append(names, name); name == square {
			names = append(names, Deployed)
		}
	}
	return names
}

// Request is what to compare.
type Request struct {
	// Names are out of Names. If the first has no shape, that is an error; any other is skipped.
	Names []string
	// Shape is given to every scheme. If its K is zero, each gets the best that Search finds.
	Shape scheme.Spec
	// Search holds the size of the block in both cases.
	Search design.Request
	Goal   design.Goal
}

// Comparison is one block under several schemes.
type Comparison struct {
	BlockSize int `json:"block_size"`
	// Machine is where the times were taken.
	Machine string    `json:"machine"`
	Rows    []Row     `json:"schemes"`
	Skipped []Skipped `json:"skipped,omitempty"`
}

// Row is one scheme's figures: by design, by the paper's formulas, and measured.
type Row struct {
	Name string `json:"name"`
	design.Report
	// Threshold is the base layer's.
	Threshold int `json:"threshold"`
	// ThresholdSeconds is the time to construct all layers' codes and find their thresholds.
	ThresholdSeconds float64  `json:"threshold_seconds"`
	Measured         Measured `json:"measured"`
}

// Skipped is a scheme that cannot take the block.
type Skipped struct {
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// Runner makes comparisons. Use one for the life of a process: it remembers how
// long each code took to design, which shows only the first time.
type Runner struct {
	progress func(step string)
	designed map[scheme.Spec]time.Duration // by the shape of one layer
}

// NewRunner returns a Runner that announces each slow step to progress.
func NewRunner(progress func(step string)) *Runner {
	return &Runner{progress: progress, designed: map[scheme.Spec]time.Duration{}}
}

// Compare measures the schemes one after the other. It marks the errors of the request as bad input.
func (r *Runner) Compare(ctx context.Context, req Request) (Comparison, error) {
	c := Comparison{
		BlockSize: req.Search.BlockSize,
		Machine:   fmt.Sprintf("%d cores, %s/%s, %s", runtime.GOMAXPROCS(0), runtime.GOOS, runtime.GOARCH, runtime.Version()),
	}
	for i, name := range req.Names {
		if err := ctx.Err(); err != nil {
			return Comparison{}, err
		}
		r.progress(fmt.Sprintf("measuring %s on %s", name, units.RoundSize(c.BlockSize)))
		s, row, err := r.prepare(name, req)
		if err != nil && i == 0 {
			return Comparison{}, command.BadInput(err)
		}
		if err != nil {
			c.Skipped = append(c.Skipped, Skipped{name, err.Error()})
			continue
		}
		if row.Measured, err = measure(ctx, s, row.Report, c.BlockSize); err != nil {
			return Comparison{}, err
		}
		c.Rows = append(c.Rows, row)
	}
	return c, nil
}

// prepare does all that needs no payload.
func (r *Runner) prepare(name string, req Request) (scheme.Scheme, Row, error) {
	// Before a search, so that a block that is far too large is refused at once.
	if err := checkMemory(req.Search.BlockSize); err != nil {
		return nil, Row{}, err
	}
	asked, err := r.shapeFor(name, req)
	if err != nil {
		return nil, Row{}, err
	}
	took := r.designTime(asked)
	s, err := schemes.New(asked)
	if err != nil {
		return nil, Row{}, err
	}
	if err := checkMemory(scheme.Base(s).N * s.Spec().SymbolSize); err != nil {
		return nil, Row{}, err
	}
	report, err := design.Describe(s, asked, req.Goal)
	return s, Row{Name: name, Report: report, Threshold: scheme.Base(s).Threshold, ThresholdSeconds: took.Seconds()}, err
}

func (r *Runner) shapeFor(name string, req Request) (scheme.Spec, error) {
	switch {
	case name == Deployed:
		k := max((req.Search.BlockSize+deployedShare-1)/deployedShare, 1)
		return scheme.Spec{Scheme: square, K: k, Rate: deployedRate, SymbolSize: deployedShare}, nil
	case req.Shape.K > 0:
		req.Shape.Scheme = name
		return req.Shape, nil
	}
	req.Search.Scheme = name
	result, err := design.SearchWith(func(spec scheme.Spec) (scheme.Scheme, error) {
		r.designTime(spec)
		return schemes.New(spec)
	}, req.Search)
	return scheme.Spec(result.Best.Shape), err
}

// designTime adds up what the layers of a shape took when each was first designed.
// Shapes share layers and schemes cache them, so timing a whole shape would flatter it.
func (r *Runner) designTime(spec scheme.Spec) time.Duration {
	var total time.Duration
	for {
		layer := scheme.Spec{Scheme: spec.Scheme, K: spec.K, Rate: spec.Rate, Layers: 1, SymbolSize: 1}
		start := time.Now()
		s, err := schemes.New(layer)
		if _, seen := r.designed[layer]; !seen {
			r.designed[layer] = time.Since(start)
		}
		total += r.designed[layer]
		if err != nil || s.Spec().Layers == 0 || spec.Layers <= 1 || float64(spec.Q)*spec.Rate <= 1 {
			return total
		}
		spec = design.Above(spec)
	}
}

// checkMemory refuses a coded block that cannot be measured here.
func checkMemory(codedBytes int) error {
	// The block, its batch, a decoder's copy, and the garbage of the run before.
	const copies = 8
	if total := engine.MachineMemory(); int64(codedBytes) > total/copies {
		return fmt.Errorf("measuring %s of symbols takes about %d times that in memory, and this machine has %s; "+
			"use a smaller block, or 'pcmtnet design', which builds none", units.RoundSize(codedBytes), copies, units.RoundSize(total))
	}
	return nil
}
