//go:build e2e

package e2e

import (
	"slices"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

func TestProcessesSwapOnlyTheCellsOfPrivateBlobs(t *testing.T) {
	const blobs, blocks, cellBytes = 4, 3, 2096
	w := newWorkplace(t, `
tree: {scheme: peerdas}
payload: {blobs: 4}
mempool: {private: 1}
route: custody
custody: {groups: 16, per_node: 2, copies: 1}
gossip: {partial: true}
sampling: {strategy: custody}
timing: {block_time: 2s, sample_timeout: 12s, fraud_window: 1s, ask_after: 10s}
phases:
  - {name: honest, blocks: 3, expect: {accepted: 6, decoded: 3}}
  - {name: withheld, attacks: [withhold: {pattern: all}], expect: {rejected: 2, stalled: 1}}`)
	observer := w.start("pcmtnet", "observe", "--http=127.0.0.1:0")
	reporting := "--observer=" + observer.url()
	addrs := freeAddrs(t, 2)
	hubs := []string{"--full=" + addrs[1], "--producer=" + addrs[0], reporting}
	nodes := []*process{w.start("fullnode", "--listen="+addrs[1], "--producer="+addrs[0], reporting)}
	for range 2 {
		nodes = append(nodes, w.start("lightnode", slices.Concat(hubs, []string{"--listen=/ip4/127.0.0.1/tcp/0"})...))
	}
	awaitLinks(t, nodes, 2)
	w.start("producer", "--listen="+addrs[0], reporting)

	result := awaitReport(t, observer.url(), "all verdicts", func(r *report.Report) error {
		count, undecided := sumUp(r)
		return unless(count == blocks+1 && undecided == 0 && r.Passed, "%d blocks, %d undecided: %+v", count, undecided, r.Phases)
	})
	i := slices.IndexFunc(result.Traffic, func(t report.Traffic) bool { return t.Role == report.Producer && t.Message == "group" })
	if i < 0 {
		t.Fatalf("the producer sent no cells: %+v", result.Traffic)
	}
	if cells := result.Traffic[i].Sent / cellBytes; cells < blocks*128 || cells > blocks*128+2 {
		t.Errorf("the producer sent %d cells of %d blocks, with 1 private blob of %d", cells, blocks, blobs)
	}
}
