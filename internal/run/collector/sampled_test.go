package collector

import (
	"math"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

func TestNodesThatGiveUpCountAsSlowest(t *testing.T) {
	const p99, slowest = 100, 900
	for _, c := range []struct {
		got, all int64
		want     float64
		exact    bool
	}{
		{1000, 1000, p99, true},
		{999, 1000, p99, true}, // the 990th either way
		{995, 1000, slowest, false},
		{990, 1000, slowest, true},
		{989, 1000, math.Inf(1), true},
		{49, 50, math.Inf(1), true},
	} {
		if ms, exact := timeUntil99(&report.Percentiles{Count: c.got, P99: p99, Max: slowest}, c.all); ms != c.want || exact != c.exact {
			t.Errorf("%d of %d nodes: %v ms, exact %v; want %v, %v", c.got, c.all, ms, exact, c.want, c.exact)
		}
	}
	if ms, _ := timeUntil99(nil, 10); !math.IsInf(ms, 1) {
		t.Errorf("no node at all: %v ms", ms)
	}
}
