package e2e

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/protocol/store"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/testnet/netdir"
	"github.com/pcmtnet/pcmtnet/report"
)

const smallNetwork = `
tree: {k: 32, rate: 0.5, q: 4, layers: 3}
sampling: {count: 5}
timing: {block_time: 250ms, sample_timeout: 4s, fraud_window: 4s, history: 512}
`

func TestThreeProcessesJudgeBlocks(t *testing.T) {
	t.Parallel()
	payload := bytes.Repeat([]byte("a block of text "), 500)
	file := t.TempDir() + "/block.txt"
	if err := os.WriteFile(file, payload, 0o600); err != nil {
		t.Fatal(err)
	}
	w := newWorkplace(t, smallNetwork+fmt.Sprintf(`payload: {file: %q}
phases:
  - {name: honest, blocks: 2}
  - {name: withheld, blocks: 6, attacks: [withhold: {pattern: stopping-set}]}
  - {name: silent, attacks: [withhold: {pattern: all}]}
  - {name: miscoded, blocks: 2, attacks: [miscode: {}], join: {light: 1}}`, file))
	n := w.startTrio(nil, []string{"--log-level=debug"})
	report := awaitReport(t, n.observer.url(), "all verdicts", func(r *report.Report) error {
		blocks, undecided := sumUp(r)
		return unless(blocks == 11 && undecided == 0, "%d blocks, %d undecided", blocks, undecided)
	})

	light, full := n.light.verdicts(), n.full.verdicts()
	wantLight := map[uint64]string{1: "accepted", 2: "accepted", 9: "rejected withheld", 10: "rejected incorrect-coding", 11: "rejected incorrect-coding"}
	noticed := int64(0)
	for _, sampled := range n.light.logs("sampled") {
		if len(sampled.Positions) != 5 {
			t.Errorf("slot %d: drew %v, not the scenario's 5 samples", sampled.Slot, sampled.Positions)
		}
		if wantLight[sampled.Slot] != "" {
			continue
		}
		if wantLight[sampled.Slot] = "accepted"; string(sampled.Missing) != "[]" {
			wantLight[sampled.Slot] = "rejected withheld"
			noticed++
		}
	}
	for _, block := range n.producer.logs("block") {
		wantFull := map[string]string{
			"honest": fmt.Sprintf("decoded %x", sha256.Sum256(payload)), "withheld": "stalled", "silent": "stalled", "miscoded": "fraud incorrect-coding",
		}[block.Phase]
		if got := light[block.Slot].words(); got != wantLight[block.Slot] {
			t.Errorf("slot %d (%s): the light node says %q, want %q", block.Slot, block.Phase, got, wantLight[block.Slot])
		}
		if got := full[block.Slot].words(); got != wantFull {
			t.Errorf("slot %d (%s): the full node says %q, want %q", block.Slot, block.Phase, got, wantFull)
		}
	}
	if got := phaseNamed(report, "withheld").Light; got.Rejected != noticed || got.Fooled != 6-noticed {
		t.Errorf("the node noticed %d of 6 withheld blocks, and the report has %+v", noticed, got)
	}
	if note := "phases[3].join is not played"; !strings.Contains(n.producer.text(), note) || !strings.Contains(fmt.Sprint(report.Notes), note) {
		t.Errorf("the producer's log or the report lacks the note %q", note)
	}

	for p, want := range map[*process]string{n.light: "sampled slot", n.full: "judged slot", n.producer: "the script has ended", n.observer: "takes events"} {
		if out, status := w.run("pcmtnet", "health", p.url()); status != 0 || !strings.Contains(out, want) {
			t.Errorf("health of %s: status %d, %q; want %q", p.cmd, status, out, want)
		}
	}
	wantAnswer(t, http.StatusOK, `pcmtnet_node_verdicts_total{reason="incorrect-coding",verdict="rejected"} 2`, "GET", n.light.url()+"/metrics", "")

	// A switch wakes a producer whose script has ended.
	attack := n.observer.url() + "/api/attack"
	wantAnswer(t, http.StatusBadRequest, "no layer 9", "PUT", attack, "[miscode: {layer: 9}]")
	wantAnswer(t, http.StatusOK, `"switched": true`, "PUT", attack, "[equivocate: {}]")
	eventually(t, "a verdict on the switched block", func() error {
		return unless(n.light.verdicts()[12].Reason == "equivocation", "none yet")
	})
	wantAnswer(t, http.StatusOK, `"switched": false`, "DELETE", attack, "")

	for _, p := range []*process{n.light, n.full, n.producer, n.observer} {
		p.interrupt(t)
	}
	if goodbyes := len(n.observer.logs("a node said goodbye")); goodbyes != 3 {
		t.Errorf("%d nodes said goodbye, want 3", goodbyes)
	}
}

func (l logLine) words() string { return strings.TrimSpace(l.Msg + " " + l.Reason + l.SHA256) }

// table reads one table of a store that no process holds.
func (w workplace) table(dataDir, role, name string) map[uint64][]byte {
	w.t.Helper()
	c, err := netdir.Dir(w.path("net")).Chain(registry.Builtin())
	if err != nil {
		w.t.Fatal(err)
	}
	disk, err := store.Open(w.path(dataDir), role, c.ID())
	if err != nil {
		w.t.Fatal(err)
	}
	defer disk.Close()
	values := map[uint64][]byte{}
	if err := disk.Each(name, func(slot uint64, value []byte) error { values[slot] = value; return nil }); err != nil {
		w.t.Fatal(err)
	}
	return values
}

func TestProcessesSurviveKills(t *testing.T) {
	t.Parallel()
	const blocks = 28
	w := newWorkplace(t, smallNetwork+`payload: {transfers: 8}
phases:
  - {name: miscoded, blocks: 2, attacks: [miscode: {}]}
  - {name: silent, blocks: 4, attacks: [withhold: {pattern: all}]}
  - {name: forged, blocks: 22, attacks: [invalid_transfer: {}]}`)
	n := w.startTrio(nil, []string{"--log-level=debug"})
	published := func(p *process, count int) {
		eventually(t, "blocks", func() error { return unless(len(p.logs("block")) >= count, "too few") })
	}
	// The light node dies with verdicts given and draws in use. Then the others die, one by one.
	eventually(t, "a verdict after the silent blocks", func() error { return unless(n.light.verdicts()[7].Msg != "", "none yet") })
	n.light.kill()
	verdicts, draws := w.table("light", "light", "verdict"), w.table("light", "light", "draw")
	n.observer.kill()
	n.full.kill()
	published(n.producer, 10)
	n.producer.kill()
	signed := w.table("net/data/producer", "producer", "header")

	back := trio{producer: w.again(n.producer), full: w.again(n.full)}
	published(back.producer, min(2, blocks-len(signed)))
	back.light, back.observer = w.again(n.light), w.again(n.observer)
	report := awaitReport(t, back.observer.url(), "all verdicts", func(r *report.Report) error {
		settled, undecided := sumUp(r)
		forged := phaseNamed(r, "forged")
		return unless(settled == blocks && undecided == 0 && forged.Light.Reasons.InvalidTransaction == 22 && forged.Full.Fraud == 22,
			"%d blocks, %d undecided, forged %+v", settled, undecided, forged.Figures)
	})
	if got := phaseNamed(report, "silent").Light; got.Verdicts() != 4 || got.Reasons.Withheld != 4 {
		t.Errorf("silent blocks: %+v, want 4 rejections", got)
	}
	if got := phaseNamed(report, "miscoded").Light; got.Verdicts() != 2 || got.Reasons.IncorrectCoding != 2 {
		t.Errorf("miscoded blocks: %+v, want 2 rejections", got)
	}
	if was, is := n.light.logs("started")[0].Name, back.light.logs("started")[0].Name; was != is {
		t.Errorf("%s came back as %s", was, is)
	}
	back.light.interrupt(t)
	back.producer.interrupt(t)

	for _, block := range back.producer.logs("block") {
		if signed[block.Slot] != nil {
			t.Errorf("slot %d was signed twice", block.Slot)
		}
	}
	wantKept(t, "header", signed, w.table("net/data/producer", "producer", "header"))
	wantKept(t, "draw", draws, w.table("light", "light", "draw"))
	wantKept(t, "verdict", map[uint64][]byte{1: verdicts[1], 2: verdicts[2], 7: verdicts[7]}, w.table("light", "light", "verdict"))
	wantSameDraws(t, draws, verdicts, back.light)
}

func wantKept(t *testing.T, what string, before, after map[uint64][]byte) {
	t.Helper()
	for slot, value := range before {
		if len(value) == 0 || !bytes.Equal(after[slot], value) {
			t.Errorf("the %s of slot %d was %q, and is %q", what, slot, value, after[slot])
		}
	}
}

// wantSameDraws checks that the silent blocks which a node had not judged were sampled again where it had begun.
func wantSameDraws(t *testing.T, draws, verdicts map[uint64][]byte, restarted *process) {
	t.Helper()
	used := map[uint64][]int{}
	for _, sampled := range restarted.logs("sampled") {
		used[sampled.Slot] = sampled.Positions
	}
	for slot := uint64(3); slot <= 6; slot++ {
		var stored wire.Symbols
		if err := proto.Unmarshal(draws[slot], &stored); err != nil {
			t.Fatal(err)
		}
		positions, err := wire.Unpack(stored.Numbers, 1<<20)
		if verdicts[slot] == nil && (err != nil || len(positions) == 0 || !slices.Equal(used[slot], positions)) {
			t.Errorf("slot %d: drew %v before the kill and %v after it (%v)", slot, positions, used[slot], err)
		}
	}
}

func TestBadStoresAreRefusedUntouched(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t, smallNetwork+"phases: [{}]")
	if out, status := w.run("pcmtnet", "init", "script.yaml", "--dir=other"); status != 0 {
		t.Fatal(out)
	}
	alone := []string{"--producer=", "--full=", anyPort}
	refused := func(want, binary, dataDir string, args ...string) {
		t.Helper()
		before := w.read(dataDir + "/store.db")
		out, status := w.run(binary, append(args, "--data-dir="+dataDir)...)
		if status != 2 || !strings.Contains(out, want) || !strings.Contains(out, dataDir) {
			t.Errorf("%s %v: status %d, %q; want 2 and %q", binary, args, status, out, want)
		}
		if !bytes.Equal(before, w.read(dataDir+"/store.db")) {
			t.Errorf("%s %v changed the store that it refused", binary, args)
		}
	}
	light := w.start("lightnode", append(alone, "--data-dir=state")...)
	refused("is in use", "lightnode", "state", alone...)
	light.interrupt(t)
	refused(`belongs to the role "light"`, "fullnode", "state", alone...)
	refused(`belongs to the role "light"`, "producer", "state", anyPort)
	refused(`belongs to the role "light"`, "pcmtnet", "state", "observe", "--http=127.0.0.1:0")
	refused("belongs to genesis", "lightnode", "state", append(alone, "--dir=other")...)
	w.write("state/store.db", bytes.ReplaceAll(w.read("state/store.db"), []byte("light"), []byte("night")))
	refused("is damaged", "lightnode", "state", alone...)
}

func TestLonelyNodesSayWhy(t *testing.T) {
	t.Parallel()
	w, other := newWorkplace(t, smallNetwork+"phases: [{}]"), newWorkplace(t, smallNetwork+"phases: [{}]")
	stranger, observer := other.start("producer", anyPort), other.start("pcmtnet", "observe", "--http=127.0.0.1:0")
	sibling := w.start("lightnode", "--producer=", "--full=")
	light := w.start("lightnode", "--producer="+stranger.addr(), "--full="+sibling.addr(), "--observer="+observer.url())
	says := func(p *process, text string) {
		t.Helper()
		eventually(t, text, func() error { return unless(strings.Contains(p.text(), text), "it was not logged") })
	}
	says(light, "has another genesis")
	says(light, `has the role \"light\", not \"full\"`)
	says(light, "give both the same genesis file")
	says(stranger, "no full node has called yet")
	sibling.kill()
	says(light, "found nobody")
	if out, status := w.run("pcmtnet", "health", light.url()); status != 1 || !strings.Contains(out, "linked to no node") {
		t.Errorf("health: status %d, %q", status, out)
	}
	if out, status := w.run("pcmtnet", "health", "--alive", light.url()); status != 0 {
		t.Errorf("health --alive: status %d, %q", status, out)
	}
	light.kill()
	if out, status := w.run("pcmtnet", "health", "--alive", light.url()); status != 1 {
		t.Errorf("health --alive of a dead node: status %d, %q", status, out)
	}
}

func TestBadFlagsAreRefused(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t, smallNetwork+"phases: [{}]")
	if out, status := w.run("pcmtnet", "init", "testnet-oracle", "--dir=side"); status != 0 {
		t.Fatal(out)
	}
	taken := w.start("fullnode", anyPort, "--producer=")
	for line, want := range map[string]string{
		"lightnode --dir=nowhere":                        "pcmtnet init",
		"lightnode --samples=0":                          "--samples",
		"lightnode --samples=100000":                     "do not fit",
		"lightnode --samples=3 --confidence=0.9":         "none of the others",
		"lightnode --confidence=1":                       "not between 0 and 1",
		"lightnode --full=localhost:4002":                "write it like /ip4/",
		"lightnode --observer=localhost:8080":            "write it like http://",
		"fullnode --listen=" + taken.addr():              "an address of its own",
		"producer --scenario=tour":                       "not that of the genesis",
		"producer --ledger=" + taken.addr():              "the genesis has no oracle",
		"fullnode --decoder=gauss":                       `--decoder: "gauss" is no decoder; use peeling or elimination`,
		"fullnode --ledger=" + taken.addr():              "the genesis has no oracle",
		"ledger":                                         "has no oracle",
		"oraclenode --number=0":                          "has no oracle",
		"ledger --dir=side --data-dir=side/token":        "side/token",
		"oraclenode --dir=side":                          `"number" not set`,
		"oraclenode --dir=side --number=10":              "use 0 to 9",
		"lightnode --dir=side":                           "in place of light nodes",
		"fullnode --dir=side --producer=" + taken.addr(): "from oracle nodes",
		"pcmtnet init oracle --oracle-nodes=10":          "has 40 oracle nodes",
		"pcmtnet observe --patience=1s":                  "--patience",
		"pcmtnet init tour":                              "made from another scenario",
		"pcmtnet init x.yaml --mounted-at=.":             "no such file",
	} {
		words := strings.Fields(line)
		if out, status := w.run(words[0], words[1:]...); status != 2 || !strings.Contains(out, want) {
			t.Errorf("%s: status %d, %q; want 2 and %q", line, status, out, want)
		}
	}
}
