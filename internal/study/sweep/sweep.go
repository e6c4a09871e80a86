package sweep

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/engine"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/internal/view/bundle"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// mostFaults is how many refused points are spelled out.
const mostFaults = 3

// Request is a sweep as the user asked for it.
type Request struct {
	Registry *registry.Registry
	// Scenario is a path, or the name of a built-in sweep or scenario.
	Scenario   string
	Sets, Vary []string
	// Bisect is empty for a plain grid.
	Bisect string
	// Repeats is 0 for those of a built-in sweep, or else one.
	Repeats int
	// Seed is nil to take the scenario's, or else draw one.
	Seed *uint64
	// Engine is empty for the default.
	Engine string
	Clock  engine.Clock
	Shard  Shard
}

// pairs lists the user's keys, with their values.
func (r Request) pairs() []string {
	if r.Bisect != "" {
		return slices.Concat(r.Sets, r.Vary, []string{r.Bisect})
	}
	return slices.Concat(r.Sets, r.Vary)
}

// arguments names the scenario and the keys.
func (r Request) arguments() []string {
	words := []string{r.Scenario}
	for _, set := range r.Sets {
		words = append(words, "--set", set)
	}
	for _, axis := range r.Vary {
		words = append(words, "--vary", axis)
	}
	if r.Bisect != "" {
		words = append(words, "--bisect", r.Bisect)
	}
	return words
}

// Sweep is a request whose every point has passed its checks. A bisection checks most of its values as it comes to them.
type Sweep struct {
	Definition
	Shard Shard
	// Drawn says that nobody chose the seed.
	Drawn     bool
	RealClock bool

	registry *registry.Registry
	checked  map[int]checkedPoint
	byShape  map[scheme.Spec]Measured
}

type checkedPoint struct {
	scenario *scenario.Scenario
	payload  string // the digest of its file
	memory   int64
	shape    scheme.Spec
}

// New checks a request. Its errors are the user's to mend, unless the context ended.
func New(ctx context.Context, r Request) (*Sweep, error) {
	b, err := findBuiltin(r.Scenario)
	if err != nil {
		return nil, err
	}
	if b != nil && b.BothDecoders {
		both := *b
		both.Vary = append([]string{decoderKey + "=peeling,elimination"}, b.Vary...)
		// The user may have set a scheme, or a shape, that only peels.
		if s, err := newSweep(ctx, r, &both); err == nil {
			return s, nil
		}
	}
	return newSweep(ctx, r, b)
}

// newSweep takes nil unless the request names a built-in sweep.
func newSweep(ctx context.Context, r Request, b *Builtin) (*Sweep, error) {
	s := &Sweep{Shard: cmp.Or(r.Shard, Whole), registry: r.Registry, checked: map[int]checkedPoint{}}
	s.Extensions = r.Registry.Extensions()
	asked := r
	if b != nil {
		s.Name, s.Description, s.Marks = b.Name, b.Description, b.marksFor(r)
		r = b.under(r)
	}
	s.Version, s.Scenario, s.Sets, s.Repeats = command.Version(), r.Scenario, append([]string{}, r.Sets...), cmp.Or(r.Repeats, 1)
	s.Engine, s.Clock = cmp.Or(r.Engine, engine.Names()[0]), r.Clock
	if err := s.readAxes(r); err != nil {
		return nil, err
	}
	if err := s.readBisection(r); err != nil {
		return nil, err
	}
	if b != nil {
		if err := s.addLabelled(b, asked); err != nil {
			return nil, err
		}
	}
	if err := s.checkSize(); err != nil {
		return nil, err
	}
	if err := s.checkPoints(ctx); err != nil {
		return nil, err
	}
	if len(s.Axes) == 0 && s.Repeats == 1 && s.Bisect == nil {
		return nil, errors.New("nothing to sweep; give --vary KEY=VALUES, --bisect KEY=FROM..TO or --repeats N, or name one of 'pcmtnet sweep --list'")
	}
	base := *s.checked[0].scenario
	s.Name, s.Description = cmp.Or(s.Name, base.Name), cmp.Or(s.Description, base.Description)
	s.Seed, s.Drawn = plan.DrawSeed(), true
	if seed := cmp.Or(r.Seed, base.Seed); seed != nil {
		s.Seed, s.Drawn = *seed, false
	}
	if s.Drawn && s.Shard != Whole {
		return nil, errors.New("--shard: each part would draw its own seed; give them all one with --seed")
	}
	if s.Bisect != nil && s.gridPoints() == 1 && s.Shard != Whole {
		return nil, errors.New("--shard: each run of a bisection follows from those before, so one point cannot be split; add points with --vary, or leave --shard out")
	}
	if len(s.Measured) > 0 && s.Shard != Whole {
		return nil, errors.New("--shard: each part would measure its own compute; give them all the same with --set, " +
			"such as the times that 'pcmtnet check --resolved' prints")
	}
	base.Name, base.Description, base.Seed = s.Name, s.Description, nil
	text, err := base.Marshal()
	s.Base = string(text)
	s.FromBase = s.Asked == nil && s.baseMakesAll()
	return s, err
}

func (s *Sweep) baseMakesAll() bool {
	content := func(of scenario.Scenario) string {
		of.Name, of.Description, of.Seed = "", "", nil
		text, _ := of.Marshal() // check has marshalled each point
		return string(text)
	}
	for point, checked := range s.checked {
		again, err := scenario.Parse(s.registry, bundle.ScenarioFile, []byte(s.Base), ".", s.assignments(point))
		if err != nil || content(*again) != content(*checked.scenario) {
			return false
		}
	}
	return true
}

func (s *Sweep) readAxes(r Request) error {
	s.Axes = []Axis{}
	for i, text := range r.Vary {
		axis, err := ParseAxis(text)
		switch {
		case err != nil:
			return fmt.Errorf("--vary %.200q: %w", text, err)
		case hasKey(r.Vary[:i], axis.Key):
			return fmt.Errorf("--vary: %s is given twice; put all its values in one list", axis.Key)
		case hasKey(r.Sets, axis.Key):
			return fmt.Errorf("--vary: %s is also in a --set; keep one of them", axis.Key)
		}
		s.Axes = append(s.Axes, axis)
	}
	return nil
}

func (s *Sweep) readBisection(r Request) (err error) {
	if r.Bisect == "" {
		return nil
	}
	s.Bisect, err = ParseBisection(r.Bisect)
	switch {
	case err != nil:
		return fmt.Errorf("--bisect %.200q: %w", r.Bisect, err)
	case hasKey(slices.Concat(r.Sets, r.Vary), s.Bisect.Key):
		return fmt.Errorf("--bisect: %s is also in a --set or --vary; keep one of them", s.Bisect.Key)
	}
	return nil
}

// addLabelled adds the parts of a built-in sweep that no flag gives.
func (s *Sweep) addLabelled(b *Builtin, asked Request) error {
	for _, c := range slices.Backward(b.Choices) {
		axis, differs, err := c.axis(asked.pairs())
		if err != nil {
			return err
		}
		if differs {
			s.Axes = slices.Insert(s.Axes, 0, axis)
		}
	}
	if s.Bisect != nil {
		s.addVariations(b.Variations, asked.pairs())
	}
	if s.Bisect != nil && asked.Bisect == "" {
		s.addCaps(b.Caps)
	}
	if len(b.Choices)+len(s.Variations) > 0 {
		s.Asked = asked.arguments()
	}
	return nil
}

// checkedFirst lists the points that are checked before any run. In a bisection they are the ends, and the value after the first, which shows a step that is too fine.
func (d *Definition) checkedFirst() (points []int) {
	for row := range d.rows() {
		first := row * d.pointsPerRow()
		last := first
		if d.Bisect != nil {
			last += d.lastOf(row)
		}
		points = append(points, first)
		if row == 0 {
			points = append(points, min(first+1, last))
		}
		points = append(points, last)
	}
	return slices.Compact(points)
}

func (s *Sweep) checkPoints(ctx context.Context) error {
	var faults []string
	var refused, first int
	all, seen := sha256.New(), map[[sha256.Size]byte]int{}
	points := s.checkedFirst()
	for _, point := range points {
		if err := ctx.Err(); err != nil {
			return err
		}
		digest, err := s.check(point)
		if twin, same := seen[digest]; same && err == nil {
			err = fmt.Errorf("--vary: %s gives the same scenario as %s; does a later --vary replace an earlier one?", s.describe(point), s.describe(twin))
		}
		seen[digest] = point
		all.Write(digest[:])
		if err == nil {
			continue
		}
		if refused == 0 {
			first = point
		}
		if refused++; len(faults) < mostFaults {
			faults = append(faults, err.Error())
		}
	}
	if refused == len(points) {
		return errors.New(faults[0]) // most likely the fault of no point in particular
	}
	if refused > 0 {
		return fmt.Errorf("%s\n%d of %d points were refused, the first at %s; nothing was run",
			strings.Join(slices.Compact(faults), "\n"), refused, len(points), s.describe(first))
	}
	for _, e := range s.Extensions {
		fmt.Fprintln(all, e.Kind, e.Name, e.Module, e.Version)
	}
	s.Digest = fmt.Sprintf("%x", all.Sum(nil))
	return nil
}

// check prepares a point, and returns a digest of it that is the same on every machine.
func (s *Sweep) check(point int) (digest [sha256.Size]byte, err error) {
	loaded, err := scenario.Load(s.registry, s.Scenario, s.Sets, s.assignments(point)...)
	if err != nil {
		for _, value := range s.values(point) {
			if hint := rangeHint(value); hint != "" {
				return digest, fmt.Errorf("%w; %s", err, hint)
			}
		}
		return digest, s.blameBisection(err, point)
	}
	if s.Bisect != nil && !slices.ContainsFunc(loaded.Phases, func(p scenario.Phase) bool { return p.Expect.Any() }) {
		return digest, fmt.Errorf("--bisect: %s has no expectations, so nothing can stop holding; "+
			"give a phase some, as in --set 'phases.0.expect={time_to_samples: {p99: {max: 4s}}}'", s.Scenario)
	}
	run, err := engine.Prepare(loaded, engine.Options{Engine: s.Engine, Clock: s.Clock})
	if err != nil {
		return digest, s.blameBisection(err, point)
	}
	checked := checkedPoint{scenario: loaded, memory: run.Needs().Memory, shape: run.Plan.Scheme.Spec()}
	s.keepMeasured(point, run.Plan)
	if checked.payload, err = bundle.PayloadDigest(run.Plan); err != nil {
		return digest, err
	}
	s.checked[point] = checked
	s.RealClock = run.Plan.Setting.RealClock
	if checked.payload != "" && !slices.Contains(s.PayloadSHA256, checked.payload) {
		s.PayloadSHA256 = append(s.PayloadSHA256, checked.payload)
	}
	portable := *loaded
	portable.Seed, portable.Payload.File, portable.Payload.Files = nil, checked.payload, ""
	if loaded.Payload.Shares != "" {
		portable.Payload = scenario.Payload{Shares: checked.payload}
	}
	text, err := portable.Marshal()
	return sha256.Sum256(text), err
}

// blameBisection names the flag that gave the bisected value, which the scenario knows only as a varied one.
func (s *Sweep) blameBisection(err error, point int) error {
	if s.Bisect == nil {
		return err
	}
	pair := s.Bisect.Key + "=" + s.Bisect.value(point%s.pointsPerRow())
	return errors.New(strings.ReplaceAll(err.Error(), "--vary "+pair, "--bisect "+pair))
}

// Memory estimates the bytes that the largest of the runs needs.
func (s *Sweep) Memory() (most int64) {
	for _, point := range s.checked {
		most = max(most, point.memory)
	}
	return most
}

func (d *Definition) describe(point int) string {
	return cmp.Or(bundle.Command(d.assignments(point)...), "the only point")
}
