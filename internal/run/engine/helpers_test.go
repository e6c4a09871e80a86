package engine

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"errors"
	"maps"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"go.uber.org/goleak"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/net/p2p"
	"github.com/pcmtnet/pcmtnet/internal/net/peerid"
	"github.com/pcmtnet/pcmtnet/internal/net/vclock"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/view/table"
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

func inVirtualTime(t *testing.T, f func(*testing.T, Options)) {
	for _, engine := range append([]string{Discrete}, inMemory...) {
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

// meteredSim is sim or thin, and notes each host's link and how long the network was up.
type meteredSim struct {
	simulated
	links   map[int]scenario.Link // by the host's index
	ids     map[int]string
	rogues  []string
	elapsed time.Duration
}

func meter(r *Run) *meteredSim {
	m := &meteredSim{simulated: r.engine.(simulated), links: map[int]scenario.Link{}, ids: map[int]string{}}
	next := r.options.OnTruth
	r.engine, r.options.OnTruth = m, func(truth collector.Truth) {
		if m.rogues = append(m.rogues, truth.Rogues...); next != nil {
			next(truth)
		}
	}
	return m
}

func (m *meteredSim) play(ctx context.Context, r *Run) (err error) {
	bubbleErr := vclock.RunContext(ctx, stuckAfter, func(ctx context.Context) {
		t, began := m.transport(r.Plan), time.Now()
		newHost := t.newHost
		var mu sync.Mutex
		t.newHost = func(cfg p2p.Config, index int, link scenario.Link) (host.Host, error) {
			mu.Lock()
			defer mu.Unlock()
			m.links[index], m.ids[index] = link, must(peerid.Of(cfg.Key.Public().(ed25519.PublicKey))).String()
			return newHost(cfg, index, link)
		}
		err = playLive(ctx, r, t)
		m.elapsed = time.Since(began)
	})
	return errors.Join(bubbleErr, err)
}

// mustKeepWithinLinks returns how many limits it checked.
func (m *meteredSim) mustKeepWithinLinks(t testing.TB, r *Run) (limits int) {
	t.Helper()
	honest := slices.DeleteFunc(slices.Sorted(maps.Keys(m.links)), func(index int) bool { return slices.Contains(m.rogues, m.ids[index]) })
	for i, n := range r.Collector.Nodes() {
		check := func(verb string, bytes int64, rate float64) {
			if rate == 0 {
				return
			}
			if limits++; float64(bytes) > rate*m.elapsed.Seconds() {
				t.Errorf("%s %s %d bytes in %v, over a link of %.0f a second", n.Name, verb, bytes, m.elapsed, rate)
			}
		}
		sent, received := n.Bytes()
		check("sent", sent, *m.links[honest[i]].Up)
		check("received", received, *m.links[honest[i]].Down)
	}
	return limits
}
