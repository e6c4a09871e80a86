package observer

import (
	"crypto/ed25519"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/protocol/store"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

const (
	testHistory = 40
	// A light node rejects a withheld block after 2 s, and accepts any other after 3 s.
	testScenario = `
seed: 1
tree: {k: 32, rate: 0.5, q: 4, layers: 3}
payload: {random: 1KB}
timing: {block_time: 1s, sample_timeout: 2s, fraud_window: 3s, history: 40}
phases: [{name: hidden}]`
	testPatience = 20 * time.Second
)

var epoch = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

func testConfig(t testing.TB) Config { return configOf(t, testScenario) }

func configOf(t testing.TB, text string) Config {
	t.Helper()
	s, err := scenario.Parse(attacks.Registry(), "test.yaml", []byte(text), ".", nil)
	must(t, err)
	p, err := plan.New(s, plan.Setting{RealClock: true})
	must(t, err)
	genesis := p.Genesis(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)), epoch)
	if s.Oracle != nil {
		genesis.Oracle = p.Committee([]ed25519.PublicKey{p.Key(0).Public().(ed25519.PublicKey), p.Key(1).Public().(ed25519.PublicKey)})
	}
	c, err := chain.New(genesis, p.Scheme)
	must(t, err)
	return Config{Registry: attacks.Registry(), Chain: c, Measuring: p.Measuring("testnet"), Store: store.NewMemory(), Patience: testPatience, Logger: zap.NewNop()}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// world is a made-up network on a made-up clock: a block a second, of which positions 0 to 3 are withheld.
type world struct {
	t        *testing.T
	cfg      Config
	observer *Observer // nil while it is down
	now      time.Time
	slot     uint64
	idle     bool // no more blocks come
	nodes    []*fake
}

// fake is a node. A light node with an even number draws a withheld position, and the others do not.
type fake struct {
	Identity
	notices bool
	runs    int
	queue   *queue
	judged  uint64 // the slots up to this one
	slot    uint64
	// dead does nothing, mute cannot reach the observer, cutOff hears of no block, and deaf gets no replies.
	dead, mute, cutOff, deaf bool
	unkept                   bool
}

func newWorld(t *testing.T, lights int) *world {
	w := &world{t: t, cfg: testConfig(t), now: epoch}
	w.restart()
	w.add("producer", report.Producer)
	w.add("full-0", report.FullNode)
	for range lights {
		w.addLight()
	}
	w.report()
	return w
}

func (w *world) restart() {
	var err error
	w.observer, err = New(w.cfg)
	must(w.t, err)
}

func (w *world) add(name string, role report.Role) *fake {
	f := &fake{Identity: Identity{Genesis: w.cfg.Chain.ID().String(), Name: name, Role: role}, judged: w.slot, slot: w.slot}
	f.reboot()
	w.nodes = append(w.nodes, f)
	return f
}

func (w *world) addLight() {
	number := len(w.nodes) - 2
	f := w.add(fmt.Sprint("light-", number), report.LightNode)
	f.Samples, f.notices = 1, number%2 == 0
}

func (w *world) light(number int) *fake { return w.nodes[2+number] }

func (f *fake) reboot() { f.runs, f.queue, f.dead = f.runs+1, &queue{limit: queueBytes}, false }

func (w *world) run(seconds int) {
	for range seconds {
		w.now = w.now.Add(time.Second)
		if !w.idle {
			w.slot++
			w.nodes[0].queue.push(item{Truth: &collector.Truth{
				Slot: w.slot, Announced: w.now, Phase: "hidden", Forecast: collector.ByDraw, Punctual: true,
				Hidden: []int{0, 1, 2, 3}, Refused: []int{0, 1, 2, 3}, RefusedFull: []int{0, 1, 2, 3},
			}})
		}
		for _, f := range w.nodes {
			w.work(f)
		}
		w.report()
	}
}

// settle ends the script, and lets all verdicts come in.
func (w *world) settle() report.Phase {
	w.idle = true
	w.run(30)
	return w.observer.Collector.Report().Phases[0]
}

func (w *world) work(f *fake) {
	if f.dead || f.cutOff {
		return
	}
	f.slot = w.slot
	f.judged = max(f.judged, w.slot-min(w.slot, testHistory))
	delay, verdict := 3, node.Event{Verdict: node.Accepted}
	switch {
	case f.Role == report.Producer:
		return
	case f.Role == report.FullNode:
		delay, verdict = 2, node.Event{Verdict: node.Stalled, Layer: 3, Missing: []int{0, 1, 2, 3}}
	case f.notices:
		delay, verdict = 2, node.Event{Verdict: node.Rejected, Reason: node.Withheld, Missing: []int{1}}
	}
	for due := int(w.now.Sub(epoch).Seconds()) - delay; int(f.judged) < min(due, int(w.slot)); {
		f.judged++
		e := verdict
		e.Kind, e.Slot, e.At = node.Judged, f.judged, w.now
		if f.Role == report.LightNode {
			f.queue.push(item{Event: &node.Event{Kind: node.Sampled, Slot: e.Slot, At: e.At, Positions: []int{int(e.Slot % 50)}, Bytes: int(e.Slot)}})
		}
		f.queue.push(item{Event: &e})
	}
}

func (w *world) report() {
	if w.observer == nil {
		return
	}
	for _, f := range w.nodes {
		if !f.dead && !f.mute {
			w.send(f, false)
		}
	}
	must(w.t, w.observer.tick(w.now))
}

func (w *world) send(f *fake, goodbye bool) {
	b := batch{Identity: f.Identity, Run: fmt.Sprint("run", f.runs), Goodbye: goodbye}
	b.State = State{Slot: f.slot, Unkept: f.unkept, Traffic: []node.Traffic{{Message: "sample", Sent: 10}}}
	f.queue.fill(&b)
	must(w.t, w.observer.roster.rules.checkBatch(&b))
	r, err := w.observer.receive(&b, w.now)
	must(w.t, err)
	if strings.Contains(r.Problem, "invalid") {
		w.t.Fatal(r.Problem)
	}
	if !f.deaf {
		f.queue.release(r.Next)
	}
	f.dead = goodbye
}

func wantVerdicts(t *testing.T, got report.Light, rejected, accepted, undecided int64) {
	t.Helper()
	if got.Rejected != rejected || got.Accepted != accepted || got.Undecided != undecided || got.Late != 0 {
		t.Errorf("%+v; want %d rejected, %d accepted, %d undecided and none late", got, rejected, accepted, undecided)
	}
}

func asJSON[T any](t testing.TB, value T) string {
	t.Helper()
	encoded, err := json.Marshal(value)
	must(t, err)
	return string(encoded)
}
