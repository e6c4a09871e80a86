package observer

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func post(t testing.TB, o *Observer, body string) (status int, answer string) {
	t.Helper()
	recorder := httptest.NewRecorder()
	o.ServeHTTP(recorder, httptest.NewRequest(http.MethodPost, Path, strings.NewReader(body)))
	return recorder.Code, recorder.Body.String()
}

func header(slot uint64) *node.Event {
	return &node.Event{Kind: node.HeaderSeen, Slot: slot, At: epoch}
}

func batchOf(cfg Config, role report.Role, items ...item) batch {
	return batch{Identity: Identity{Genesis: cfg.Chain.ID().String(), Name: string(role), Role: role, Samples: 3}, Run: "run", Items: items}
}

func lightBatch(cfg Config, items ...item) batch { return batchOf(cfg, report.LightNode, items...) }

func TestInvalidBatchesAreRefused(t *testing.T) {
	cfg := testConfig(t)
	o, err := New(cfg)
	must(t, err)
	for want, spoil := range map[string]func(*batch){
		"same genesis":      func(b *batch) { b.Genesis = "other" },
		"role":              func(b *batch) { b.Role = "king" },
		`no "ledger"`:       func(b *batch) { b.Role, b.Name = report.Ledger, "ledger" },
		"letters":           func(b *batch) { b.Name = "<b>" },
		"no other node":     func(b *batch) { b.Name = "producer" },
		"samples":           func(b *batch) { b.Samples = 1 << 20 },
		"stake":             func(b *batch) { b.Weight = collector.WeightOf(-1) },
		"only the producer": func(b *batch) { b.Answer = &answer{} },
		"out of range":      func(b *batch) { b.First = 1<<64 - 1 },
		"traffic":           func(b *batch) { b.Traffic = []node.Traffic{{Message: "sample", Sent: -1}} },
	} {
		b := lightBatch(cfg, item{Event: header(1)})
		spoil(&b)
		if status, answer := post(t, o, asJSON(t, b)); status != http.StatusBadRequest || !strings.Contains(answer, want) {
			t.Errorf("%d %q, want 400 and %q", status, answer, want)
		}
	}
	for body, want := range map[string]int{"": 400, `{"colour": 1}`: 400, `{"name": "` + strings.Repeat("a", 6<<20): 413} {
		if status, _ := post(t, o, body); status != want {
			t.Errorf("%.20q: %d, want %d", body, status, want)
		}
	}
	if nodes := o.Collector.Nodes(); len(nodes) > 0 {
		t.Errorf("refused batches enrolled %v", nodes)
	}
}

func TestInvalidItemsAreSkippedAndEarlyOnesWait(t *testing.T) {
	event := func(e node.Event) item {
		e.Slot, e.At = 1, epoch
		return item{Event: &e}
	}
	truth := func(t collector.Truth) item {
		t.Slot, t.Announced, t.Phase = 1, epoch, "hidden"+t.Phase
		return item{Truth: &t}
	}
	light, full, producer := report.LightNode, report.FullNode, report.Producer
	for _, c := range []struct {
		role  report.Role
		item  item
		want  string
		taken uint64
	}{
		{light, item{}, "either", 1},
		{light, item{Event: header(0)}, "slot", 1},
		{light, item{Event: &node.Event{Kind: node.HeaderSeen, Slot: 1}}, "time", 1},
		{light, truth(collector.Truth{}), "only the producer", 1},
		{light, event(node.Event{Kind: node.Judged, Verdict: node.Decoded}), "no such event", 1},
		{light, event(node.Event{Kind: node.Judged, Verdict: node.Rejected, Reason: "whim"}), "reason", 1},
		{light, event(node.Event{Kind: node.Sampled, Positions: []int{1 << 20}}), "positions", 1},
		{light, event(node.Event{Kind: node.Sampled, Bytes: -1}), "bytes", 1},
		{full, event(node.Event{Kind: node.Judged, Verdict: node.Stalled, Layer: 4}), "no layer 4", 1},
		{full, event(node.Event{Kind: node.Judged, Verdict: node.Decoded, SHA256: "=1+1"}), "digest", 1},
		{producer, event(node.Event{Kind: node.Dispersed}), "no such event", 1},
		{producer, truth(collector.Truth{Payload: strings.Repeat("0", 64)}), "payload_sha256", 1},
		{producer, truth(collector.Truth{Committed: []string{"c0de", "\x1b[2J"}}), "committed_to", 1},
		{producer, truth(collector.Truth{Refused: []int{2, 1}}), "ascend", 1},
		{producer, truth(collector.Truth{Fault: &scheme.Fault{Layer: 9}}), "fault", 1},
		{producer, truth(collector.Truth{Phase: "\x1b[2J"}), "control", 1},
		{producer, truth(collector.Truth{Overtime: time.Hour}), "overtime", 1},
		{producer, item{Truth: &collector.Truth{Slot: 1 << 60, Announced: epoch, Phase: "hidden"}}, "future", 0},
		{light, item{Event: header(1000)}, "producer has not reported", 0},
	} {
		cfg := testConfig(t)
		o, err := New(cfg)
		must(t, err)
		_, answer := post(t, o, asJSON(t, batchOf(cfg, c.role, c.item)))
		var r reply
		must(t, json.Unmarshal([]byte(answer), &r))
		if r.Next != c.taken || !strings.Contains(r.Problem, c.want) || o.Collector.Latest() != 0 || o.Collector.Outstanding() != 0 {
			t.Errorf("%s: %+v, want %d taken and %q", asJSON(t, c.item), r, c.taken, c.want)
		}
	}
}

func TestCommitmentsCountTowardsABatchAndReachTheReport(t *testing.T) {
	cfg := testConfig(t)
	o, err := New(cfg)
	must(t, err)
	commitment := strings.Repeat("c0", 48)
	truth := item{Truth: &collector.Truth{Slot: 1, Announced: epoch, Phase: "hidden", Committed: slices.Repeat([]string{commitment}, 100)}}
	if size := len(asJSON(t, truth)); truth.size() < size {
		t.Errorf("an item of %d bytes counts as %d", size, truth.size())
	}
	post(t, o, asJSON(t, batchOf(cfg, report.Producer, truth)))
	if blocks := o.Collector.Blocks(); len(blocks) != 1 || !slices.Equal(blocks[0].Commitments, []string{commitment}) {
		t.Errorf("got %+v", blocks)
	}
}

func FuzzIngest(f *testing.F) {
	cfg := testConfig(f)
	truth := &collector.Truth{
		Slot: 1, Announced: epoch, Phase: "hidden", Refused: []int{1}, RefusedFull: []int{1}, Hidden: []int{1},
		Recoverable: true, Fault: &scheme.Fault{Layer: 3, Position: 40}, Forecast: collector.ByDraw,
	}
	stalled := &node.Event{Kind: node.Judged, Slot: 1, At: epoch, Verdict: node.Stalled, Layer: 3, Missing: []int{1}}
	sampled := &node.Event{Kind: node.Sampled, Slot: 1, At: epoch, Positions: []int{1, 2}, Missing: []int{1}}
	f.Add(asJSON(f, batchOf(cfg, report.Producer, item{Truth: truth})), asJSON(f, batchOf(cfg, report.FullNode, item{Event: stalled})))
	f.Add(asJSON(f, lightBatch(cfg, item{Event: sampled})), asJSON(f, batchOf(cfg, report.Producer, item{Truth: truth})))
	f.Fuzz(func(t *testing.T, first, second string) {
		cfg := testConfig(t)
		o, err := New(cfg)
		must(t, err)
		post(t, o, first)
		post(t, o, second)
		must(t, o.tick(wallClock()))
		for _, block := range o.Collector.Blocks() {
			detail, _ := o.Collector.Detail(block.Slot)
			detail.Picture(cfg.Chain.Scheme())
		}
		restored, err := New(cfg)
		must(t, err)
		if got, want := asJSON(t, restored.Collector.Report()), asJSON(t, o.Collector.Report()); got != want {
			t.Errorf("restored %s, want %s", got, want)
		}
	})
}

func TestDefaultGateway(t *testing.T) {
	const (
		head  = "Iface\tDestination\tGateway\tFlags\tRefCnt\tUse\tMetric\tMask\tMTU\tWindow\tIRTT\n"
		local = "eth0\t000012AC\t00000000\t0001\t0\t0\t0\t0000FFFF\t0\t0\t0\n"
	)
	if got, err := defaultGateway(head + local + "eth1\t00000000\t010013AC\t0003\t0\t0\t0\t00000000\t0\t0\t0\n"); err != nil || got.String() != "172.19.0.1" {
		t.Errorf("%v, %v", got, err)
	}
	if got, err := defaultGateway(head + local); err == nil {
		t.Errorf("found %v in a table without one", got)
	}
}

func TestEachKeptGroupHasOneAgeInThePast(t *testing.T) {
	for want, cases := range map[bool][][]time.Duration{
		true:  {nil, {0, time.Second}},
		false: {{0}, {0, -1}, {0, 1<<63 - 1}},
	} {
		for _, ages := range cases {
			e := &node.Event{Kind: node.Kept, Slot: 1, At: epoch, Groups: []int{0, 3}, Ages: ages}
			r := rules{layout: testConfig(t).Chain.Scheme(), groups: 4}
			if err := r.checkEvent(Identity{Role: report.LightNode}, e); (err == nil) != want {
				t.Errorf("%v: got %v", ages, err)
			}
		}
	}
}
