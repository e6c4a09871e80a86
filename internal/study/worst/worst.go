// Package worst searches for the attacks that fool the most light nodes of a scenario, and for those that raise the most false alarms.
//
// It first tries what the model can play, since that is quick, and then the attacks on timing and by dishonest nodes on
// discrete. In both stages it starts from a list of mixes, and then changes one part of the best until none gains.
// The few that are left are played again on fresh seeds, and only those runs are reported.
//
// The seed decides all of it, unless the time limit cuts a stage short.
package worst

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
)

// The stages end after these shares of the time limit. The rest is for the fresh seeds.
const untimedShare, timedShare = 0.35, 0.7

// grace is how long the fresh seeds get after an interruption.
const grace = 3 * time.Second

// Request is what to search.
type Request struct {
	Scenario *scenario.Scenario
	// Dishonest is the budget of dishonest nodes. Nil takes the most that a phase of the scenario has.
	Dishonest *int
	Limit     time.Duration
	// Command begins the one that replays a result: "pcmtnet run", the scenario and its changes.
	Command []string
}

// Search is one that has passed all checks.
type Search struct {
	Request
	// plan is that of the network without an attack, and dishonest the budget.
	plan      *plan.Plan
	dishonest int
	player    *player
	options   options

	mu     sync.Mutex
	trials []*trial
	byMix  map[mix]*trial
	// cut says that a time limit has ended a stage or a run.
	cut bool
	// failure is the first error of an extension or an engine.
	failure error
	// abandon ends the stages after one.
	abandon context.CancelFunc
}

// New checks a request. Its errors are the user's to mend.
func New(r Request) (*Search, error) {
	if r.Scenario.Oracle != nil {
		return nil, r.Scenario.Errorf("oracle", "a side chain has no light nodes to fool; play its attacks with pcmtnet run oracle-broken")
	}
	whole, err := plan.New(r.Scenario, plan.Setting{ShapedLinks: true})
	if err == nil {
		err = attacks.Check(whole)
	}
	if err != nil {
		return nil, err
	}
	s := &Search{Request: r, byMix: map[mix]*trial{}, abandon: func() {}}
	if s.player, s.plan, err = newPlayer(whole); err != nil {
		return nil, err
	}
	own := ownAttacks(whole)
	for _, o := range own {
		s.dishonest = max(s.dishonest, o.dishonest)
	}
	s.dishonest = *cmp.Or(r.Dishonest, &s.dishonest)
	s.options = newOptions(s.plan, own, s.dishonest)
	return s, nil
}

// Seed is the scenario's, or the one that was drawn.
func (s *Search) Seed() uint64 { return s.plan.Seed }

// Run searches until it is done, the time is up or the context ends, and returns the best so far. It fails only if an extension or an engine does.
func (s *Search) Run(ctx context.Context) (*Result, error) {
	began := time.Now()
	until := func(parent context.Context, share float64, stage func(context.Context)) {
		limited, cancel := context.WithDeadline(parent, began.Add(time.Duration(share*float64(s.Limit))))
		defer cancel()
		stage(limited)
		s.note(limited.Err())
	}
	lasting, stop := context.WithCancel(context.WithoutCancel(ctx))
	searching, stopSearching := context.WithCancel(ctx)
	s.abandon = func() {
		stopSearching()
		stop()
	}
	defer s.abandon()
	until(searching, untimedShare, s.searchUntimed)
	until(searching, timedShare, s.searchTimed)

	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, stop) })()
	finalists := s.finalists()
	until(lasting, 1, func(ctx context.Context) { s.confirm(ctx, finalists) })
	if s.failure != nil {
		return nil, s.failure
	}
	return s.result(finalists, ctx.Err() != nil)
}

// note keeps what has ended some work early.
func (s *Search) note(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case err == nil, isRefusal(err):
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		s.cut = true
	default:
		s.failure = cmp.Or(s.failure, err)
		s.abandon()
	}
}

// Progress is how many mixes have been tried, and the most that one has fooled on the seeds of the search.
func (s *Search) Progress() (tried int, fooled float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, t := range s.trials {
		if len(t.searched.runs) > 0 {
			tried++
			fooled = max(fooled, t.searched.share(fooling))
		}
	}
	return tried, fooled
}
