package collector

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	// A Series keeps as many final blocks as have seriesSymbols symbols between them, within these bounds.
	seriesSymbols          = 2 << 20
	fewestFinal, mostFinal = 16, 192
)

// Series follows a collector block by block. It remembers the latest final
// blocks too, so that there is something to show once a run has finished.
type Series struct {
	live *Collector
	keep int

	// These are guarded by live.mu. The open blocks of past have their sums, and no witnesses.
	past   *Collector
	points []Point
}

// Point is a block, and where its phase stood with it.
type Point struct {
	Block
	// Running covers the settled blocks of the phase up to this one, struck and
	// spared apart. It has no PValue, and is nil for a block that has not settled.
	Running *report.Detection `json:"running,omitempty"`
}

// Follow starts a Series.
func (c *Collector) Follow() *Series {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := &Series{live: c, past: NewCollector(c.cfg)}
	s.keep = min(max(seriesSymbols/scheme.Symbols(c.cfg.Layout), fewestFinal), mostFinal)
	next := c.cfg.OnBlock
	c.cfg.OnBlock = func(b Block) {
		s.remember(b)
		if next != nil {
			next(b)
		}
	}
	return s
}

// remember runs under live.mu, after the block was added to its phase and before its open block is dropped.
func (s *Series) remember(b Block) {
	total := s.live.phase(b.Phase).sumFor(&b.Truth)
	s.points = append(s.points, Point{Block: b, Running: new(total.detection())})

	s.past.mu.Lock()
	defer s.past.mu.Unlock()
	if t := s.live.open[b.Slot]; t != nil {
		s.past.open[b.Slot] = &openBlock{truth: t.truth, draws: t.draws, stall: t.stall, groups: s.live.groups(t), spreading: s.live.spreading(t), followers: s.live.followersOf(t), cached: s.live.sum(t)}
	}
	if len(s.points) > s.keep {
		delete(s.past.open, s.points[0].Slot)
		s.points = slices.Delete(s.points, 0, 1)
	}
}

// Points returns the remembered and the open blocks, oldest first.
func (s *Series) Points() []Point {
	c := s.live
	c.mu.Lock()
	defer c.mu.Unlock()
	points := append([]Point{}, s.points...)
	totals := map[*sum]*sum{}
	for _, slot := range c.slots() {
		t := c.open[slot]
		if t.truth == nil {
			continue
		}
		point := Point{Block: c.block(t)}
		if point.Settled {
			final := c.phase(point.Phase).sumFor(t.truth)
			if totals[final] == nil {
				totals[final] = &sum{Blocks: final.Blocks, verdictSum: verdictSum{Light: final.Light}, Forecast: final.Forecast, Scatter: final.Scatter}
			}
			total := totals[final]
			add(total, c.sum(t))
			point.Running = new(total.detection())
		}
		points = append(points, point)
	}
	return points
}

// Detail returns one of Points.
func (s *Series) Detail(slot uint64) (Detail, bool) {
	if detail, ok := s.live.Detail(slot); ok {
		return detail, true
	}
	detail, ok := s.past.Detail(slot)
	detail.Settled = ok
	return detail, ok
}
