package scenario

import (
	"strings"
	"testing"
	"time"
)

func TestTreeSpec(t *testing.T) {
	for _, c := range []struct {
		tree                        Tree
		payload, q, layers, symbols int
	}{
		{Tree{K: 512, Rate: 0.5}, 10_240_000, 4, 6, 20_000},
		{Tree{K: 512, Rate: 0.5}, 10_240_001, 4, 6, 20_001},
		{Tree{K: 512, Rate: 0.5}, 0, 4, 6, 1},
		{Tree{K: 500, Rate: 0.5}, 0, 4, 3, 1},
		{Tree{K: 8, Rate: 0.5}, 0, 4, 1, 1},
		{Tree{K: 512, Rate: 1.0 / 3}, 0, 6, 6, 1},
		{Tree{K: 576, Rate: 0.75}, 0, 4, 2, 1},    // the next, 64, would have 85⅓ coded symbols
		{Tree{K: 272, Rate: 2.0 / 3}, 0, 3, 4, 1}, // and here 17 would have 25½
		{Tree{K: 4096, Rate: 0.4}, 0, 5, 9, 1},
		{Tree{K: 1024, Rate: 0.5, Q: 8}, 0, 8, 4, 1},
		{Tree{K: 512, Rate: 0.5, Q: 2}, 0, 2, 1, 1},
		{Tree{K: 512, Rate: 0.333333}, 0, 7, 1, 1},
		{Tree{K: 512, Rate: 0.5, Layers: 2, SymbolSize: 64}, 512 * 64, 4, 2, 64},
	} {
		spec, err := c.tree.Spec(c.payload)
		if err != nil || spec.K != c.tree.K || spec.Rate != c.tree.Rate || spec.Q != c.q || spec.Layers != c.layers || spec.SymbolSize != c.symbols {
			t.Errorf("%+v: got %+v, %v", c, spec, err)
		}
	}
	for start, tree := range map[string]Tree{
		"symbol_size: 512 symbols of 64 bytes cannot hold a payload of 32769 bytes; write 65": {K: 512, Rate: 0.5, SymbolSize: 64},
		"auto: ": {Auto: true}, "k: ": {Rate: 0.5}, "rate: ": {K: 512},
	} {
		if _, err := tree.Spec(512*64 + 1); err == nil || !strings.HasPrefix(err.Error(), start) {
			t.Errorf("%+v: got %v, want %s", tree, err, start)
		}
	}
}

func TestLinkOf(t *testing.T) {
	type link struct {
		latency, jitter time.Duration
		up, down        float64
	}
	of := func(n Network, role string, number, total int) link {
		l := n.LinkOf(role, n.ClassOf(role, number, total, false))
		return link{*l.Latency / time.Millisecond, *l.Jitter, *l.Up, *l.Down}
	}
	same(t, of(Network{}, "light", 0, 1), link{latency: 25})

	n := mustParse(t, everything(t)).Network
	same(t, of(n, "producer", 0, 1), link{40, 0, 125e6, 0})
	same(t, of(n, "full", 0, 4), link{300, 0, 10e6, 12.5e6})
	same(t, of(n, "full", 1, 4), link{40, 0, 10e6, 12.5e6})
	same(t, of(n, "light", 9, 40), link{60, 0, 0, 625e3})
	same(t, of(n, "light", 10, 40), link{60, 0, 0, 12.5e6})

	thirds := mustParse(t, onePhase+"network: {classes: [{share: 1/3, latency: 1ms}, {share: 1/3, latency: 2ms}, {share: 1/3, latency: 3ms}]}")
	counts := map[time.Duration]int{}
	for number := range 100 {
		counts[of(thirds.Network, "light", number, 100).latency]++
	}
	same(t, counts, map[time.Duration]int{1: 33, 2: 34, 3: 33})
}

func TestAClassOfFullNodesTakesNoGroups(t *testing.T) {
	got := refusal(t, onePhase+"route: custody\nnetwork: {classes: [{role: full, count: 1, groups: 4}]}")
	if !strings.Contains(got, "network.classes[0].groups: full nodes keep all groups") {
		t.Errorf("got %s", got)
	}
}
