package collector

import (
	"maps"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/report"
)

// unclassed names the nodes that no class takes.
const unclassed = "(no class)"

// Places names the regions and classes that a report tells apart.
type Places struct{ Regions, Classes []string }

// Any reports whether there are some.
func (p Places) Any() bool { return len(p.Regions)+len(p.Classes) > 0 }

// Place is a node's region and class, as indices into Places. The class is -1 for a node without one.
type Place struct{ Region, Class int }

// placeSum is the part of a sum that the nodes in one place make up.
type placeSum struct {
	light            report.Light
	full             report.Full
	bytes, downloads int64
	timings          timings
}

func (s *placeSum) add(other *placeSum) {
	figures.Add(&s.light, &other.light)
	figures.Add(&s.full, &other.full)
	s.full.StalledOn = addCounts(s.full.StalledOn, other.full.StalledOn)
	s.bytes, s.downloads = s.bytes+other.bytes, s.downloads+other.downloads
	s.timings.merge(other.timings)
}

type placeSums map[Place]*placeSum

func (s *placeSums) add(other placeSums) {
	for place, sum := range other {
		if *s == nil {
			*s = placeSums{}
		}
		if (*s)[place] == nil {
			(*s)[place] = &placeSum{}
		}
		(*s)[place].add(sum)
	}
}

// cohorts sums the places by region and by class. It leaves out those without a verdict.
func (s placeSums) cohorts(places Places) (regions, classes []report.Cohort) {
	sum := func(all []report.Cohort, name string, takes func(Place) bool) []report.Cohort {
		var total placeSum
		taken := false
		for place, part := range s {
			if takes(place) {
				total.add(part)
				taken = true
			}
		}
		if !taken {
			return all
		}
		total.light.DownloadBytes, total.full.StalledOn = mean(total.bytes, total.downloads), maps.Clone(total.full.StalledOn)
		return append(all, report.Cohort{Name: name, Light: total.light, Full: total.full, Times: total.timings.times()})
	}
	for i, name := range places.Regions {
		regions = sum(regions, name, func(p Place) bool { return p.Region == i })
	}
	for i, name := range places.Classes {
		classes = sum(classes, name, func(p Place) bool { return p.Class == i })
	}
	if len(classes) > 0 {
		classes = sum(classes, unclassed, func(p Place) bool { return p.Class < 0 })
	}
	return regions, classes
}
