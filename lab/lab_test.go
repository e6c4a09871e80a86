package lab_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/pcmt"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// corner hides a stopping set through the public door, and perhaps misbehaves.
type corner struct {
	Flaw string `enum:"panic,range,late,error,fault,late-wrap,wrap,wrap-panic,wrap-range"`
}

func (c corner) Apply(e *attack.Effects) error {
	e.Hide(e.Layout().StoppingSet(len(e.Layout().Layers()))...)
	switch c.Flaw {
	case "panic":
		panic("oops")
	case "range":
		e.Hide(scheme.Symbols(e.Layout()))
	case "late":
		e.Hide(-int(e.Slot()))
	case "error":
		return attack.KeyErrorf("flaw", "will not do")
	case "fault":
		e.Miscode(scheme.Fault{Layer: 9})
	case "late-wrap":
		if e.Slot() > 0 {
			e.WrapServer(func(inner node.Server) node.Server { return inner })
		}
	case "wrap", "wrap-panic", "wrap-range":
		e.WrapServer(func(inner node.Server) node.Server {
			return func(ctx context.Context, request node.Request) (node.Reply, error) {
				if c.Flaw == "wrap-panic" {
					panic("oops")
				} else if c.Flaw == "wrap-range" {
					request.Symbols = []int{-1}
				} else if !request.Full {
					request.Symbols = nil
				}
				return inner(ctx, request)
			}
		})
	}
	return nil
}

// byID takes the same positions in every slot.
type byID struct {
	Flaw string `enum:"panic,range,empty,late"`
}

func (b *byID) Choose(t sampling.Task) []int {
	switch {
	case b.Flaw == "panic":
		panic("oops")
	case b.Flaw == "range", b.Flaw == "late" && t.Node != [32]byte{}:
		return []int{t.Positions}
	case b.Flaw == "empty":
		return nil
	}
	t.Random = rand.NewChaCha8(t.Node)
	return sampling.Uniform{}.Choose(t)
}

// borrowed is the default scheme under another name, with a method that may panic.
type borrowed struct {
	scheme.Scheme
	flaw string
}

type borrowedKeys struct {
	Flaw string `enum:"build,nil,grow,Build,NewPool,Peel,BatchSize,StoppingSet,Decode"`
}

func newBorrowed(spec scheme.Spec, keys borrowedKeys) (scheme.Scheme, error) {
	if keys.Flaw == "grow" {
		spec.SymbolSize++
	}
	inner, err := pcmt.NewShape(pcmt.Params{K: spec.K, Rate: spec.Rate, Q: spec.Q, Layers: spec.Layers, SymbolSize: spec.SymbolSize})
	if err != nil || keys.Flaw == "nil" {
		return nil, err
	}
	b := borrowed{inner.Scheme(), keys.Flaw}
	b.enter("build")
	return b, nil
}

func (b borrowed) enter(method string) {
	if b.flaw == method {
		panic("oops")
	}
}

func (b borrowed) Build(payload []byte) (scheme.Block, error) {
	b.enter("Build")
	return b.Scheme.Build(payload)
}

func (b borrowed) Peel(served []bool, fault *scheme.Fault) scheme.Outcome {
	b.enter("Peel")
	return b.Scheme.Peel(served, fault)
}

func (b borrowed) BatchSize(symbols []int) int {
	b.enter("BatchSize")
	return b.Scheme.BatchSize(symbols)
}

func (b borrowed) StoppingSet(layer int) []int {
	if b.flaw == "StoppingSet" {
		return []int{1 << 30}
	}
	return b.Scheme.StoppingSet(layer)
}

func (b borrowed) NewPool(root []byte) (scheme.Pool, error) {
	b.enter("NewPool")
	pool, err := b.Scheme.NewPool(root)
	return borrowedPool{pool, b}, err
}

type borrowedPool struct {
	scheme.Pool
	of borrowed
}

func (p borrowedPool) Decode() scheme.Result {
	p.of.enter("Decode")
	return p.Pool.Decode()
}

func run(t *testing.T, engine string, sets ...string) (*report.Report, error) {
	t.Helper()
	l, err := lab.New(lab.Attack[corner]("corner"), lab.Strategy[*byID]("by_id"), lab.Scheme("borrowed", newBorrowed))
	if err != nil {
		t.Fatal(err)
	}
	s, err := l.Load("withhold", append([]string{
		"tree={k: 32}", "payload={random: 500}", "nodes={light: 30, full: 2}", "sampling.count=5", "phases=[{blocks: 4, attacks: [withhold]}]",
	}, sets...)...)
	if err != nil {
		return nil, err
	}
	return l.Run(t.Context(), s, lab.Options{Engine: engine})
}

func mustRun(t *testing.T, engine string, sets ...string) *report.Report {
	t.Helper()
	r, err := run(t, engine, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestExtensionsThatDoWhatTheBuiltInsDoGetTheirFigures(t *testing.T) {
	for _, engine := range []string{"sim", "thin", "discrete", "model"} {
		want := mustRun(t, engine).Phases[0]
		r := mustRun(t, engine, "tree.scheme=borrowed", "phases.0.attacks=[corner]")
		if got := r.Phases[0]; !reflect.DeepEqual(got.Detection, want.Detection) || got.Light != want.Light || want.Light.Fooled == 0 || want.Detection.Predicted == nil {
			t.Errorf("%s: got %+v, want %+v", engine, got.Figures, want.Figures)
		}
		module := report.Extension{Kind: "attack", Name: "corner", Module: "github.com/pcmtnet/pcmtnet", Version: "devel"}
		if r.Tree.Scheme != "borrowed" || len(r.Extensions) != 3 || r.Extensions[0] != module {
			t.Errorf("%s: the report names %s and %+v", engine, r.Tree.Scheme, r.Extensions)
		}
	}
}

func TestANodesIDIsTheSameOnEveryEngine(t *testing.T) {
	t.Parallel()
	sets := []string{"sampling.strategy=by_id", "phases=[{attacks: [withhold]}, {blocks: 3, attacks: [withhold]}, {}]"}
	want := mustRun(t, "model", sets...)
	one, three, honest := want.Phases[0], want.Phases[1], want.Phases[2]
	if one.Light.Fooled == 0 || one.Light.Rejected == 0 || three.Light.Fooled != 3*one.Light.Fooled || want.Strategy != "by_id" {
		t.Fatalf("the nodes do not keep their positions: %+v, then %+v", one.Light, three.Light)
	}
	if d := three.Detection; d.Predicted != nil || !strings.Contains(d.NoPrediction, "by_id") || honest.Detection.Predicted == nil {
		t.Errorf("only honest blocks have a prediction: %+v, %+v", d, honest.Detection)
	}
	for _, engine := range []string{"sim", "thin", "discrete", "tcp"} {
		if got := mustRun(t, engine, sets...).Phases[1].Light; got.Fooled != three.Light.Fooled || got.Rejected != three.Light.Rejected {
			t.Errorf("%s: got %+v, and the model %+v", engine, got, three.Light)
		}
	}
}

// More blocks say nothing new about nodes that always ask for the same.
func TestAStrategysIntervalIsNoNarrowerThanItsNodesAllow(t *testing.T) {
	p := mustRun(t, "model", "sampling.strategy=by_id", "phases.0.blocks=2000").Phases[0]
	if low, high := sampling.Wilson(p.Light.Rejected/2000, 30); p.Detection.Low > low+1e-9 || p.Detection.High < high-1e-9 {
		t.Errorf("got %+v; 30 trials give %v to %v", p.Detection, low, high)
	}
	r := mustRun(t, "model", "sampling.strategy=by_id", "phases.0.attacks=[withhold: {pattern: all, from: full}]").Phases[0].Recovery
	if r.Bound != nil || !strings.Contains(r.NoBound, "by_id") {
		t.Errorf("the bound on recovery is for uniform draws: %+v", r)
	}
}

func TestAWrappedServerIsObeyedAndNotPredicted(t *testing.T) {
	const wrap = "phases.0.attacks=[corner: {flaw: wrap}]"
	p := mustRun(t, "sim", wrap).Phases[0]
	if p.Light.Reasons.Withheld != 4*30 || p.Detection.Predicted != nil || !strings.Contains(p.Detection.NoPrediction, "corner") {
		t.Errorf("%+v", p.Figures)
	}
	if _, err := run(t, "model", wrap); !strings.Contains(fmt.Sprint(err), "phases[0].attacks[0]: the model engine cannot model corner") {
		t.Errorf("got %v", err)
	}
	if _, err := run(t, "discrete", wrap); !strings.Contains(fmt.Sprint(err), "phases[0].attacks[0]: the discrete engine cannot play corner") {
		t.Errorf("got %v", err)
	}
}

func TestBuiltInAttacksCombineWithAUsers(t *testing.T) {
	if got := mustRun(t, "model", "phases.0.attacks=[corner, disclose: {to: 30}]").Phases[0].Light; got.Rejected != 0 {
		t.Errorf("all are answered in full, and yet %+v", got)
	}
}

func TestAFailingExtensionIsNamed(t *testing.T) {
	t.Parallel()
	attackWith := func(flaw string) string { return "phases.0.attacks=[corner: {flaw: " + flaw + "}]" }
	const attackFailed, strategyFailed, schemeFailed = `the attack "corner" failed: `, `the strategy "by_id" failed: `, `the scheme "borrowed" failed: `
	for _, c := range []struct{ engines, set, want string }{
		{"model", attackWith("panic"), attackFailed + "panic at .*lab_test.go:\\d+: oops"},
		{"model", attackWith("range"), attackFailed + "it hides symbol \\d+; they run from 0"},
		{"model sim discrete", attackWith("late"), "slot 1: .*" + attackFailed + "it hides symbol -1"},
		{"model", attackWith("fault"), attackFailed + "it miscodes position 0 of layer 9"},
		{"model", attackWith("error"), `phases\[0\].attacks\[0\].corner.flaw: will not do`},
		{"model", attackWith("late-wrap"), "the model engine cannot model corner"},
		{"discrete", attackWith("late-wrap"), "the discrete engine cannot play corner"},
		{"sim thin", attackWith("wrap-panic"), attackFailed + "panic"},
		{"sim", attackWith("wrap-range"), attackFailed + `it asks the server for \[-1\]`},
		{"model", "sampling.strategy.by_id.flaw=panic", "sampling.strategy: " + strategyFailed + "panic"},
		{"model", "sampling.strategy.by_id.flaw=range", strategyFailed + "it chose position"},
		{"model", "sampling.strategy.by_id.flaw=empty", strategyFailed + "it chose no position"},
		{"model sim thin discrete tcp", "sampling.strategy.by_id.flaw=late", strategyFailed + "it chose position"},
		{"model", "tree.scheme.borrowed.flaw=build", schemeFailed + "build: panic"},
		{"model", "tree.scheme.borrowed.flaw=nil", schemeFailed + "build: it gave neither"},
		{"model", "tree.scheme.borrowed.flaw=grow", schemeFailed + "built from its own Spec"},
		{"model sim discrete", "tree.scheme.borrowed.flaw=Peel", schemeFailed + "Peel: panic"},
		{"model", "tree.scheme.borrowed.flaw=BatchSize", schemeFailed + "BatchSize: panic"},
		{"model", "tree.scheme.borrowed.flaw=StoppingSet", schemeFailed + "StoppingSet: it gave position"},
		{"sim discrete", "tree.scheme.borrowed.flaw=Build", schemeFailed + "Build: panic"},
		{"sim discrete", "tree.scheme.borrowed.flaw=NewPool", schemeFailed + "NewPool: panic"},
		{"sim discrete", "tree.scheme.borrowed.flaw=Decode", schemeFailed + "Decode: panic"},
	} {
		for engine := range strings.FieldsSeq(c.engines) {
			r, err := run(t, engine, c.set)
			if !regexp.MustCompile(c.want).MatchString(fmt.Sprint(err)) || r != nil && (r.Passed || r.Phases[0].Blocks > 0) {
				t.Errorf("%s on %s: got %v with the report %v, want %s", c.set, engine, err, r, c.want)
			}
		}
	}
}

func TestAnExtensionsKeysGetTheUsualErrors(t *testing.T) {
	for set, want := range map[string]string{
		"phases.0.attacks=[cornr]":                  `did you mean "corner"?`,
		"phases.0.attacks=[corner: {flow: x}]":      `unknown key "flow" in corner; did you mean "flaw"?`,
		"sampling.strategy=byid":                    `unknown strategy "byid"; did you mean "by_id"?`,
		"sampling.strategy.by_id.flaw=panik":        `sampling.strategy.by_id.flaw: "panik" is not allowed; did you mean "panic"?`,
		"tree.scheme=borowed":                       `tree.scheme: unknown scheme "borowed"; did you mean "borrowed"?`,
		"tree={scheme: borrowed, k: 33, layers: 2}": "tree.k: 33 does not halve",
	} {
		if _, err := run(t, "model", set); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", set, err, want)
		}
	}
}

type idle[K any] struct{ Keys K }

func (idle[K]) Apply(*attack.Effects) error { return nil }

type nested struct{ Again *nested }

type word string

func (word) Choose(sampling.Task) []int { return nil }

func TestWhatCannotBeAddedIsRefusedByName(t *testing.T) {
	for want, extensions := range map[string][]lab.Extension{
		`the attack "withhold": the name is taken by a built-in`:    {lab.Attack[corner]("withhold")},
		`the strategy "uniform": the name is taken by a built-in`:   {lab.Strategy[*byID]("uniform")},
		`the scheme "rs2d-512": the name is taken by a built-in`:    {lab.Scheme("rs2d-512", newBorrowed)},
		`the attack "a": the name is taken by an extension of`:      {lab.Attack[corner]("a"), lab.Attack[idle[int]]("a")},
		`the attack "a.b": a name has`:                              {lab.Attack[corner]("a.b")},
		`the attack "": a name has`:                                 {lab.Attack[corner]("")},
		`the scheme "a": its build function is nil`:                 {lab.Scheme[struct{}]("a", nil)},
		`an extension is empty`:                                     {{}},
		`the strategy "a": its keys must be the fields of a struct`: {lab.Strategy[word]("a")},
		`the attack "a": its keys must be the fields of a struct`:   {lab.Attack[attack.Attack]("a")},
		`the attack "a": keys: a map[string]int cannot be a key`:    {lab.Attack[idle[map[string]int]]("a")},
		`the attack "a": keys: a [][]int cannot be a key`:           {lab.Attack[idle[[][]int]]("a")},
		`again: sections nest more than`:                            {lab.Attack[idle[nested]]("a")},
		`keys.n: the default: must be at least 2`: {lab.Attack[idle[struct {
			N int `default:"1" min:"2"`
		}]]("a")},
		`keys.n: the tag max:`: {lab.Attack[idle[struct {
			N int `max:"many"`
		}]]("a")},
		`keys.n: "miles" is no unit`: {lab.Attack[idle[struct {
			N int `unit:"miles"`
		}]]("a")},
	} {
		if l, err := lab.New(extensions...); l != nil || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestLabsShareNothing(t *testing.T) {
	with, errWith := lab.New(lab.Attack[corner]("corner"))
	without, errWithout := lab.New()
	s, err := with.Load("withhold", "phases=[{attacks: [corner]}]")
	if err := errors.Join(errWith, errWithout, err); err != nil {
		t.Fatal(err)
	}
	if _, err := without.Load("withhold", "phases=[{attacks: [corner]}]"); err == nil {
		t.Error("an attack of one lab is known to another")
	}
	if _, err := without.Run(t.Context(), s, lab.Options{Engine: "model"}); err == nil {
		t.Error("a lab runs another's scenario")
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if r, err := with.Run(stopped, s, lab.Options{Engine: "model"}); !errors.Is(err, context.Canceled) || !r.Partial {
		t.Errorf("an interrupted run gave %v and %+v", err, r)
	}
}

func TestOnlyAUsersStrategyIsToldThatAWorseAttackMayExist(t *testing.T) {
	for strategy, want := range map[string]bool{"by_id": true, "uniform": false, "custody": false} {
		notes := strings.Join(mustRun(t, "model", "sampling.strategy="+strategy).Notes, "\n")
		if strings.Contains(notes, "the default attack may not be the worst") != want {
			t.Errorf("%s has the notes %q", strategy, notes)
		}
	}
}
