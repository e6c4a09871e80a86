package dashboard

import (
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const lightNodes = 4

var start = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

// fixture is a handler over a collector that the test feeds by hand.
type fixture struct {
	*testing.T
	Config
	handler http.Handler
	slot    uint64
	final   []uint64 // what the collector's own OnBlock got
}

func layoutOf(t *testing.T, name string) scheme.Layout {
	t.Helper()
	layout, err := registry.Builtin().NewScheme(scheme.Spec{Scheme: name, K: 64, Rate: 0.5, Q: 4, Layers: 3, SymbolSize: 64})
	if err != nil {
		t.Fatal(err)
	}
	return layout
}

func newFixture(t *testing.T, changes ...func(*Config)) *fixture {
	f := newNetwork(t, nil, changes...)
	for i := range lightNodes {
		plan := sampling.Plan{Positions: scheme.Base(f.Layout).N, Count: 1}
		f.Collector.Enrol(collector.Member{Name: fmt.Sprint("light", i), Role: report.LightNode, Sampling: plan})
	}
	return f
}

// newNetwork has one full node.
func newNetwork(t *testing.T, committee *report.Committee, changes ...func(*Config)) *fixture {
	f := &fixture{T: t, Config: Config{Registry: attacks.Registry(), Layout: layoutOf(t, registry.Default)}}
	for _, change := range changes {
		change(&f.Config)
	}
	f.Collector = collector.NewCollector(collector.Config{
		Run: report.Run{Scenario: "fixture", Seed: 1<<63 + 1, Tree: f.Layout.Spec(), Oracle: committee}, Layout: f.Layout, History: 2,
		Timing:  chain.Timing{BlockTime: time.Second, SampleTimeout: time.Second, FraudWindow: time.Second},
		OnBlock: func(b collector.Block) { f.final = append(f.final, b.Slot) },
	})
	f.Collector.Enrol(collector.Member{Name: "full", Role: report.FullNode})
	f.handler = Handler(f.Config)
	return f
}

// announce reveals a block that nobody has judged yet.
func (f *fixture) announce(truth collector.Truth) time.Time {
	f.slot++
	truth.Slot, truth.Announced = f.slot, start.Add(time.Duration(f.slot)*time.Second)
	f.Collector.Reveal(truth)
	f.Collector.Advance(truth.Announced)
	return truth.Announced
}

// play settles a block. Light node i samples position i, and the first so many reject.
func (f *fixture) play(truth collector.Truth, full node.Event, rejections int) {
	at := f.announce(truth).Add(time.Second)
	full.Kind, full.Slot, full.At = node.Judged, f.slot, at
	f.Collector.Record("full", full)
	for i := range lightNodes {
		verdict := node.Event{Kind: node.Judged, Slot: f.slot, At: at, Verdict: node.Accepted}
		if i < rejections {
			verdict.Verdict, verdict.Reason = node.Rejected, cmp.Or(truth.Fraud, node.Withheld)
		}
		f.Collector.Record(fmt.Sprint("light", i), node.Event{Kind: node.Sampled, Slot: f.slot, At: at, Positions: []int{i}, Bytes: 100})
		f.Collector.Record(fmt.Sprint("light", i), verdict)
	}
}

var (
	decoded = node.Event{Verdict: node.Decoded}
	stalled = node.Event{Verdict: node.Stalled, Layer: 3}
)

func (f *fixture) send(method, path, body string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(method, "http://localhost"+path, strings.NewReader(body))
	r.RemoteAddr = "127.0.0.1:5000"
	w := httptest.NewRecorder()
	f.handler.ServeHTTP(w, r)
	return w
}

func (f *fixture) get(path string) string {
	f.Helper()
	w := f.send(http.MethodGet, path, "")
	if w.Code != http.StatusOK {
		f.Fatalf("GET %s: %d %s", path, w.Code, w.Body)
	}
	return w.Body.String()
}

func getJSON[T any](f *fixture, path string) (value T) {
	f.Helper()
	if err := json.Unmarshal([]byte(f.get(path)), &value); err != nil {
		f.Fatalf("GET %s: %v", path, err)
	}
	return value
}

func (f *fixture) wantMetrics(lines []string, absent ...string) {
	f.Helper()
	metrics := f.get("/metrics")
	for _, line := range lines {
		if !strings.Contains(metrics, "\n"+line+"\n") {
			f.Errorf("no line %s", line)
		}
	}
	for _, text := range absent {
		if strings.Contains(metrics, text) {
			f.Errorf("has %s", text)
		}
	}
}

// wantRow checks some cells in one of so many rows of a download.
func (f *fixture) wantRow(path string, row, rows int, cells map[string]string) {
	f.Helper()
	table, err := csv.NewReader(strings.NewReader(f.get(path))).ReadAll()
	if err != nil || len(table) != rows+1 {
		f.Fatalf("%s: %q, %v", path, table, err)
	}
	got := map[string]string{}
	for i, column := range table[0] {
		got[column] = table[row][i]
	}
	if len(got) != len(table[0]) {
		f.Errorf("%s has a column twice: %q", path, table[0])
	}
	for column, want := range cells {
		if cell, found := got[column]; !found || cell != want {
			f.Errorf("%s: %s is %q, want %q", path, column, cell, want)
		}
	}
}

type fakeControl struct {
	attacks  []scenario.Attack
	switched bool
	err      error
	calls    int
}

func (c *fakeControl) set(attacks []scenario.Attack, switched bool) error {
	if c.calls++; c.err == nil {
		c.attacks, c.switched = attacks, switched
	}
	return c.err
}

func (c *fakeControl) Switch(_ context.Context, a []scenario.Attack) error { return c.set(a, true) }
func (c *fakeControl) Unswitch(context.Context) error                      { return c.set(nil, false) }
func (c *fakeControl) Switched() ([]scenario.Attack, bool)                 { return c.attacks, c.switched }
