//go:build e2e

package e2e

import (
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

// Only the node with one group can be fooled, and it is so just if the observer expects that of it.
func TestProcessesKeepTheGroupsOfTheirClassOrFlag(t *testing.T) {
	const light = 6
	w := newWorkplace(t, `
tree: {k: 32, rate: 0.5, q: 4, layers: 3}
route: custody
payload: {random: 8KB}
custody: {groups: 8, per_node: 2}
network: {topology: {peers: 4}, classes: [{share: 50%, groups: 8}, {share: 50%, groups: 7}]}
sampling: {strategy: custody}
timing: {block_time: 500ms, sample_timeout: 3s, fraud_window: 3s}
phases:
  - {name: honest, blocks: 2, expect: {accepted: 12}}
  - {name: low, attacks: [withhold: {groups: [0, 1, 2, 3, 4]}], expect: {detection_rate: predicted}}
  - {name: middle, attacks: [withhold: {groups: [3, 4, 5, 6, 7]}], expect: {detection_rate: predicted}}
  - {name: ends, attacks: [withhold: {groups: [0, 1, 2, 6, 7]}], expect: {detection_rate: predicted}}`)
	observer := w.start("pcmtnet", "observe", "--http=127.0.0.1:0")
	reporting := "--observer=" + observer.url()
	addrs := freeAddrs(t, 2+light)
	hubs := []string{"--full=" + addrs[1], "--producer=" + addrs[0], reporting}
	w.start("fullnode", slices.Concat(hubs, []string{"--listen=" + addrs[1]})...)
	for i, addr := range addrs[2:] {
		flags := slices.Concat(hubs, flagsFor("--light", addrs[2:]), []string{"--listen=" + addr})
		if i == 0 {
			flags = append(flags, "--groups=1")
		}
		w.start("lightnode", flags...)
	}
	w.start("producer", "--listen="+addrs[0], reporting)

	result := awaitReport(t, observer.url(), "all verdicts", func(r *report.Report) error {
		blocks, undecided := sumUp(r)
		return unless(blocks == 5 && undecided == 0 && r.Passed, "%d blocks, %d undecided: %+v", blocks, undecided, r.Phases)
	})
	// Each group is given out in one or two of the three phases.
	var fooled int64
	for _, phase := range result.Phases {
		fooled += phase.Light.Fooled
	}
	if fooled < 1 || fooled > 2 {
		t.Errorf("%d verdicts were fooled: %+v", fooled, result.Phases)
	}
}
