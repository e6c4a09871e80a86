package collector

import (
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/report"
)

// These begin the notes that follow from a run's figures, and so come only with its report.
const (
	mayNotRepeat = "this run may not repeat"
	hungOnRaces  = "verdicts hung on races"
	lateAccepts  = "acceptances came late"
	weakGate     = "a bound on "
)

// IsMeasuredNote reports whether a note is one of those.
func IsMeasuredNote(note string) bool {
	return IsRaceNote(note) || strings.HasPrefix(note, hungOnRaces) || IsLateNote(note) || IsGateNote(note)
}

// IsRaceNote reports whether a note says that verdicts hung on a race which the seed does not decide.
func IsRaceNote(note string) bool { return strings.HasPrefix(note, mayNotRepeat) }

// IsLateNote reports whether a note says that nodes waited for their full nodes before they accepted.
func IsLateNote(note string) bool { return strings.HasPrefix(note, lateAccepts) }

// IsGateNote reports whether a note says that an expectation cannot show what it asks.
func IsGateNote(note string) bool { return strings.HasPrefix(note, weakGate) }

// MayNotRepeat reports whether a run's verdicts hung on a race.
func MayNotRepeat(r report.Run) bool { return slices.ContainsFunc(r.Notes, IsRaceNote) }
