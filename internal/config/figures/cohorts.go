package figures

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/report"
)

// Split is what tells the nodes of a phase apart.
type Split string

// The splits.
const (
	ByRegion Split = "region"
	ByClass  Split = "class"
)

// Splits lists them in the order of all views.
var Splits = []Split{ByRegion, ByClass}

// Cohort is the part of a Group that the nodes of one region or class make up.
type Cohort struct {
	Phase  string `json:"phase"`
	Spared bool   `json:"spared"`
	By     Split  `json:"by"`
	report.Cohort
}

// Figures returns the counts in the form that the table reads.
func (c Cohort) Figures() *report.Figures { return &report.Figures{Light: c.Light, Full: c.Full} }

// Cohorts lists the group's regions, or its classes. Pools and metrics go by their names,
// which this keeps apart: a user may call a class what a report calls those without a name.
func (g Group) Cohorts(by Split) []report.Cohort {
	if by == ByRegion {
		return g.Regions
	}
	classes, taken := slices.Clone(g.Classes), map[string]bool{}
	for i, class := range g.Classes {
		for n := 2; taken[classes[i].Name]; n++ {
			classes[i].Name = fmt.Sprintf("%s (%d)", class.Name, n)
		}
		taken[classes[i].Name] = true
	}
	return classes
}

// Cohorts lists the regions of all groups, and then their classes.
func Cohorts(r *report.Report) (cohorts []Cohort) {
	for _, by := range Splits {
		for _, g := range Groups(r) {
			for _, cohort := range g.Cohorts(by) {
				cohorts = append(cohorts, Cohort{g.Phase, g.Spared, by, cohort})
			}
		}
	}
	return cohorts
}
