package figures

import (
	"cmp"
	"reflect"

	"github.com/pcmtnet/pcmtnet/report"
)

// Time is a field of report.Times. It has these tags and flags besides those of a Figure:
//
//	light, full, ledger  the nodes of this role are timed, and the page gives their time this heading
//
//	span  it runs between two moments, so views of the times since a block began leave it out
type Time struct {
	Figure
	Span bool
	// Roles has the heading for each role that is timed, and is empty for the others.
	Roles map[report.Role]string
}

// Times lists them all, and CohortTimes those that the nodes of a region or class have.
var (
	Times       = declaredTimes()
	CohortTimes = only(Times, Time.ofCohorts)
	ledgerFirst = append(only(Times, func(t Time) bool { return !t.ofCohorts() }), CohortTimes...)
)

func declaredTimes() (times []Time) {
	for _, f := range declared(reflect.TypeFor[report.Times]()) {
		t := Time{Figure: f, Span: f.is("span"), Roles: map[report.Role]string{}}
		for _, role := range []report.Role{report.LightNode, report.FullNode, report.Ledger} {
			t.Roles[role] = f.tag.Get(string(role))
		}
		times = append(times, t)
	}
	return times
}

func (t Time) ofCohorts() bool { return t.Roles[report.LightNode]+t.Roles[report.FullNode] != "" }

// In points to the time's field.
func (t Time) In(times *report.Times) **report.Percentiles {
	return reflect.ValueOf(times).Elem().Field(t.field).Addr().Interface().(**report.Percentiles)
}

// TimesOf lists the times since a block began that a run can have, each with the page's Heading.
func TimesOf(r report.Run) (times []Time) {
	checker := report.LightNode
	if r.Oracle != nil {
		checker = report.Ledger
	}
	for _, t := range ledgerFirst {
		t.Heading = cmp.Or(t.Roles[checker], t.Roles[report.FullNode])
		if t.Heading != "" && !t.Span {
			times = append(times, t)
		}
	}
	return times
}

// Moment is a time with its values.
type Moment struct {
	Time
	report.Percentiles
}

// Moments lists the times of what happened.
func Moments(times report.Times) (moments []Moment) {
	for _, t := range ledgerFirst {
		if p := *t.In(&times); p != nil {
			moments = append(moments, Moment{t, *p})
		}
	}
	return moments
}
