package collector

import (
	"slices"
	"strings"

	"github.com/pcmtnet/pcmtnet/report"
)

// These begin the notes that follow from a run's figures, and so come only with its report.
const (
	mayNotRepeat = "this run may not repeat"
	weakGate     = "a bound on "
)

// IsRaceNote reports whether a note says that verdicts hung on a race.
func IsRaceNote(note string) bool { return strings.HasPrefix(note, mayNotRepeat) }

// IsGateNote reports whether a note says that an expectation cannot show what it asks.
func IsGateNote(note string) bool { return strings.HasPrefix(note, weakGate) }

// MayNotRepeat reports whether a run's verdicts hung on a race.
func MayNotRepeat(r report.Run) bool { return slices.ContainsFunc(r.Notes, IsRaceNote) }
