package scenario

import (
	"strings"
	"testing"
	"time"
)

func TestWorldFollowsFromDistances(t *testing.T) {
	world := mustParse(t, onePhase+"network: {regions: world}").Network.Regions
	delays := world.Latencies()
	// At 1.5 times the great circle and 204,218 km a second: 1,000, 6,200, 4,130, 16,480 and 18,540 km.
	for pair, want := range map[[2]string]time.Duration{
		{"europe", "europe"}: 7, {"us-east", "europe"}: 46, {"us-east", "us-west"}: 30, {"europe", "oceania"}: 121, {"south-america", "east-asia"}: 136,
	} {
		a, b := world.Index(pair[0]), world.Index(pair[1])
		same(t, [2]time.Duration{delays[a][b], delays[b][a]}, [2]time.Duration{want * time.Millisecond, want * time.Millisecond})
	}
}

func TestEachRegionGetsItsShareOfEveryStretchOfNodes(t *testing.T) {
	regions := Regions{{Share: 0.6}, {Share: 0}, {Share: 0.3}, {Share: 0.1}}
	for _, total := range []int{10, 100, 1000, 1230} {
		var all, firstFifth [4]int
		for number := range total {
			if all[regions.Of(number, total)]++; number == total/5-1 {
				firstFifth = all
			}
		}
		same(t, all, [4]int{total * 6 / 10, 0, total * 3 / 10, total / 10})
		if off := firstFifth[0] - all[0]/5; max(off, -off) > 2+total/100 {
			t.Errorf("of %d nodes, the first fifth has %v", total, firstFifth)
		}
	}
	same(t, regions.Of(0, 1), 0)
}

func TestRegionsAreSetAndWrittenBackWhateverTheirNames(t *testing.T) {
	for _, name := range []string{"null", "1e3", "true", "a: b", "#x", "a.b", "é🎲"} {
		quoted := `"` + name + `"`
		s := mustParse(t, onePhase+strings.ReplaceAll("network: {regions: [{name: N, share: 1, latency: {}}], light: {region: N}}\ncompute: measured", "N", quoted),
			"network.regions.0.latency."+name+"=3ms")
		same(t, s.Network.Regions.Latencies(), [][]time.Duration{{3 * time.Millisecond}})
		readsBack(t, s)
	}
	readsBack(t, mustParse(t, onePhase+"network: {regions: world, loss: 1%, slow_start: false, topology: {group_links: 0}}\nroute: custody\ncustody: {copies: 1}"))
}
