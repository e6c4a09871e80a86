package figures

import (
	"cmp"
	"reflect"

	"github.com/pcmtnet/pcmtnet/report"
)

// Overhead is a field of report.Overhead: an int64, a float64, or a pointer to one of those.
// It has these tags and flags besides those of a Figure:
//
//	metric   another name for its metric, or "-" if the traffic's metrics have it by role and message
//	axis     the label of its plot's axis, unless that is its heading
//
//	phrased  the sentence on a run's overhead has words for it; the others follow that under their headings
type Overhead struct {
	Figure
	Metric, Axis string
	Phrased      bool
}

// Overheads lists them all.
var Overheads = declaredOverheads()

func declaredOverheads() (all []Overhead) {
	for _, f := range declared(reflect.TypeFor[report.Overhead]()) {
		all = append(all, Overhead{f, cmp.Or(f.tag.Get("metric"), f.Name), cmp.Or(f.tag.Get("axis"), f.Heading), f.is("phrased")})
	}
	return all
}

// Of returns nil if the run has no such figure.
func (o Overhead) Of(overhead *report.Overhead) *float64 {
	if overhead == nil {
		return nil
	}
	field := reflect.Indirect(reflect.ValueOf(overhead).Elem().Field(o.field))
	if !field.IsValid() {
		return nil
	}
	return new(field.Convert(reflect.TypeFor[float64]()).Float())
}
