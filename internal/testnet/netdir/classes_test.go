package netdir

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
)

func TestLightNodesTakeTheGroupsOfAClassInProportion(t *testing.T) {
	s, err := scenario.Parse(attacks.Registry(), "test.yaml", []byte(`{route: custody, tree: {k: 64}, nodes: {light: 20}, phases: [{}],
network: {classes: [{share: 25%, groups: 63}, {count: 2, groups: 4}, {count: 3, groups: 8}]}}`), ".", nil)
	must(t, err)
	p, err := NewPlan(s)
	must(t, err)
	d := Dir(t.TempDir())
	_, err = d.Create(p, time.Now())
	must(t, err)
	usual, err := d.Sampling()
	must(t, err)
	const nodes = 10_000
	taken := map[int]float64{}
	for i := range nodes {
		taken[usual.Classes.GroupsOf(peer.ID(fmt.Sprint(i)))]++
	}
	for groups, share := range map[int]float64{63: 0.25, 4: 0.1, 0: 0.65} {
		if math.Abs(taken[groups]/nodes-share) > 0.015 {
			t.Errorf("%v of %d nodes got %d, want a share of %v", taken[groups], nodes, groups, share)
		}
	}
	if counts := usual.Classes.Counts(); !slices.Equal(counts, []int{4, 63, 0}) {
		t.Errorf("the counts are %v", counts)
	}
}

func TestClassesMustBeSharesOfTheNodes(t *testing.T) {
	for _, classes := range []string{`[{"groups": 4}]`, `[{"groups": 4, "share": 0.6}, {"groups": 9, "share": 0.6}]`} {
		d := Dir(t.TempDir())
		must(t, os.WriteFile(d.Path(SamplingFile), []byte(`{"samples": 3, "classes": `+classes+`}`), 0o600))
		if _, err := d.Sampling(); !strings.Contains(fmt.Sprint(err), "classes: write each like") {
			t.Errorf("%s: got %v", classes, err)
		}
	}
}
