package observer

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
)

const (
	queueBytes     = 32 << 20
	maxReplyBytes  = 4 << 20
	requestTimeout = 8 * time.Second
	goodbyeTimeout = 3 * time.Second
)

// Switcher is a producer whose attack can be switched.
type Switcher interface {
	Switch([]scenario.Attack) error
	Unswitch()
	Switched() ([]scenario.Attack, bool)
}

// Source is the node that a Sender speaks for.
type Source struct {
	State func() State
	// Switcher is nil but for the producer.
	Switcher Switcher
	// Registry has the attacks that it can switch to.
	Registry *registry.Registry
}

// Sender ships one node's events.
type Sender struct {
	url      string
	token    string
	identity Identity
	run      string
	client   *http.Client
	log      *zap.Logger
	queue    queue

	// These belong to Run.
	answer  *answer
	trouble string
}

// NewSender returns a sender to the observer at a URL. The token may be empty on loopback.
func NewSender(observer, token string, identity Identity, log *zap.Logger) (*Sender, error) {
	base, err := url.Parse(observer)
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return nil, fmt.Errorf("%q is no HTTP address; write it like http://127.0.0.1:8080", observer)
	}
	return &Sender{
		url: base.JoinPath(Path).String(), token: token, identity: identity, run: rand.Text(), log: log,
		// No proxy: Docker puts the host's into the environment of every container.
		client: &http.Client{Transport: &http.Transport{}, Timeout: requestTimeout},
		queue:  queue{limit: queueBytes},
	}, nil
}

// Record queues an event. It never waits.
func (s *Sender) Record(e node.Event) { s.queue.push(item{Event: &e}) }

// Reveal queues what the producer did with a block.
func (s *Sender) Reveal(truth collector.Truth) { s.queue.push(item{Truth: &truth}) }

// Backlog counts the items that wait for the observer, and those that there was no room for.
func (s *Sender) Backlog() (waiting int, dropped uint64) { return s.queue.counts() }

// Run sends batches until the context ends.
func (s *Sender) Run(ctx context.Context, source Source) {
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	for ctx.Err() == nil {
		if again, _ := s.exchange(ctx, source, false); again {
			continue
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
}

// Goodbye sends what is left, and tells the observer that the node has stopped. Run must have returned.
func (s *Sender) Goodbye(source Source) {
	ctx, cancel := context.WithTimeout(context.Background(), goodbyeTimeout)
	defer cancel()
	defer s.client.CloseIdleConnections()
	again, err := true, error(nil)
	for again {
		again, err = s.exchange(ctx, source, true)
	}
	if waiting, _ := s.queue.counts(); err != nil || waiting > 0 {
		s.log.Warn("left without a goodbye to the observer", zap.Int("unsent", waiting), zap.Error(err))
	}
}

// exchange sends one batch, and reports whether the next should follow at once.
func (s *Sender) exchange(ctx context.Context, source Source, leaving bool) (again bool, err error) {
	b := batch{Identity: s.identity, State: source.State(), Run: s.run, Answer: s.answer}
	s.queue.fill(&b)
	b.Goodbye = leaving && !b.More
	if source.Switcher != nil {
		if attacks, switched := source.Switcher.Switched(); switched {
			b.Switched = encodeAttacks(attacks)
		}
	}
	r, err := s.post(ctx, &b)
	if err != nil {
		if ctx.Err() == nil {
			s.tell(err.Error())
		}
		return false, err
	}
	s.tell(r.Problem)
	s.queue.release(r.Next)
	if r.Order != nil && source.Switcher != nil && !leaving && (s.answer == nil || s.answer.ID != r.Order.ID) {
		s.answer = s.obey(r.Order, source)
		return true, nil
	}
	return b.More && r.Next >= b.First+uint64(len(b.Items)), nil
}

func (s *Sender) post(ctx context.Context, b *batch) (r reply, err error) {
	body, err := json.Marshal(b)
	if err != nil {
		return r, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.url, bytes.NewReader(body))
	if err != nil {
		return r, err
	}
	request.Header.Set("Content-Type", "application/json")
	if s.token != "" {
		request.Header.Set("Authorization", "Bearer "+s.token)
	}
	response, err := s.client.Do(request)
	if err != nil {
		return r, err
	}
	defer response.Body.Close()
	if body, err = io.ReadAll(io.LimitReader(response.Body, maxReplyBytes)); err != nil {
		return r, err
	}
	if response.StatusCode != http.StatusOK {
		return r, fmt.Errorf("%s: %.300s", response.Status, bytes.TrimSpace(body))
	}
	return r, json.Unmarshal(body, &r)
}

// tell logs a trouble when it begins and when it ends. Its numbers, such as ports, do not make it a new one.
func (s *Sender) tell(trouble string) {
	kind := strings.Join(strings.FieldsFunc(trouble, func(r rune) bool { return r >= '0' && r <= '9' }), "")
	switch kind {
	case s.trouble:
	case "":
		s.log.Info("the observer takes events again")
	default:
		s.log.Warn("trouble with the observer", zap.String("cause", trouble))
	}
	s.trouble = kind
}

func (s *Sender) obey(o *order, source Source) *answer {
	if o.Attacks == nil {
		source.Switcher.Unswitch()
		s.log.Info("back to the script")
		return &answer{ID: o.ID}
	}
	attacks, err := scenario.ParseAttacks(source.Registry, o.Attacks)
	if err == nil {
		err = source.Switcher.Switch(attacks)
	}
	if err != nil {
		s.log.Warn("refused a switch", zap.Error(err))
		return &answer{ID: o.ID, Refusal: err.Error()}
	}
	s.log.Info("switched", zap.Stringers("attacks", attacks))
	return &answer{ID: o.ID}
}

func encodeAttacks(attacks []scenario.Attack) json.RawMessage {
	return scenario.MarshalAttacks(append([]scenario.Attack{}, attacks...))
}
