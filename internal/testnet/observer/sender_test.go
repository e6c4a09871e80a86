package observer

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// line is a connection to an observer, which can lose requests or replies.
type line struct {
	observer                  *Observer
	loseRequests, loseReplies atomic.Bool
}

var errLost = errors.New("lost")

func (l *line) RoundTrip(request *http.Request) (*http.Response, error) {
	if l.loseRequests.Load() {
		return nil, errLost
	}
	recorder := httptest.NewRecorder()
	if l.observer.ServeHTTP(recorder, request); l.loseReplies.Load() {
		return nil, errLost
	}
	return recorder.Result(), nil
}

// stage refuses to miscode.
type stage struct {
	mu       sync.Mutex
	attacks  []scenario.Attack
	switched bool
	orders   int
}

func (s *stage) Switch(attacks []scenario.Attack) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.orders++; len(attacks) > 0 && attacks[0].Name() == "miscode" {
		return errors.New("not today")
	}
	s.attacks, s.switched = attacks, true
	return nil
}

func (s *stage) Unswitch() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.attacks, s.switched = nil, false
}

func (s *stage) Switched() ([]scenario.Attack, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.attacks, s.switched
}

// withProducer runs a test in virtual time, beside a producer's sender.
func withProducer(t *testing.T, test func(t *testing.T, l *line, s *Sender, producer *stage)) {
	cfg := testConfig(t)
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(epoch))
		o, err := New(cfg)
		must(t, err)
		s, err := NewSender("http://127.0.0.1", "", batchOf(cfg, report.Producer).Identity, zap.NewNop())
		must(t, err)
		l, producer := &line{observer: o}, &stage{}
		s.client.Transport = l
		ctx, stop := context.WithCancel(t.Context())
		var running sync.WaitGroup
		running.Go(func() {
			s.Run(ctx, Source{Registry: attacks.Registry(), State: func() State { return State{} }, Switcher: producer})
		})
		test(t, l, s, producer)
		stop()
		running.Wait()
	})
}

func TestSenderRetriesUntilAllIsInOnce(t *testing.T) {
	withProducer(t, func(t *testing.T, l *line, s *Sender, _ *stage) {
		const drops = 5000 // several batches
		l.loseRequests.Store(true)
		s.Reveal(collector.Truth{Slot: 1, Announced: time.Now(), Phase: "hidden"})
		for range drops {
			s.Record(node.Event{Kind: node.PeerDropped, At: time.Now(), Peer: "someone"})
		}
		time.Sleep(3 * heartbeat)
		l.loseReplies.Store(true)
		l.loseRequests.Store(false)
		time.Sleep(3 * heartbeat)
		l.loseReplies.Store(false)
		time.Sleep(2 * heartbeat)
		waiting, dropped := s.Backlog()
		if got := l.observer.Collector.Report().Phases[0].PeersDropped; got != drops || waiting != 0 || dropped != 0 {
			t.Errorf("%d of %d counted, %d waiting, %d dropped", got, drops, waiting, dropped)
		}
	})
}

func TestSwitchesReachTheProducer(t *testing.T) {
	withProducer(t, func(t *testing.T, l *line, _ *Sender, producer *stage) {
		o := l.observer
		switchTo := func(text string) error {
			attacks, err := scenario.ParseAttacks(attacks.Registry(), []byte(text))
			must(t, err)
			return o.Switch(t.Context(), attacks)
		}
		want := func(count int, switched bool) {
			t.Helper()
			for _, side := range []func() ([]scenario.Attack, bool){o.Switched, producer.Switched} {
				if attacks, is := side(); len(attacks) != count || is != switched {
					t.Errorf("%v, %v; want %d attacks, %v", attacks, is, count, switched)
				}
			}
		}
		must(t, switchTo("[withhold: {}, equivocate: {}]"))
		want(2, true)
		if err := switchTo("[miscode: {}]"); !command.IsBadInput(err) || err.Error() != "not today" {
			t.Errorf("a refused switch returned %v", err)
		}
		want(2, true)
		must(t, switchTo("[]"))
		want(0, true)
		must(t, o.Unswitch(t.Context()))
		want(0, false)

		l.loseRequests.Store(true)
		if err := switchTo("[equivocate: {}]"); !errors.Is(err, errNoProducer) {
			t.Errorf("without a producer: %v", err)
		}
		l.loseReplies.Store(true)
		l.loseRequests.Store(false)
		if err := switchTo("[equivocate: {}]"); !errors.Is(err, errNoAnswer) {
			t.Errorf("without an answer: %v", err)
		}
		// A switch that failed must not strike later.
		l.loseReplies.Store(false)
		time.Sleep(3 * heartbeat)
		if want(0, false); producer.orders != 3 {
			t.Errorf("the producer got %d orders, want 3", producer.orders)
		}
	})
}
