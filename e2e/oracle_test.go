package e2e

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/report"
)

// TestOracleNodesAloneKeepBlocks kills every process that saw a block, and has a new full node rebuild it.
func TestOracleNodesAloneKeepBlocks(t *testing.T) {
	t.Parallel()
	payload := bytes.Repeat([]byte("a side chain's block "), 400)
	file := t.TempDir() + "/block.txt"
	if err := os.WriteFile(file, payload, 0o600); err != nil {
		t.Fatal(err)
	}
	w := newWorkplace(t, fmt.Sprintf(`
tree: {k: 32, rate: 0.5, q: 4, layers: 3}
oracle: {nodes: 4, beta: 0.25, gamma: 0.5}
timing: {block_time: 250ms, sample_timeout: 4s, fraud_window: 4s}
payload: {file: %q}
phases:
  - {name: honest}
  - {name: thin, attacks: [corrupt_oracle: {behaviour: serve-junk}, thin_dispersal]}
  - {name: withheld, attacks: [withhold, corrupt_oracle]}
  - {name: miscoded, attacks: [miscode]}
  - {name: one bribe too many, attacks: [corrupt_oracle: {nodes: 2, behaviour: never-vote}]}`, file))
	observer := w.start("pcmtnet", "observe", "--http=127.0.0.1:0")
	reporting := "--observer=" + observer.url()
	ledger := w.start("ledger", anyPort, reporting)
	atLedger := "--ledger=" + ledger.addr()
	producer, full := w.start("producer", anyPort, reporting, atLedger), w.start("fullnode", anyPort, reporting, atLedger)
	var committee []*process
	for number := range 4 {
		committee = append(committee, w.start("oraclenode", fmt.Sprint("--number=", number), fmt.Sprint("--corruptible=", number == 0),
			reporting, atLedger, "--producer="+producer.addr(), "--full="+full.addr()))
	}

	kept := report.Oracle{Committed: 1, Retrievable: 1}
	want := []report.Oracle{kept, kept, {Refused: 1}, {Revoked: 1}, kept}
	report := awaitReport(t, observer.url(), "the ledger's and the full node's verdicts", func(r *report.Report) error {
		for i, phase := range r.Phases {
			if phase.Oracle == nil || fates(phase.Oracle) != want[i] {
				return fmt.Errorf("%s: %+v, want %+v", phase.Name, phase.Oracle, want[i])
			}
		}
		return nil
	})
	wantWithinFormula(t, report)
	if strings.Contains(fmt.Sprint(report.Notes), "invalid") {
		t.Errorf("notes: %v", report.Notes)
	}
	// Only the node with the flag took its bribe, or the last block would have had no quorum.
	if refusals := len(producer.logs("an oracle node takes no bribe: it is down, or not corruptible")); refusals != 1 {
		t.Errorf("%d bribes were refused, want 1", refusals)
	}
	if votes := committee[0].logs("voted"); len(votes) != 2 || votes[0].Slot != 1 || votes[1].Slot != 4 {
		t.Errorf("the bribed node kept the shares of %+v, want those of slots 1 and 4", votes)
	}

	for _, p := range append([]*process{producer, full, ledger}, committee...) {
		p.kill()
	}
	// The full node has no data directory, so it comes back knowing nothing.
	ledger, full = w.again(ledger), w.again(full)
	for i, p := range committee {
		committee[i] = w.again(p)
	}
	decoded := fmt.Sprintf("decoded %x", sha256.Sum256(payload))
	eventually(t, "the blocks from oracle nodes alone", func() error {
		got := full.verdicts()
		return unless(len(got) == 4 && got[1].words() == decoded && got[2].words() == decoded && got[5].words() == decoded &&
			got[4].words() == "fraud incorrect-coding", "%+v", got)
	})
	if out, status := w.run("pcmtnet", "health", full.url()); status != 0 {
		t.Errorf("health of the full node: status %d, %q", status, out)
	}
	for _, p := range append(committee, ledger) {
		p.interrupt(t)
	}
}

// fates leaves out the bytes.
func fates(o *report.Oracle) report.Oracle {
	counts := *o
	counts.DispersedBytes = 0
	return counts
}

func wantWithinFormula(t *testing.T, r *report.Report) {
	t.Helper()
	for _, phase := range r.Phases {
		t.Logf("%s: %+v; the formula gives %d bytes", phase.Name, *phase.Oracle, *r.Oracle.FormulaBytes)
		// No block gets far without about a quorum's symbols.
		least := int64((r.Oracle.Quorum - 1) * r.Oracle.Symbols * r.Tree.SymbolSize / 2)
		if got := phase.Oracle.DispersedBytes; got < least || got > *r.Oracle.FormulaBytes {
			t.Errorf("%s: %d bytes were dispersed, want %d to %d", phase.Name, got, least, *r.Oracle.FormulaBytes)
		}
	}
}
