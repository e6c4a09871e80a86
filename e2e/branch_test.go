package e2e

import (
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

func TestProcessesKeepToTheirBranchesAcrossKills(t *testing.T) {
	t.Parallel()
	const branch = 24
	w := newWorkplace(t, smallNetwork+`chain: {follow: true, retry: 1s}
phases:
  - {name: before}
  - {name: lost, blocks: 24, attacks: [withhold: {pattern: all}, extend]}
  - {name: after, blocks: 2}`)
	n := w.startTrio(nil, nil)
	// The producer dies within the branch, and the others once they have judged some of it.
	eventually(t, "blocks", func() error { return unless(len(n.producer.logs("block")) >= 6, "too few") })
	n.producer.kill()
	producer := w.again(n.producer)
	eventually(t, "a verdict on a descendant", func() error { return unless(n.light.verdicts()[3].Msg != "", "none yet") })
	n.light.kill()
	n.observer.kill()
	n.full.kill()
	back := trio{producer: producer, full: w.again(n.full), light: w.again(n.light), observer: w.again(n.observer)}
	r := awaitReport(t, back.observer.url(), "all verdicts", func(r *report.Report) error {
		blocks, undecided := sumUp(r)
		lost := phaseNamed(r, "lost")
		after := phaseNamed(r, "after")
		return unless(blocks == branch+3 && undecided == 0 && lost.Full.Orphaned == branch-1 && after.Full.Decoded == 2, "%d blocks, %d undecided, %+v", blocks, undecided, lost.Full)
	})
	if l := phaseNamed(r, "lost").Light; l.Reasons != (report.Reasons{Withheld: 1, Ancestor: branch - 1}) || l.FalseAlarms != 0 {
		t.Errorf("on the branch: %+v", l)
	}
	if after := phaseNamed(r, "after"); after.Light.Accepted != 2 || after.Full.Orphaned != 0 {
		t.Errorf("after it: %+v", after.Figures)
	}
}

func TestAProcessTakesUpItsRetryAfterAKill(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t, smallNetwork+`chain: {follow: true, retry: 10m}
phases: [{name: released, blocks: 3, attacks: [withhold: {pattern: all}, release: {after: 12s}, extend]}]`)
	n := w.startTrio(nil, nil)
	eventually(t, "the rejections", func() error { return unless(n.light.verdicts()[3].Reason == "ancestor", "none yet") })
	n.light.kill()
	w.again(n.light)
	awaitReport(t, n.observer.url(), "late acceptances", func(r *report.Report) error {
		l := phaseNamed(r, "released").Light
		return unless(l.Accepted == 3 && l.AcceptedLate == 3 && l.Fooled == 0, "%+v", l)
	})
}
