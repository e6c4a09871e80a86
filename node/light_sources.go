package node

import (
	"context"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// slowWindows is how many of a flow's windows a reply may still need before a faster source is worth a trial.
const slowWindows = 4

// candidate is a peer that may be asked for all of a light node's missing samples.
type candidate struct {
	id peer.ID
	// chosen closes when it is to be asked, and done once it has answered or failed.
	chosen, done chan struct{}
	// tried says that its pace has had a trial.
	tried bool
}

func newCandidate(id peer.ID) *candidate {
	return &candidate{id: id, chosen: make(chan struct{}), done: make(chan struct{})}
}

// sourceChoice has one source at a time send a light node's samples. It takes
// the next if that one refuses, falls into a lull, or proves much the slower.
type sourceChoice struct {
	*Light
	samples *samples
	// ready brings the full nodes that have decoded the block, and faster the ends of their trials: the winner, or nil.
	ready, faster chan *candidate
	waiting       []*candidate
	onTrial       bool

	// current is nil while nobody is being waited for. Its reply is to come as flow.
	current *candidate
	flow    *flow
}

func (l *Light) newSourceChoice(c *samples) *sourceChoice {
	return &sourceChoice{Light: l, samples: c, ready: make(chan *candidate), faster: make(chan *candidate, 1)}
}

// run returns when no more samples are needed. It calls needOthers whenever the present source will not do.
func (s *sourceChoice) run(ctx context.Context, convicted <-chan struct{}, needOthers func()) {
	defer s.drop()
	for !closed(s.samples.complete) {
		if s.current == nil {
			needOthers()
		}
		if s.current == nil && len(s.waiting) > 0 {
			s.choose(s.waiting[0])
		}
		var done <-chan struct{}
		var looks <-chan time.Time
		if s.current != nil {
			done, looks = s.current.done, s.flow.timer.C
		}
		select {
		case c := <-s.ready:
			s.waiting = append(s.waiting, c)
		case <-done:
			s.drop()
		case <-looks:
			if s.flow.look(s.samples.arrivals()) {
				s.drop()
			} else if s.slow() {
				needOthers()
				s.tryAnother(ctx)
			}
		case winner := <-s.faster:
			s.onTrial = false
			if slices.Contains(s.waiting, winner) {
				s.choose(winner)
			}
		case <-s.samples.complete:
		case <-convicted:
			return
		case <-ctx.Done():
			return
		}
	}
}

// awaitTurn puts a candidate forward, and reports whether it was chosen before the context ended.
func (s *sourceChoice) awaitTurn(ctx context.Context, c *candidate) bool {
	select {
	case s.ready <- c:
	case <-ctx.Done():
	}
	select {
	case <-c.chosen:
		return true
	case <-ctx.Done():
		return false
	}
}

func (s *sourceChoice) choose(c *candidate) {
	s.drop()
	s.waiting = slices.DeleteFunc(s.waiting, func(other *candidate) bool { return other == c })
	s.current = c
	s.flow = s.newFlow(s.patience(c.id), func() []network.Conn { return s.linksTo(c.id) })
	close(c.chosen)
}

// drop stops waiting for the present source. Its request stays out, and may yet be the first to be answered.
func (s *sourceChoice) drop() {
	if s.current != nil {
		s.flow.stop()
		s.current = nil
	}
}

func (s *sourceChoice) slow() bool {
	if s.flow.pace == 0 {
		return false
	}
	missing, _ := s.samples.progress()
	left := float64(int64(s.scheme.BatchSize(missing)) - s.flow.received)
	return left > slowWindows*s.flow.pace*s.flow.window().Seconds()
}

// tryAnother begins the trial of a waiting source. A steady pace does not show whether the node's own
// link sets it, and then a second reply would only halve it.
func (s *sourceChoice) tryAnother(ctx context.Context) {
	pace := s.flow.pace
	i := slices.IndexFunc(s.waiting, func(c *candidate) bool {
		slowerThan := s.guard.account(c.id).slowerThan.Load()
		return !c.tried && (slowerThan == 0 || float64(slowerThan) > 2*trialMargin*pace)
	})
	if i < 0 || s.onTrial {
		return
	}
	c := s.waiting[i]
	c.tried, s.onTrial = true, true
	s.spawn(func() {
		if !s.outpaces(ctx, c.id, pace) {
			c = nil
		}
		s.faster <- c
	})
}

// trialMargin is how many times faster a source must be to take over.
const trialMargin = 2

// outpaces asks a peer for what the present pace brings in half a patience, and times the answer.
// The samples are not kept, so that the draw still comes as one batch, of one size.
func (s *sourceChoice) outpaces(ctx context.Context, id peer.ID, pace float64) bool {
	missing, _ := s.samples.progress()
	if len(missing) == 0 {
		return false
	}
	bytes := pace * s.patience(id).Seconds() / 2
	few := missing[:min(len(missing), 1+int(bytes)/s.scheme.MaxSampleSize())]
	sending := time.Duration(float64(s.scheme.BatchSize(few)) / (trialMargin * pace) * float64(time.Second))
	limited, cancel := context.WithTimeout(ctx, s.roundTrip(id)+sending)
	defer cancel()
	passed := false
	_, err := s.requestSymbols(limited, id, wire.Sample, s.samples.block, few, nil, func(served []int, _ []byte) error {
		passed = len(served) == len(few)
		return nil
	})
	if err != nil && ctx.Err() == nil {
		s.guard.account(id).slowerThan.Store(int64(trialMargin * pace))
	}
	return passed
}
