// Package report is the result of a run as plain types. They are what
// `pcmtnet run --json` prints and /api/report answers, so encoding/json reads
// both into a [Report]. The package pulls in no networking.
package report
