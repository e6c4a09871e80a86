package netdir

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Releases up to a1d80ee sized lcmt by the smallest sets found. These are the shapes and counts that they chose.
func TestANetworkKeepsWhatUnprovenThresholdsChose(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		made plan.Existing
	}{
		"light nodes": {
			"tree: {scheme: lcmt, auto: true}\npayload: {random: 300KB}\n",
			plan.Existing{Shape: scheme.Spec{Scheme: "lcmt", K: 1024, Rate: 0.5, Q: 4, Layers: 5, SymbolSize: 293}, Samples: 125},
		},
		"an oracle": {
			"tree: {scheme: lcmt, k: 512}\npayload: {random: 100KB}\noracle: {nodes: 4, beta: 0.25}\n",
			plan.Existing{Shape: scheme.Spec{Scheme: "lcmt", K: 512, Rate: 0.5, Q: 4, Layers: 6, SymbolSize: 196}, Samples: 911},
		},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "old.yaml")
			must(t, os.WriteFile(path, []byte("seed: 3\nphases: [{}]\n"+c.text), 0o600))
			s, err := scenario.Load(attacks.Registry(), path, nil)
			must(t, err)
			old, err := newPlan(s, c.made)
			must(t, err)
			d := createTwice(t, old, s)
			chain, err := d.Chain(attacks.Registry())
			must(t, err)
			for _, source := range []string{"", path} {
				p, err := d.Plan(attacks.Registry(), source, chain)
				must(t, err)
				got := plan.Existing{Shape: p.Scheme.Spec(), Samples: p.Sampling.Count}
				if got != c.made || !strings.Contains(fmt.Sprint(p.Notes), "but the guarantee takes") {
					t.Errorf("from %q: got %+v and %q", source, got, p.Notes)
				}
			}
			fresh, err := Dir(t.TempDir()).PlanAgain(s)
			must(t, err)
			if fresh.Sampling.Count <= c.made.Samples {
				t.Errorf("a new network has %d samples, which the proven floor cannot give", fresh.Sampling.Count)
			}
		})
	}
}

// Releases up to a1d80ee searched for one reply on every route. These are the shapes that they chose.
func TestANetworkWithGroupsKeepsTheShapeOfItsRelease(t *testing.T) {
	for _, made := range []scheme.Spec{
		{Scheme: "prpcmt", K: 152, Rate: 0.5, Q: 16, Layers: 2, SymbolSize: 1974},
		{Scheme: "rs2d", K: 1600, Rate: 0.4924592182209911, SymbolSize: 192},
		{Scheme: "uncoded", K: 100, SymbolSize: 3000},
	} {
		t.Run(made.Scheme, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "old.yaml")
			text := fmt.Sprintf("seed: 3\nroute: custody\ntree: {scheme: %s, auto: true}\npayload: {random: 300KB}\nphases: [{}]\n", made.Scheme)
			must(t, os.WriteFile(path, []byte(text), 0o600))
			s, err := scenario.Load(attacks.Registry(), path, nil)
			must(t, err)
			old, err := newPlan(s, plan.Existing{Grouped: made})
			must(t, err)
			d := createTwice(t, old, s)
			chain, err := d.Chain(attacks.Registry())
			must(t, err)
			for _, source := range []string{"", path} {
				p, err := d.Plan(attacks.Registry(), source, chain)
				must(t, err)
				if got := p.Scheme.Spec(); got != made {
					t.Errorf("from %q: got %+v", source, got)
				}
			}
			fresh, err := NewPlan(s)
			must(t, err)
			if fresh.Scheme.Spec() == made {
				t.Error("a new network has the old shape too")
			}
		})
	}
}

// createTwice makes a directory by an old plan, and checks that today's leaves it as it is.
func createTwice(t *testing.T, old *plan.Plan, s *scenario.Scenario) Dir {
	t.Helper()
	d := Dir(filepath.Join(t.TempDir(), "net"))
	_, err := d.Create(old, time.Now())
	must(t, err)
	before := contents(t, d)

	again, err := d.PlanAgain(s)
	must(t, err)
	created, err := d.Create(again, time.Now())
	if err != nil || created || !maps.Equal(before, contents(t, d)) {
		t.Errorf("making it again: created %v, %v", created, err)
	}
	return d
}
