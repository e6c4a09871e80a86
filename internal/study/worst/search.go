package worst

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// trial is a mix with what is known of it.
type trial struct {
	mix
	attacks []scenario.Attack
	// searched are its runs on the seeds of the search, and fresh those that are reported.
	searched sample
	fresh    [benches]sample
	// unreadable says why it is no list of attacks, and refusals why each bench does not play it. They are mostly nil.
	unreadable error
	refusals   [benches]error
	// playing is held while it is tried.
	playing sync.Mutex
}

// These many seeds rank the mixes on the model, and on discrete.
const untimedRuns, timedRuns = 3, 1

// shareOfLimit keeps a single piece of work from using up a stage.
const shareOfLimit = 5

// leaders is how many of the best mixes are changed further in each round.
const leaders = 2

func (s *Search) searchUntimed(ctx context.Context) {
	o := s.options
	on := s.player.untimed
	// The likeliest come first, in case time is short.
	first := []mix{textbook, {hiding: o.all, disclosing: adaptive}}
	for _, hide := range o.untimed[hiding] {
		first = append(first, mix{hiding: hide})
	}
	// Either of these does nothing alone.
	for _, hide := range o.untimed[hiding] {
		first = append(first, mix{hiding: hide, disclosing: adaptive})
		for _, kind := range o.untimed[rogues] {
			first = append(first, mix{hiding: hide, rogues: kind})
		}
	}
	together(
		func() { s.try(ctx, on, slices.Concat(first, o.own, mix{}.neighbours(o.untimed))) },
		func() { s.try(ctx, on, s.spellOutLearned(ctx)) },
	)
	s.climb(ctx, on, foolMost, o.untimed)
}

// spellOutLearned searches longer than the pattern does, in another network, and names the set.
// If the ids play no part it does as well in all networks, and shows where the blind spot is.
func (s *Search) spellOutLearned(ctx context.Context) []mix {
	const effort, longestList = 6, 4096
	_, exact := scheme.Floor(s.plan.Scheme)
	if s.plan.PublicDraws() || exact && s.plan.Scenario.Sampling.Strategy.Custom() == "" || ctx.Err() != nil {
		return nil
	}
	other, err := s.player.planOf(seedOf(s.Seed(), searchSeeds, untimedRuns))
	s.note(err)
	if err != nil {
		return nil
	}
	limited, cancel := context.WithTimeout(ctx, s.Limit/shareOfLimit)
	defer cancel()
	symbols := other.Learn(limited, effort)
	s.note(cmp.Or(other.Registry.Failure(), limited.Err()))
	if len(symbols) > longestList {
		return nil
	}
	return []mix{{hiding: spelledOut(other.Scheme, symbols)}}
}

// together does some works at once.
func together(works ...func()) {
	var all sync.WaitGroup
	for _, work := range works {
		all.Go(work)
	}
	all.Wait()
}

func (s *Search) searchTimed(ctx context.Context) {
	if s.player.noDiscrete != nil {
		return
	}
	o := s.options
	s.try(ctx, discrete, slices.Concat([]mix{{}}, o.own, s.refusedOn(s.player.untimed)))
	// These leave a light node to its full nodes, or depend on a proof reaching it.
	bases := []mix{{}, {forging: miscode}, {spoiling: spoilLight}, {hiding: oneSpared}, textbook}
	var withRogues []mix
	for _, kind := range o.timed[rogues] {
		for _, base := range bases {
			withRogues = append(withRogues, base.with(rogues, kind))
		}
	}
	together(
		func() { s.searchTimings(ctx) },
		func() {
			s.try(ctx, discrete, slices.Concat(mix{}.neighbours(o.timed), textbook.neighbours(o.timed), withRogues))
		},
	)
	if s.player.untimed != model {
		// On real links, what the model has played may raise false alarms too.
		s.try(ctx, discrete, slices.Concat(bases, []mix{{hiding: "withhold: {groups: [0]}"}, {spoiling: "corrupt"}}))
	}
	s.climb(ctx, discrete, foolMost, o.timed)
	o.timed[spoiling] = o.untimed[spoiling]
	o.timed[hiding] = []string{oneSpared}
	s.climb(ctx, discrete, alarmMost, o.timed)
}

// refusedOn lists the mixes that a bench has refused, in the order in which they were thought of.
func (s *Search) refusedOn(on bench) (all []mix) {
	for _, t := range s.trials {
		if t.refusals[on] != nil {
			all = append(all, t.mix)
		}
	}
	return all
}

// searchTimings looks for the moment at which full nodes just get the block, and light nodes just do not.
func (s *Search) searchTimings(ctx context.Context) {
	for _, at := range []func(time.Duration) mix{
		func(d time.Duration) mix { return mix{delaying: delay("everyone", d)} },
		func(d time.Duration) mix { return mix{hiding: s.options.all, releasing: release(d)} },
		func(d time.Duration) mix { return mix{spoiling: spoilLight, delaying: delay("full", d)} },
	} {
		early := time.Duration(0)
		late := 2*s.plan.Timing.SampleTimeout + s.plan.Timing.Retry
		const steps = 11
		for range steps {
			middle := max(((early + late) / 2).Round(time.Millisecond), time.Millisecond)
			t := s.tryOne(ctx, discrete, at(middle))
			if len(t.searched.runs) == 0 || t.searched.share(alarming) == 1 {
				break
			}
			// Too late, nodes reject rightly.
			light := t.searched.runs[0].light
			if light.Rejected-light.FalseAlarms+light.Fooled > light.Accepted-light.Fooled {
				late = middle
			} else {
				early = middle
			}
		}
	}
}

// climb changes the leaders one part at a time, until they stay the same or nothing is left to gain.
func (s *Search) climb(ctx context.Context, on bench, g goal, choices [parts][]string) {
	for changed := map[mix]bool{}; ctx.Err() == nil; {
		var next []mix
		for _, t := range s.best(g, leaders) {
			if t.searched.scoreOf(g).value == 1 {
				return
			}
			if !changed[t.mix] {
				changed[t.mix] = true
				next = append(next, t.neighbours(choices)...)
			}
		}
		if len(next) == 0 {
			return
		}
		s.try(ctx, on, next)
	}
}

func (s *Search) try(ctx context.Context, on bench, mixes []mix) {
	each(mixes, func(m mix) { s.tryOne(ctx, on, m) })
}

// tryOne plays a mix, unless that has been done on a bench that is true to the scenario, or on this one.
func (s *Search) tryOne(ctx context.Context, on bench, m mix) *trial {
	t := s.trialOf(m)
	t.playing.Lock()
	defer t.playing.Unlock()
	if done := t.searched; t.unreadable != nil || len(done.runs) > 0 && (done.on == on || done.on != idealModel) || t.refusals[on] != nil {
		return t
	}
	count := untimedRuns
	if on == discrete {
		count = timedRuns
	}
	ctx, cancel := context.WithTimeout(ctx, s.Limit/shareOfLimit)
	defer cancel()
	runs := sample{on: on}
	for i := range count {
		run, err := s.player.play(ctx, on, t.attacks, seedOf(s.Seed(), searchSeeds, i))
		s.note(err)
		if isRefusal(err) {
			t.refusals[on] = err
		}
		if err != nil {
			break
		}
		runs.runs = append(runs.runs, run)
	}
	if len(runs.runs) > 0 {
		s.mu.Lock()
		defer s.mu.Unlock()
		t.searched = runs
	}
	return t
}

func (s *Search) trialOf(m mix) *trial {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byMix[m] == nil {
		t := &trial{mix: m}
		t.attacks, t.unreadable = scenario.ParseAttacks(s.plan.Registry, []byte(m.list(s.dishonest)))
		s.byMix[m] = t
		s.trials = append(s.trials, t)
	}
	return s.byMix[m]
}

// best returns so many mixes that gain anything, the best first. It leaves out one that is no better than a part of it, or is of the kind of a better one.
func (s *Search) best(g goal, count int) []*trial {
	return s.bestOf(g, count, func(*trial) bool { return true })
}

func (s *Search) bestOf(g goal, count int, suits func(*trial) bool) (best []*trial) {
	s.mu.Lock()
	defer s.mu.Unlock()
	ranked := slices.DeleteFunc(slices.Clone(s.trials), func(t *trial) bool { return len(t.searched.runs) == 0 || !suits(t) })
	scoreOf := func(t *trial) score { return t.searched.scoreOf(g) }
	// Of equals the simplest is first. The text decides the rest, since the order of trying may differ.
	slices.SortFunc(ranked, func(a, b *trial) int {
		return cmp.Or(cmp.Compare(scoreOf(b).value, scoreOf(a).value), len(a.attacks)-len(b.attacks), cmp.Compare(a.searched.on, b.searched.on),
			len(a.list(1))-len(b.list(1)), slices.Compare(a.mix[:], b.mix[:]))
	})
	for _, t := range ranked {
		if len(best) == count || scoreOf(t).value == 0 {
			break
		}
		padded := slices.ContainsFunc(ranked, func(other *trial) bool { return other.within(t.mix) && !t.searched.clearlyAbove(other.searched, g) })
		repeats := slices.ContainsFunc(best, func(other *trial) bool { return scoreOf(other).value == scoreOf(t).value || other.kind() == t.kind() })
		if !padded && !repeats {
			best = append(best, t)
		}
	}
	return best
}
