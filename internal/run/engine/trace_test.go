package engine

import (
	"hash/maphash"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/discrete"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/report"
)

var digestSeed = maphash.MakeSeed()

// traceCheck sums a run's messages.
type traceCheck struct {
	testing.TB
	digest         maphash.Hash
	last           time.Duration
	sent, received map[string]int64 // by node
	byRole         map[trafficKey]report.Traffic
}

type trafficKey struct {
	role    report.Role
	message string
}

func newTraceCheck(t testing.TB) *traceCheck {
	c := &traceCheck{TB: t, sent: map[string]int64{}, received: map[string]int64{}, byRole: map[trafficKey]report.Traffic{}}
	c.digest.SetSeed(digestSeed)
	return c
}

func splitName(name string) (role report.Role, number int) {
	word, digits, _ := strings.Cut(name, "-")
	number, _ = strconv.Atoi(digits)
	return report.Role(word), number
}

func (c *traceCheck) add(m discrete.Message) {
	maphash.WriteComparable(&c.digest, m)
	if m.Sent > m.Received || m.Received < c.last || m.From == m.To || m.Bytes <= 0 {
		c.Errorf("after one at %v, the trace has %+v", c.last, m)
	}
	c.last = m.Received
	c.sent[m.From] += int64(m.Bytes)
	c.received[m.To] += int64(m.Bytes)
	role, _ := splitName(m.To)
	sum := c.byRole[trafficKey{role, m.Kind}]
	sum.Received += int64(m.Bytes)
	if m.Duplicate {
		sum.Duplicates++
	}
	c.byRole[trafficKey{role, m.Kind}] = sum
}

// mustMatch holds the trace to a report's duplicates, and to its bytes of gossip. On streams, those also count messages that were cut off.
func (c *traceCheck) mustMatch(r *report.Report) {
	for _, row := range r.Traffic {
		got := c.byRole[trafficKey{row.Role, row.Message}]
		gossiped := row.Message == string(wire.Headers) || row.Message == string(wire.Proofs) || row.Message == "group" && r.Route == "custody"
		if got.Duplicates != row.Duplicates || got.Received > row.Received && row.Message == "group" || gossiped && got.Received != row.Received {
			c.Errorf("the trace has %d bytes and %d duplicates where the report has %+v", got.Received, got.Duplicates, row)
		}
	}
}

// mustKeepWithinLinks returns how many limits it checked.
func (c *traceCheck) mustKeepWithinLinks(p *plan.Plan) (limits int) {
	check := func(name, verb string, bytes int64, rate float64) {
		if rate == 0 {
			return
		}
		limits++
		if float64(bytes) > rate*c.last.Seconds() {
			c.Errorf("%s %s %d bytes in %v, over a link of %.0f a second", name, verb, bytes, c.last, rate)
		}
	}
	for name, bytes := range c.sent {
		if role, number := splitName(name); role != "dishonest" {
			link := p.Link(role, p.Place(role, number))
			check(name, "sent", bytes, *link.Up)
			check(name, "received", c.received[name], *link.Down)
		}
	}
	return limits
}
