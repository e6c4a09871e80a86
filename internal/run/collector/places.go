package collector

import (
	"cmp"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/report"
)

// unclassed names the nodes that no class takes.
const unclassed = "(no class)"

// Places names the regions and classes that a report tells apart.
type Places struct {
	Regions, Classes []string
	// Stakes has that of a node of each class, for an engine that has no members.
	Stakes []float64
}

func (p Places) stakeOf(place Place) float64 {
	if place.Class < 0 || len(p.Stakes) == 0 {
		return 1
	}
	return p.Stakes[place.Class]
}

// Any reports whether there are some.
func (p Places) Any() bool { return len(p.Regions)+len(p.Classes) > 0 }

// classNames are those of the tables: one for each class, and then one for the nodes that no class takes.
type classNames []report.Cohort

func (p Places) classNames() classNames {
	if len(p.Classes) == 0 {
		return nil
	}
	var all figures.Group
	for _, name := range append(slices.Clone(p.Classes), unclassed) {
		all.Classes = append(all.Classes, report.Cohort{Name: name})
	}
	return all.Cohorts(figures.ByClass)
}

func (names classNames) of(place Place) string {
	if len(names) == 0 {
		return ""
	}
	return names[names.index(place)].Name
}

func (names classNames) index(place Place) int {
	if place.Class < 0 {
		return len(names) - 1
	}
	return place.Class
}

// Place is a node's region and class, as indices into Places. The class is -1 for a node without one.
type Place struct {
	Region int `json:"region"`
	Class  int `json:"class"`
}

func (p Place) compare(other Place) int { return cmp.Or(p.Region-other.Region, p.Class-other.Class) }

// placeSum is the part of a sum that the nodes in one place make up.
type placeSum struct {
	Place Place `json:"place"`
	verdictSum
	Timings timings `json:"timings"`
}

func (s *placeSum) add(other placeSum) {
	add(&s.verdictSum, &other.verdictSum)
	s.Timings.merge(other.Timings)
}

// placeSums is in the order of the places.
type placeSums []placeSum

func (s *placeSums) add(parts ...placeSum) {
	for _, part := range parts {
		i, found := slices.BinarySearchFunc(*s, part.Place, func(sum placeSum, p Place) int { return sum.Place.compare(p) })
		if !found {
			*s = slices.Insert(*s, i, placeSum{Place: part.Place})
		}
		(*s)[i].add(part)
	}
}

// cohorts sums the places by region and by class. It leaves out those without a verdict.
func (s placeSums) cohorts(places Places) (regions, classes []report.Cohort) {
	sum := func(all []report.Cohort, name string, takes func(Place) bool) []report.Cohort {
		parts := slices.DeleteFunc(slices.Clone(s), func(part placeSum) bool { return !takes(part.Place) })
		if len(parts) == 0 {
			return all
		}
		var total placeSum
		for _, part := range parts {
			total.add(part)
		}
		return append(all, report.Cohort{Name: name, Light: total.light(), Full: total.Full, Times: total.Timings.times()})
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
