package sweep

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Measured is what "compute: measured" came to. No two measurements agree, so
// a sweep keeps its own for all repeats, for resuming, and for the runs' commands.
type Measured struct {
	Build      time.Duration `json:"build_nanoseconds"`
	Decode     time.Duration `json:"decode_nanoseconds"`
	Rebuild    time.Duration `json:"rebuild_nanoseconds,omitempty"`
	Verify     time.Duration `json:"verify_nanoseconds"`
	VerifyCell time.Duration `json:"verify_cell_nanoseconds,omitempty"`
}

func (m Measured) compute() scenario.Compute {
	return scenario.Compute{Build: m.Build, Decode: m.Decode, Rebuild: m.Rebuild, Verify: m.Verify, VerifyCell: m.VerifyCell}
}

func (m Measured) assignment() string {
	cell := ""
	if m.VerifyCell > 0 {
		cell = ", verify_cell: " + units.FormatDuration(m.VerifyCell)
	}
	return fmt.Sprintf("compute={build: %s, decode: %s, rebuild: %s, verify: %s%s}",
		units.FormatDuration(m.Build), units.FormatDuration(m.Decode), units.FormatDuration(m.Rebuild), units.FormatDuration(m.Verify), cell)
}

// keepMeasured gives all points of one shape the first result.
func (s *Sweep) keepMeasured(point int, p *plan.Plan) {
	if !p.Scenario.Compute.Measured || p.Setting.RealClock {
		return
	}
	if s.Measured == nil {
		s.Measured, s.byShape = map[int]Measured{}, map[scheme.Spec]Measured{}
	}
	if _, known := s.byShape[p.Scheme.Spec()]; !known {
		s.byShape[p.Scheme.Spec()] = Measured{p.Compute.Build, p.Compute.Decode, p.Compute.Rebuild, p.Compute.Verify, p.Compute.VerifyCell}
	}
	s.Measured[point] = s.byShape[p.Scheme.Spec()]
}

// adoptMeasured takes the times of an earlier start, also for the points that a bisection has yet to check.
func (s *Sweep) adoptMeasured(l *log) {
	s.Measured = l.Sweep.Measured
	for _, point := range slices.Sorted(maps.Keys(s.checked)) {
		if measured, ok := s.Measured[point]; ok && s.byShape != nil {
			s.byShape[s.checked[point].shape] = measured
		}
	}
	for _, r := range l.ordered() {
		if r.Measured != nil && s.byShape != nil {
			s.byShape[r.Report.Tree] = *r.Measured
		}
	}
}
