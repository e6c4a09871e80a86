package node

import (
	"context"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
)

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
	// since is its meter when it was chosen, and reply what has come from it by the time that last grew.
	since, reply mark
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
		proven := convicted
		if s.current != nil {
			done, looks = s.current.done, s.flow.timer.C
			// The producer's answer is waited for even so: full nodes may need it for a stronger proof.
			if s.current.id == s.producer {
				proven = nil
			}
		}
		select {
		case c := <-s.ready:
			s.waiting = append(s.waiting, c)
		case <-done:
			s.drop()
		case <-looks:
			s.look(ctx, needOthers)
		case winner := <-s.faster:
			s.onTrial = false
			if slices.Contains(s.waiting, winner) {
				s.choose(winner)
			}
		case <-s.samples.complete:
		case <-proven:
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
	s.flow = s.newFlow(s.patience(c.id))
	s.since = mark{time.Now(), s.receivedFrom(c.id)}
	s.reply = mark{}
	close(c.chosen)
}

// drop stops waiting for the present source. Its request stays out, and may yet be the first to be answered.
func (s *sourceChoice) drop() {
	if s.current != nil {
		s.flow.stop()
		s.current = nil
	}
}

// look drops the present source in a lull, and has others tried if it is slow.
func (s *sourceChoice) look(ctx context.Context, needOthers func()) {
	// The opening of a stream is answered at once, and says nothing of the reply.
	const opening = 256
	missing, _ := s.samples.progress()
	received := s.receivedFrom(s.current.id) - s.since.received
	left := int64(s.scheme.BatchSize(missing)) - received
	if received > s.reply.received+opening && left > 0 {
		s.reply = mark{time.Now(), received}
	}
	arrivals := s.samples.arrivals()
	if s.reply.at.After(arrivals.news) {
		arrivals.news = s.reply.at
	}
	if s.flow.look(arrivals) {
		s.drop()
		return
	}
	waited := time.Since(s.since.at)
	if waited < s.flow.patience || s.reply.received == 0 {
		return
	}
	pace := float64(received) / waited.Seconds()
	if s.worthATrial(float64(left), pace) {
		needOthers()
		s.tryAnother(ctx, pace)
	}
}
