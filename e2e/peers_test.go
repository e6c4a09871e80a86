//go:build e2e

package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/report"
)

// freeAddrs are addresses that nodes can be told of before anyone listens there.
func freeAddrs(t *testing.T, count int) (addrs []string) {
	t.Helper()
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close()
		addrs = append(addrs, fmt.Sprintf("/ip4/127.0.0.1/tcp/%d", listener.Addr().(*net.TCPAddr).Port))
	}
	return addrs
}

func flagsFor(name string, values []string) (flags []string) {
	for _, value := range values {
		flags = append(flags, name+"="+value)
	}
	return flags
}

// awaitLinks waits until all nodes have at most one link more or less than peers.
func awaitLinks(t *testing.T, nodes []*process, peers int) {
	t.Helper()
	eventually(t, "the links to settle", func() error {
		var links []int
		for _, p := range nodes {
			// A node turns unhealthy some time after the last block, and still counts its links.
			_, body, err := request(http.MethodGet, p.url()+"/health", "")
			var health daemon.Health
			if err := cmp.Or(err, json.Unmarshal([]byte(body), &health)); err != nil {
				return err
			}
			links = append(links, health.Links)
		}
		return unless(slices.Min(links) >= peers-1 && slices.Max(links) <= peers+1, "the nodes have %v links", links)
	})
}

func TestProcessesFollowPeersAndGossip(t *testing.T) {
	const full, light, peers, groups = 2, 9, 6, 4
	w := newWorkplace(t, fmt.Sprintf(`
tree: {k: 32, rate: 0.5, q: 4, layers: 3}
route: custody
payload: {random: 64KB}
custody: {groups: %d, per_node: 3}
gossip: {mesh: 3, flood_publish: true, heartbeat: 300ms}
network: {topology: {peers: %d}}
sampling: {strategy: custody}
timing: {block_time: 500ms, sample_timeout: 4s, fraud_window: 4s}
phases:
  - {name: honest, blocks: 4, expect: {accepted: 36, decoded: 8}}
  - {name: withheld, attacks: [withhold: {groups: [0, 1, 2]}], expect: {rejected: 9, stalled: 2}}
  - {name: miscoded, attacks: [miscode], expect: {reasons: {incorrect-coding: 9}}}`, groups, peers))
	observer := w.start("pcmtnet", "observe", "--http=127.0.0.1:0")
	reporting := "--observer=" + observer.url()
	addrs := freeAddrs(t, 1+full+light)
	hubs := append(flagsFor("--full", addrs[1:1+full]), "--producer="+addrs[0], reporting)
	var nodes []*process
	for _, addr := range addrs[1 : 1+full] {
		nodes = append(nodes, w.start("fullnode", slices.Concat(hubs, []string{"--listen=" + addr})...))
	}
	for _, addr := range addrs[1+full:] {
		nodes = append(nodes, w.start("lightnode", slices.Concat(hubs, flagsFor("--light", addrs[1+full:]), []string{"--listen=" + addr})...))
	}
	nodes = append(nodes, w.start("producer", "--listen="+addrs[0], reporting))

	result := awaitReport(t, observer.url(), "all verdicts", func(r *report.Report) error {
		blocks, undecided := sumUp(r)
		return unless(blocks == 6 && undecided == 0 && r.Passed, "%d blocks, %d undecided: %+v", blocks, undecided, r.Phases)
	})
	for _, p := range nodes {
		wantAnswer(t, http.StatusOK, `"healthy":true`, http.MethodGet, p.url()+"/health", "")
	}
	awaitLinks(t, nodes, peers)
	if notes := fmt.Sprint(result.Notes); strings.Contains(notes, "topology") || strings.Contains(notes, "invalid") {
		t.Errorf("the report has the notes %s", notes)
	}
	// Without flood_publish a group leaves the producer twice, which makes about 3.5. With it, light nodes get it too.
	if upload := *result.Overhead.ProducerUpload; upload < 5.5 {
		t.Errorf("the producer sent only %.1f times its payloads", upload)
	}

	// Those that are left must all link to each other.
	for _, p := range nodes[1:6] {
		p.kill()
	}
	awaitLinks(t, slices.Delete(nodes, 1, 6), peers)
}
