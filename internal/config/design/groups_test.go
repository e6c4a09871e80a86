package design

import (
	"math"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// keeping has every light node keep 8 groups.
func keeping(g Groups) *Groups {
	g.Fewest = 8
	g.Most = max(g.Most, 8)
	return &g
}

func mustBuild(t *testing.T, spec scheme.Spec) scheme.Scheme {
	t.Helper()
	s, err := registry.Builtin().NewScheme(spec)
	if err != nil {
		t.Fatalf("%+v is no shape: %v", spec, err)
	}
	return s
}

func TestGuessesForGroupsLoseNoBetterShape(t *testing.T) {
	for _, req := range []Request{
		{Scheme: "prpcmt", BlockSize: 300_000, Rate: 0.5, Groups: keeping(Groups{})},
		{Scheme: "prpcmt", BlockSize: 150_000, Rate: 0.25, Tolerate: 2, Groups: keeping(Groups{Count: 100, Headers: true})},
		{Scheme: "prpcmt", BlockSize: 150_000, Rate: 0.5, Groups: keeping(Groups{Count: 32, OwnSamples: true})},
		{Scheme: "rspcmt", Keys: `{"kernel":16}`, BlockSize: 300_000, Rate: 0.5, Groups: keeping(Groups{Count: 16, Samples: 20})},
	} {
		result := mustSearch(t, req)
		req = result.Request
		least := req.cost(mustBuild(t, scheme.Spec(result.Best.Shape)), result.Best)
		for _, spec := range treeShapes(req, simpleFraction(req.Rate), true) {
			s := mustBuild(t, spec)
			if s.RootSize() > req.MaxRoot {
				continue
			}
			if costs, err := costsOf(s, req.goal()); err == nil && req.cost(s, costs) < least {
				t.Errorf("%+v beats %+v", costs, result.Best)
			}
		}
	}
}

func TestEverySchemeGetsThePositionsThatGroupsAndSamplesNeed(t *testing.T) {
	for _, name := range []string{"prpcmt", "rspcmt", "lcmt", "rs2d", "uncoded"} {
		for _, c := range []struct {
			block  int
			groups Groups
			least  int
		}{
			{1000, Groups{Count: 512}, 512},
			{1000, Groups{Most: 100}, 100},
			{1000, Groups{Samples: 300}, 300},
			{300_000, Groups{}, 128},
		} {
			best := mustSearch(t, Request{Scheme: name, BlockSize: c.block, Groups: keeping(c.groups)}).Best
			if positions := scheme.Base(mustBuild(t, scheme.Spec(best.Shape))).N; positions < c.least {
				t.Errorf("%+v: %+v has %d positions", c, best.Shape, positions)
			}
		}
	}
}

func TestFixedSamplesGetNoShapeThatHidesWithholding(t *testing.T) {
	for _, groups := range []Groups{{OwnSamples: true}, {Samples: 8}} {
		best := mustSearch(t, Request{BlockSize: 16_000_000, Groups: keeping(groups)}).Best
		positions := scheme.Base(mustBuild(t, scheme.Spec(best.Shape))).N
		// No polar code of 128 symbols or more has a larger share. The one with the fewest bytes has a third of it, or less.
		if 8*best.Floor < positions {
			t.Errorf("%+v: a producer can refuse %d of %d positions", groups, best.Floor, positions)
		}
	}
}

func TestTheOddsOfOwnGroupsCountWholeGroups(t *testing.T) {
	for _, c := range []struct {
		positions, floor, tolerate int
		miss                       float64
	}{
		{positions: 8, floor: 2, miss: 3.0 / 6},
		{positions: 8, floor: 3, miss: 1.0 / 6},
		// Only one group has two positions.
		{positions: 5, floor: 4, miss: 0},
		{positions: 8, floor: 4, tolerate: 1, miss: 1.0 / 6},
		{positions: 8, floor: 4, tolerate: 2, miss: 5.0 / 6},
	} {
		req := Request{Tolerate: c.tolerate, Groups: &Groups{Count: 4, Fewest: 2, Most: 4, OwnSamples: true}}
		if miss := req.fixedMiss(grouped{positions: c.positions, floor: c.floor}); !(math.Abs(miss-c.miss) < 1e-9) {
			t.Errorf("%+v: got %v", c, miss)
		}
	}
}

func TestGroupsThatNoShapeSuitsAreNamed(t *testing.T) {
	for want, req := range map[string]Request{
		"auto: no lcmt shape was found for 1.00 KB at rate 0.5 with the 50000 base symbols": {Scheme: "lcmt", Groups: keeping(Groups{Samples: 50_000})},
		"tolerate: ": {Scheme: "rs2d", Tolerate: 5, Groups: keeping(Groups{Samples: 5})},
	} {
		req.BlockSize = 1000
		if _, err := choose(req); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
