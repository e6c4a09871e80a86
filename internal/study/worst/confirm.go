package worst

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
)

// These many fresh seeds are played on the model, and on discrete.
const freshUntimedRuns, freshTimedRuns = 20, 10

// finalists are the best for each goal, the best that treats all nodes alike, and the default attack.
// If the network raises false alarms by itself, no attack is among them too.
func (s *Search) finalists() (all []*trial) {
	const fooling, alarming = 3, 2
	chosen := slices.Concat(
		s.best(foolMost, 1), []*trial{s.trialOf(textbook)}, s.best(alarmMost, alarming), s.best(foolMost, fooling),
		s.bestOf(foolMost, 1, (*trial).treatsAlike), s.bestOf(alarmMost, 1, func(t *trial) bool { return t.mix == mix{} }),
	)
	for _, t := range chosen {
		if !slices.ContainsFunc(all, func(other *trial) bool { return other.sameAs(t) }) {
			all = append(all, t)
		}
	}
	return all
}

// sameAs sees through different spellings.
func (t *trial) sameAs(other *trial) bool {
	return bytes.Equal(scenario.MarshalAttacks(t.attacks), scenario.MarshalAttacks(other.attacks))
}

// confirm plays the finalists on fresh seeds. Where the model had to leave out the links, discrete follows, and its figures stand if it has any in time.
func (s *Search) confirm(ctx context.Context, finalists []*trial) {
	onModel := func(t *trial) bool {
		return s.player.untimed != discrete && (t.searched.on != discrete || len(t.searched.runs) == 0)
	}
	byModel := slices.DeleteFunc(slices.Clone(finalists), func(t *trial) bool { return !onModel(t) })
	byDiscrete := slices.DeleteFunc(slices.Clone(finalists), func(t *trial) bool { return onModel(t) && s.player.untimed == model })
	// A few runs of each come first, so that all have a figure if time is short.
	const firstRuns = 2
	s.playFresh(ctx, s.player.untimed, byModel, 0, firstRuns)
	if s.player.untimed == model {
		s.playFresh(ctx, discrete, byDiscrete, 0, firstRuns)
		s.playFresh(ctx, model, byModel, firstRuns, freshUntimedRuns)
		s.playFresh(ctx, discrete, byDiscrete, firstRuns, freshTimedRuns)
		return
	}
	s.playFresh(ctx, s.player.untimed, byModel, firstRuns, freshUntimedRuns)
	s.playFresh(ctx, discrete, byDiscrete, 0, freshTimedRuns)
}

// playFresh plays the seeds from one index up to another, each for all trials before the next.
func (s *Search) playFresh(ctx context.Context, on bench, trials []*trial, from, to int) {
	type task struct {
		*trial
		index int
	}
	var tasks []task
	for index := from; index < to; index++ {
		for _, t := range trials {
			tasks = append(tasks, task{t, index})
		}
	}
	each(tasks, func(t task) {
		run, err := s.player.play(ctx, on, t.attacks, seedOf(s.Seed(), freshSeeds, t.index))
		s.note(err)
		if err != nil {
			return
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		fresh := &t.fresh[on]
		fresh.on = on
		fresh.runs = append(fresh.runs, run)
		// The last digits of a sum depend on its order.
		slices.SortFunc(fresh.runs, func(a, b played) int { return cmp.Compare(a.seed, b.seed) })
	})
}

// reported returns the runs that a trial's figures come from, and whether their seeds are fresh.
func (t *trial) reported() (runs sample, fresh bool) {
	for _, on := range []bench{model, discrete, idealModel} {
		if len(t.fresh[on].runs) > 0 {
			return t.fresh[on], true
		}
	}
	return t.searched, false
}
