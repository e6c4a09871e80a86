package worst

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// LowerBound says what a search can show.
const LowerBound = "a search gives a lower bound: these attacks work, and a stronger one may exist"

// Result is what a search has found. With --vary, the JSON is {"points": [...]} with one for each point.
type Result struct {
	Scenario string `json:"scenario"`
	Version  string `json:"version"`
	Seed     uint64 `json:"seed"`
	// Values are those of the varied keys, as KEY=VALUE.
	Values    []string `json:"values,omitempty"`
	Dishonest int      `json:"dishonest"`
	Tried     int      `json:"tried"`
	// Timed says that discrete has played some. Without that, no attack on timing is among them.
	Timed bool `json:"timed"`
	// Complete says that no time limit has cut the search short, so that its seed repeats it.
	Complete    bool `json:"complete"`
	Interrupted bool `json:"interrupted"`
	// Attacks has the one that fools the most first, and the Default among them. That is nil if it could not be played in time.
	Attacks []Attack `json:"attacks"`
	Default *Attack  `json:"default"`
	// Bound is the most that theory lets a producer fool who treats all nodes alike. NoBound says why it is nil.
	Bound   *float64 `json:"bound"`
	NoBound string   `json:"no_bound,omitempty"`
	Notes   []string `json:"notes"`

	setting string
}

// Attack is a list of a phase's attacks, with its figures as shares of the light nodes' verdicts.
//
// An interval is the wider of Student's over the seeds and Wilson's over the verdicts. Each seed gives the
// nodes other ids.
type Attack struct {
	Attacks     json.RawMessage `json:"attacks"`
	Description string          `json:"description"`
	IsDefault   bool            `json:"is_default"`

	Fooled          float64 `json:"fooled"`
	FooledLow       float64 `json:"fooled_low"`
	FooledHigh      float64 `json:"fooled_high"`
	FalseAlarms     float64 `json:"false_alarms"`
	FalseAlarmsLow  float64 `json:"false_alarms_low"`
	FalseAlarmsHigh float64 `json:"false_alarms_high"`
	// Miss is the exact odds of being fooled, where those are known.
	Miss *float64 `json:"miss"`

	Engine string `json:"engine"`
	// IdealLinks says that the model has played it without the scenario's links and deadlines.
	IdealLinks bool `json:"ideal_links"`
	// Fresh is false if the time ran out before any fresh seed, so that the figures are those of the search.
	Fresh    bool     `json:"fresh"`
	Seeds    []uint64 `json:"seeds"`
	Verdicts int64    `json:"verdicts"`
	// Replay is the command of one of the runs, and Scenario the same as a file.
	Replay   string `json:"replay"`
	Scenario string `json:"scenario"`
}

func (s *Search) result(finalists []*trial, interrupted bool) (*Result, error) {
	p := s.plan
	r := &Result{
		Scenario: p.Scenario.Name, Version: command.Version(), Seed: s.Seed(), Dishonest: s.dishonest,
		Complete: !s.cut && !interrupted, Interrupted: interrupted, Attacks: []Attack{},
	}
	r.Tried, _ = s.Progress()
	r.Timed = slices.ContainsFunc(s.trials, func(t *trial) bool { return t.searched.on == discrete && len(t.attacks) > 0 })
	run := p.Measuring("").Run
	r.setting = strings.Join(slices.Concat([]string{table.Shape(run.Tree), words.Plural(p.LightNodes(), "light node") + " with " + table.Setting(run)}, table.Choices(run)), "; ")
	r.Bound, r.NoBound = bound(p)
	for _, t := range finalists {
		runs, fresh := t.reported()
		if len(runs.runs) == 0 {
			continue
		}
		attack, err := s.describe(t, runs)
		if err != nil {
			return nil, err
		}
		attack.Fresh = fresh
		r.Attacks = append(r.Attacks, attack)
		if attack.IsDefault {
			r.Default = &attack
		}
	}
	slices.SortStableFunc(r.Attacks, func(a, b Attack) int {
		return cmp.Or(cmp.Compare(b.Fooled, a.Fooled), cmp.Compare(*cmp.Or(b.Miss, new(0.0)), *cmp.Or(a.Miss, new(0.0))), cmp.Compare(b.FalseAlarms, a.FalseAlarms))
	})
	r.Notes = s.notes(r)
	return r, nil
}

func (s *Search) describe(t *trial, runs sample) (Attack, error) {
	a := Attack{
		Attacks: json.RawMessage("[]"), Description: "no attack", IsDefault: t.sameAs(s.trialOf(textbook)),
		Fooled: runs.share(fooling), FalseAlarms: runs.share(alarming), Miss: runs.miss(),
		Engine: runs.on.engine(), IdealLinks: runs.on == idealModel, Verdicts: runs.verdicts(),
	}
	a.FooledLow, a.FooledHigh = runs.interval(fooling)
	a.FalseAlarmsLow, a.FalseAlarmsHigh = runs.interval(alarming)
	var described []string
	for _, attack := range t.attacks {
		described = append(described, attack.String())
	}
	if len(described) > 0 {
		a.Attacks = scenario.MarshalAttacks(t.attacks)
		a.Description = strings.Join(described, " + ")
	}
	for _, run := range runs.runs {
		a.Seeds = append(a.Seeds, run.seed)
	}
	// What the model has played on ideal links is replayed on the scenario's own.
	on := runs.on
	if on == idealModel {
		on = discrete
	}
	replayed := s.player.scenario(on, t.attacks, a.Seeds[0])
	replayed.Description = "An attack that pcmtnet worst has found: " + a.Description + "."
	text, err := replayed.Marshal()
	a.Scenario = "# pcmtnet run FILE --engine " + on.engine() + "\n" + string(text)
	phases := fmt.Sprintf("phases=[{name: %s, blocks: %d, attacks: %s}]", phaseName, replayed.Phases[0].Blocks, t.list(s.dishonest))
	a.Replay = bundle.Command(slices.Concat(s.Command, []string{"--engine", on.engine(), "--seed", strconv.FormatUint(a.Seeds[0], 10), "--set", phases})...)
	return a, err
}

// bound is the odds of missing the floor: every stalling set makes at least so many positions unservable.
func bound(p *plan.Plan) (*float64, string) {
	floor, proven := scheme.Guarantee(p.Scheme)
	switch strategy := p.Scenario.Sampling.Strategy; {
	case strategy.Custom() != "":
		return nil, "none is known for the strategy " + strategy.Name()
	case !proven:
		return nil, "the code's threshold is not proven"
	}
	return new(p.Sampling.Miss(floor)), ""
}

func (s *Search) notes(r *Result) []string {
	notes := []string{LowerBound}
	note := func(when bool, format string, args ...any) {
		if when {
			notes = append(notes, fmt.Sprintf(format, args...))
		}
	}
	some := func(has func(Attack) bool) bool { return slices.ContainsFunc(r.Attacks, has) }
	note(r.Interrupted, "the search was interrupted, and these are the best so far")
	note(s.cut && !r.Interrupted, "the limit of %s cut the search short; a longer --time tries more, on more seeds", units.FormatDuration(s.Limit))
	note(some(func(a Attack) bool { return !a.Fresh }), "figures marked * come from the seeds of the search, and may flatter their attacks")
	note(some(func(a Attack) bool { return a.IdealLinks }), "figures on ideal links leave out the scenario's links and deadlines, since discrete did not play them in time")
	note(s.plan.Scenario.Sampling.Strategy.Custom() != "", "each seed gives the nodes other ids, so a single run may lie well outside the interval of the mean")
	note(s.dishonest == 0, "the producer acts alone; --dishonest N gives it nodes")
	note(slices.ContainsFunc(s.Scenario.Phases, func(p scenario.Phase) bool { return len(p.Events)+p.Join.Light > 0 }), "the scenario's events and joins are left out")
	if err := s.player.noDiscrete; err != nil {
		note(true, "no attack on timing or by dishonest nodes was tried, but for accomplices: %v", err)
	}
	for _, m := range s.options.own {
		if t := s.byMix[m]; t != nil && len(t.searched.runs) == 0 {
			why := cmp.Or(t.unreadable, t.refusals[discrete])
			note(why != nil, "%.80s was not tried: %v", m[given], why)
		}
	}
	return notes
}
