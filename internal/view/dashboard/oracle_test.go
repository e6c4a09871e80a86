package dashboard

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// playedSideChain has one phase, with another number of blocks for each fate, and a last one that was refused.
func playedSideChain(t *testing.T, formulaBytes *int64) *fixture {
	f := newNetwork(t, &report.Committee{Nodes: 2, Quorum: 2, Symbols: 9, FormulaBytes: formulaBytes})
	for name, role := range map[string]report.Role{
		"producer": report.Producer, "ledger": report.Ledger, "oracle0": report.OracleNode, "oracle1": report.OracleNode,
	} {
		f.Collector.Enrol(collector.Member{Name: name, Role: role})
	}
	play := func(blocks int, phase string, full node.Verdict, ledger ...node.Verdict) {
		for range blocks {
			at := f.announce(collector.Truth{Phase: phase, Payload: "digest"}).Add(250 * time.Millisecond)
			f.Collector.Record("producer", node.Event{Kind: node.Dispersed, Slot: f.slot, At: at, Bytes: 700})
			for _, verdict := range ledger {
				f.Collector.Record("ledger", node.Event{Kind: node.Judged, Slot: f.slot, At: at, Verdict: verdict})
			}
			f.Collector.Record("full", node.Event{Kind: node.Judged, Slot: f.slot, At: at, Verdict: full, SHA256: "digest", Layer: 3})
		}
	}
	play(5, "a", node.Decoded, node.Committed)
	play(1, "a", node.Stalled, node.Committed)
	play(2, "a", "", node.Refused)
	play(3, "a", node.Fraud, node.Committed, node.Revoked)
	play(4, "a", "")
	play(1, "b", "", node.Refused)
	f.Collector.Advance(start.Add(time.Hour))
	return f
}

func TestSideChainMetrics(t *testing.T) {
	f := playedSideChain(t, new(int64(900)))
	f.Collector.SetState(collector.NodeState{Name: "oracle1", Up: true})
	const a = `phase="a",spared="false"`
	f.wantMetrics([]string{
		`pcmtnet_blocks{` + a + `} 15`,
		`pcmtnet_oracle_blocks{` + a + `,verdict="committed"} 6`,
		`pcmtnet_oracle_blocks{` + a + `,verdict="refused"} 2`,
		`pcmtnet_oracle_blocks{` + a + `,verdict="revoked"} 3`,
		`pcmtnet_oracle_blocks{` + a + `,verdict="undecided"} 4`,
		`pcmtnet_oracle_retrievable{` + a + `} 5`,
		`pcmtnet_oracle_fooled{` + a + `} 1`,
		`pcmtnet_oracle_dispersed_bytes{` + a + `} 700`,
		`pcmtnet_oracle_formula_bytes 900`,
		`pcmtnet_time_seconds{moment="commit",` + a + `,statistic="max"} 0.25`,
		`pcmtnet_nodes{role="oracle",state="up"} 1`,
		`pcmtnet_nodes{role="ledger",state="down"} 1`,
	}, "pcmtnet_light_", "pcmtnet_detection_", `moment="commit",phase="b"`)
	playedSideChain(t, nil).wantMetrics(nil, "formula")
}

func TestSideChainDownloads(t *testing.T) {
	f := playedSideChain(t, new(int64(900)))
	f.wantRow("/api/phases.csv", 1, 2, map[string]string{
		"oracle_committed": "6", "oracle_refused": "2", "oracle_revoked": "3", "oracle_undecided": "4", "oracle_retrievable": "5",
		"oracle_fooled": "1", "dispersed_bytes": "700", "formula_bytes": "900", "commit_max_ms": "250", "detection_rate": "",
	})
	f.wantRow("/api/phases.csv", 2, 2, map[string]string{"oracle_refused": "1", "commit_p50_ms": ""})
	f.wantRow("/api/blocks.csv", 6, 16, map[string]string{"oracle_committed": "1", "oracle_retrievable": "0", "oracle_fooled": "1", "commit_max_ms": "250"})
	playedSideChain(t, nil).wantRow("/api/phases.csv", 1, 2, map[string]string{"formula_bytes": ""})
	if header := newFixture(t).get("/api/phases.csv"); strings.Contains(header, "oracle") {
		t.Errorf("a network of light nodes has the columns %s", header)
	}
}

func TestSideChainRolesAreAmongTheLoads(t *testing.T) {
	f := playedSideChain(t, nil)
	f.Collector.SetState(collector.NodeState{Name: "oracle0", Traffic: []node.Traffic{{Message: "share", Received: 300}}})
	loads := getJSON[pageState](f, "/view/state").Loads
	var roles []report.Role
	for _, load := range loads {
		roles = append(roles, load.Role)
	}
	if !slices.Equal(roles, []report.Role{report.Producer, report.Ledger, report.FullNode, report.OracleNode}) || loads[3].Received != 150 {
		t.Errorf("loads %+v", loads)
	}
}
