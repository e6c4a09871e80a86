package engine

import (
	"bytes"
	"context"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/text/long"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// A bubble checks for its own leaks; this covers the real clock.
func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func parse(t testing.TB, text string, sets ...string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse(attacks.Registry(), "test.yaml", []byte(text), ".", sets)
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return s
}

func prepare(t testing.TB, s *scenario.Scenario, options Options) *Run {
	t.Helper()
	run, err := Prepare(s, options)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func play(t testing.TB, s *scenario.Scenario, options Options) *report.Report {
	t.Helper()
	result, err := prepare(t, s, options).Play(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// inMemory are the engines that play nodes on libp2p in virtual time.
var inMemory = []string{"sim", "thin"}

// virtualEngines are those that a test in virtual time plays. Sim takes the longest, and is left to the long run.
func virtualEngines() []string {
	if long.Run() {
		return []string{Discrete, "sim"}
	}
	return []string{Discrete, "thin"}
}

func inVirtualTime(t *testing.T, f func(*testing.T, Options)) {
	for _, engine := range virtualEngines() {
		t.Run(engine, func(t *testing.T) {
			t.Parallel()
			f(t, Options{Engine: engine})
		})
	}
}

func text(r *report.Report) string {
	var b bytes.Buffer
	_ = table.WriteText(&b, r, false)
	return b.String()
}

func mustPass(t testing.TB, r *report.Report) {
	t.Helper()
	if !r.Passed {
		t.Fatalf("the run did not pass:\n%s", text(r))
	}
}

// hosting is an engine that plays in virtual time.
type hosting interface {
	engine
	host(context.Context, *Run, player) error
}

// metered notes each honest node's link, and how long the network was up.
type metered struct {
	hosting
	platform
	mu      sync.Mutex
	links   map[string]scenario.Link
	elapsed time.Duration
	// onStart is called before each node starts.
	onStart func()
}

func meter(r *Run) *metered {
	m := &metered{hosting: r.engine.(hosting), links: map[string]scenario.Link{}, onStart: func() {}}
	r.engine = m
	return m
}

func (m *metered) play(ctx context.Context, r *Run) error {
	return m.host(ctx, r, func(ctx context.Context, r *Run, on platform) error {
		clock := wait.ClockOf(ctx)
		began := clock.Now()
		m.platform = on
		defer func() { m.elapsed = clock.Since(began) }()
		return playLive(ctx, r, m)
	})
}

func (m *metered) start(n *network, who *member, cfg node.Config) (*instance, error) {
	m.mu.Lock()
	m.links[who.name] = who.link
	m.mu.Unlock()
	m.onStart()
	return m.platform.start(n, who, cfg)
}

// mustKeepWithinLinks returns how many limits it checked.
func (m *metered) mustKeepWithinLinks(t testing.TB, r *Run) (limits int) {
	t.Helper()
	for _, n := range r.Collector.Nodes() {
		check := func(verb string, bytes int64, rate float64) {
			if rate == 0 {
				return
			}
			if limits++; float64(bytes) > rate*m.elapsed.Seconds() {
				t.Errorf("%s %s %d bytes in %v, over a link of %.0f a second", n.Name, verb, bytes, m.elapsed, rate)
			}
		}
		sent, received := n.Bytes()
		check("sent", sent, *m.links[n.Name].Up)
		check("received", received, *m.links[n.Name].Down)
	}
	return limits
}
