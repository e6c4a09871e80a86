package memnet

import (
	"testing"
	"time"
)

func TestRegionsAddToBothLatencies(t *testing.T) {
	bubbleTest(t, func(t *testing.T, n *Network) {
		n.SetRegions([][]time.Duration{{5 * ms, 40 * ms}, {60 * ms, 7 * ms}})
		a, b := attach(t, n, 0, Link{Latency: ms, SlowStart: true}), attach(t, n, 1, Link{Latency: 2 * ms, Region: 1})
		start := time.Now()
		near, far := dial(t, a, b)
		wantTime(t, "the dial", time.Since(start), 106*ms)
		wantTime(t, "the way back", <-transfer(t, far, near, 1), 63*ms)
		wantTime(t, "two windows", <-transfer(t, near, far, 11*payload), (106+43)*ms)
		near, far = dial(t, b, attach(t, n, 2, Link{Region: 1}))
		wantTime(t, "the way within a region", <-transfer(t, near, far, 1), 9*ms)
	})
}

func TestBadRegionsAreRefused(t *testing.T) {
	for _, c := range []struct {
		table  [][]time.Duration
		region int
	}{
		{nil, 1},
		{[][]time.Duration{{0}}, 1},
		{[][]time.Duration{{0}}, -1},
		{[][]time.Duration{{-1}}, 0},
		{[][]time.Duration{{0, 0}, {}}, 0},
	} {
		n := New(1)
		n.SetRegions(c.table)
		if _, err := n.Attach(0, Link{Region: c.region}); err == nil {
			t.Errorf("attached in region %d of %v", c.region, c.table)
		}
	}
}
