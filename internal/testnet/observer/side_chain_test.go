package observer

import (
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

const sideScenario = testScenario + "\noracle: {nodes: 1, beta: 0}"

func TestSideChainNodesNeedKnowOnlyRecordedBlocks(t *testing.T) {
	w := &world{t: t, cfg: configOf(t, sideScenario), now: epoch}
	w.restart()
	producer, ledger := w.add("producer", report.Producer), w.add("ledger", report.Ledger)
	full, oracle := w.add("full-0", report.FullNode), w.add("oracle-0", report.OracleNode)
	w.report()
	play := func(blocks int, verdict node.Verdict) {
		for range blocks {
			w.now, w.slot = w.now.Add(time.Second), w.slot+1
			producer.slot, ledger.slot = w.slot, w.slot
			producer.queue.push(item{Truth: &collector.Truth{Slot: w.slot, Announced: w.now, Phase: "hidden", Payload: strings.Repeat("0", 64)}})
			producer.queue.push(item{Event: &node.Event{Kind: node.Dispersed, Slot: w.slot, At: w.now, Bytes: 700}})
			ledger.queue.push(item{Event: &node.Event{Kind: node.Judged, Slot: w.slot, At: w.now, Verdict: verdict}})
			w.report()
		}
	}
	if play(20, node.Refused); !w.isUp(full) || !w.isUp(oracle) {
		t.Errorf("nodes are down for not knowing refused blocks: %+v", w.observer.Collector.Nodes())
	}
	play(1, node.Committed)
	if play(20, node.Refused); w.isUp(full) || w.isUp(oracle) || !w.isUp(ledger) {
		t.Errorf("two nodes missed a committed block: %+v", w.observer.Collector.Nodes())
	}
	w.restart()
	// The last 6 blocks have not settled.
	want := report.Oracle{Committed: 1, Refused: 34, Fooled: 1, DispersedBytes: 700}
	if got := w.observer.Collector.Report().Phases[0].Oracle; *got != want {
		t.Errorf("%+v, want %+v", got, want)
	}
}

func TestSideChainRolesKeepToTheirVerdicts(t *testing.T) {
	cfg := configOf(t, sideScenario)
	o, err := New(cfg)
	must(t, err)
	says := func(role report.Role, verdict node.Verdict) batch {
		return batchOf(cfg, role, item{Event: &node.Event{Kind: node.Judged, Slot: 1, At: epoch, Verdict: verdict}})
	}
	second := says(report.Ledger, node.Committed)
	second.Name = "ledger-2"
	for want, b := range map[string]batch{
		`no "light"`:     says(report.LightNode, node.Accepted),
		"no such event":  says(report.OracleNode, node.Committed),
		"does not go":    says(report.Ledger, node.Revoked),
		"no other node":  second,
		"payload_sha256": batchOf(cfg, report.Producer, item{Truth: &collector.Truth{Slot: 1, Announced: epoch, Phase: "hidden"}}),
	} {
		if _, answer := post(t, o, asJSON(t, b)); !strings.Contains(answer, want) {
			t.Errorf("%q, want %q", answer, want)
		}
	}
}
