package observer

import (
	"context"
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const tickTime = 500 * time.Millisecond

// The patience of an observer that is given none, and the least that it takes.
const (
	DefaultPatience = time.Minute
	MinPatience     = downAfter
)

// Config describes an observer.
type Config struct {
	Chain     *chain.Chain
	Registry  *registry.Registry
	Measuring collector.Config
	Store     node.Store
	// Patience is how long a silent node goes on owing verdicts.
	Patience time.Duration
	Logger   *zap.Logger
}

// Observer takes batches over HTTP, and passes attack switches on to the producer.
type Observer struct {
	// Collector may be read at any time.
	Collector *collector.Collector

	cfg Config
	*control

	mu      sync.Mutex
	roster  roster
	pending []input

	// writing is taken before mu.
	writing sync.Mutex
	journal journal
	broken  error
}

// New returns an observer in the state that its store holds.
func New(cfg Config) (*Observer, error) {
	genesis := cfg.Chain.Genesis()
	cfg.Measuring.RealClock, cfg.Measuring.MaxDigests = true, collector.EndlessDigests
	o := &Observer{Collector: collector.NewCollector(cfg.Measuring), cfg: cfg, control: newControl(cfg.Registry), journal: journal{store: cfg.Store}}
	o.roster = roster{
		rules:  rules{genesis: cfg.Chain.ID().String(), layout: cfg.Chain.Scheme(), timeout: genesis.Timing.SampleTimeout, retry: genesis.Timing.Retry, sideChain: genesis.Oracle != nil},
		timing: genesis.Timing, history: uint64(genesis.History), collector: o.Collector, notes: cfg.Measuring.Run.Notes,
		decoder: scheme.Decoder(cfg.Measuring.Run.Decoder), rosterState: rosterState{Nodes: map[string]*entry{}},
	}
	if genesis.Custody != nil {
		o.roster.rules.groups = genesis.Custody.Groups
	}
	if err := o.journal.restore(&o.roster); err != nil {
		return nil, err
	}
	o.Collector.SetNotes(o.roster.allNotes())
	return o, nil
}

// Run keeps the observer's clock until the context ends, or the store fails.
func (o *Observer) Run(ctx context.Context) error {
	ticker := time.NewTicker(tickTime)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return o.commit()
		case <-ticker.C:
		}
		if err := o.tick(wallClock()); err != nil {
			return err
		}
	}
}

// wallClock has no monotonic reading, which the journal could not keep.
func wallClock() time.Time { return time.Now().UTC().Round(0) }

func (o *Observer) tick(now time.Time) error {
	o.mu.Lock()
	retired := o.apply(input{At: now, Patience: o.cfg.Patience})
	o.mu.Unlock()
	for _, name := range retired {
		o.cfg.Logger.Warn("a silent node owes no more verdicts", zap.String("node", name), zap.Duration("silent", o.cfg.Patience))
	}
	return o.commit()
}

// apply needs mu.
func (o *Observer) apply(in input) []string {
	o.pending = append(o.pending, in)
	return o.roster.apply(in)
}

// commit returns once all that was applied is on disk. Callers that wait together share one write.
func (o *Observer) commit() error {
	o.writing.Lock()
	defer o.writing.Unlock()
	if o.broken == nil {
		if err := o.write(); err != nil {
			o.broken = fmt.Errorf("the store failed: %w", err)
		}
	}
	return o.broken
}

func (o *Observer) write() error {
	o.mu.Lock()
	inputs := o.pending
	o.pending = nil
	if !o.journal.long() {
		o.mu.Unlock()
		if len(inputs) == 0 {
			return nil
		}
		return o.journal.append(inputs)
	}
	encoded, err := o.journal.capture(&o.roster)
	o.mu.Unlock()
	if err != nil {
		return err
	}
	return o.journal.replace(encoded)
}
