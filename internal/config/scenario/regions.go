package scenario

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
)

const maxRegions = 256

// Region is a place that some of the nodes are in.
type Region struct {
	Name    string                   `is:"required" doc:"What reports, other regions and links call it."`
	Share   float64                  `is:"required" min:"0" max:"1" doc:"What share of each role's nodes is in it. The shares add up to 1."`
	Latency map[string]time.Duration `max:"1h" doc:"One-way delay to each region, by its name, and within this one. A pair given once holds both ways."`
}

// Regions is all the places of a network, or none.
type Regions []Region

// Index finds a region, and is -1 for a name that none has.
func (all Regions) Index(name string) int {
	return slices.IndexFunc(all, func(r Region) bool { return r.Name == name })
}

// Names lists them.
func (all Regions) Names() (names []string) {
	for _, r := range all {
		names = append(names, r.Name)
	}
	return names
}

func (r Region) latencyTo(other Region) (time.Duration, bool) {
	if latency, ok := r.Latency[other.Name]; ok {
		return latency, true
	}
	latency, ok := other.Latency[r.Name]
	return latency, ok
}

// Latencies gives the delay from each region to each other.
func (all Regions) Latencies() (table [][]time.Duration) {
	for _, from := range all {
		row := make([]time.Duration, len(all))
		for i, to := range all {
			row[i], _ = from.latencyTo(to)
		}
		table = append(table, row)
	}
	return table
}

// Of returns the index of the region of a node, numbered from 0 among a total. Each region gets
// its share to the nearest node. They are interleaved, so that neither a class, which takes
// nodes in order, nor the nodes of one full node all fall into one region.
func (all Regions) Of(number, total int) int {
	stride := int(float64(total) / math.Phi)
	for gcd(stride, total) != 1 {
		stride++
	}
	rank, taken := float64(number*stride%total), 0.0
	for i, r := range all {
		if taken += r.Share; rank < math.Round(taken*float64(total)) {
			return i
		}
	}
	return len(all) - 1
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Check refuses shares that do not add up, and a pair of regions with no delay between them.
func (all Regions) Check(at strictyaml.Scope) {
	if len(all) > maxRegions {
		at.Errorf("there are %d; at most %d are allowed", len(all), maxRegions)
		return
	}
	names, total := map[string]int{}, 0.0
	for i, r := range all {
		checkNameIsNew(at.Item(i), names, r.Name, "regions", i)
		if total += r.Share; r.Name == "<<" {
			at.Item(i).At("name").Errorf("<< merges keys in YAML, so no latency could name it; choose another name")
		}
		for _, name := range slices.Sorted(maps.Keys(r.Latency)) {
			all.checkKnown(at.Item(i).At("latency").At(name), name)
		}
		for _, other := range all[i:] {
			if _, given := r.latencyTo(other); !given {
				at.Item(i).At("latency").Errorf("no delay is given between %q and %q; add one here, such as {%[2]q: 50ms}", r.Name, other.Name)
			}
		}
	}
	if len(all) > 0 && math.Abs(total-1) > 1e-9 {
		at.Errorf("the shares add up to %.10g%%; make them add up to 100%%", 100*total)
	}
}

func (all Regions) checkKnown(at strictyaml.Scope, name string) {
	switch {
	case len(all) == 0:
		at.Errorf("the network has no regions; add network.regions, or leave this key out")
	case all.Index(name) < 0:
		at.Errorf("no region is called %.60q; %s", name, words.Suggest(name, all.Names(), "there are "+words.And(all.Names())))
	}
}
