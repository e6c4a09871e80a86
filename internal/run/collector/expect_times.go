package collector

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/figures"
	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/text/units"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// never is the time of a node that did not get that far.
const never = time.Duration(math.MaxInt64)

// punctuality holds each node's own time against a bound, since a histogram's bucket may lie on both sides of it.
type punctuality struct {
	Blocks int   `json:"blocks"`
	Early  int64 `json:"early"`
	Within int64 `json:"within"`
	Late   int64 `json:"late"`
	Never  int64 `json:"never"`
}

// punctualities are keyed by the expectation and its bound, which an observer may have changed since it saved them.
type punctualities map[string]punctuality

func punctualityKey(e scenario.ExpectedTime) string { return e.Key + ": " + e.Bound.String() }

func (all *punctualities) merge(more punctualities) {
	for key, p := range more {
		if *all == nil {
			*all = punctualities{}
		}
		total := (*all)[key]
		add(&total, &p)
		(*all)[key] = total
	}
}

func (p *punctuality) add(bound scenario.TimeBound, took time.Duration) {
	switch {
	case took == never:
		p.Never++
	case bound.Min != nil && took < *bound.Min:
		p.Early++
	case bound.Max != nil && took > *bound.Max:
		p.Late++
	default:
		p.Within++
	}
}

func (p punctuality) due() int64 { return p.Early + p.Within + p.Late + p.Never }

func (cfg *Config) expectedTimes(phase string, spared bool) []scenario.ExpectedTime {
	i := slices.IndexFunc(cfg.Phases, func(p scenario.Phase) bool { return p.Name == phase })
	if i < 0 {
		return nil
	}
	return slices.DeleteFunc(cfg.Phases[i].Expect.Times(), func(e scenario.ExpectedTime) bool { return e.Spared != spared })
}

func (t *openBlock) punctuality(cfg *Config, members []*member) (all punctualities) {
	for _, e := range cfg.expectedTimes(t.truth.Phase, t.truth.Spared) {
		if e.ByStake {
			continue
		}
		p := punctuality{Blocks: 1}
		take := func(m *Member, w *witness) {
			if took, due := t.truth.timeOf(e.Time, m, w); due {
				p.add(e.Bound, took)
			}
		}
		for m, w := range t.counted(members) {
			take(&m.Member, w)
		}
		if t.truth.viaLedger() {
			take(&Member{Role: report.Ledger}, &t.ledger)
		}
		all.merge(punctualities{punctualityKey(e): p})
	}
	return all
}

// timeOf reports whether a node owes a time, and what it took.
func (t *Truth) timeOf(timed figures.Time, m *Member, w *witness) (took time.Duration, due bool) {
	at := w.Moments[moment(timed.Name)]
	switch {
	case timed.Roles[m.Role] == "":
		return 0, false
	case moment(timed.Name) == acceptedFor:
		return t.timeAccepted(w)
	case m.joinedAfter(t), w.Verdict == node.Unchecked:
		return 0, false // neither is timed
	case at.IsZero():
		return never, true
	}
	return t.since(at), true
}

// timeAccepted is owed by the nodes that accepted a block which a proof should overturn.
func (t *Truth) timeAccepted(w *witness) (took time.Duration, due bool) {
	if proof := w.Moments[toProof]; !w.Accepted.IsZero() && !proof.IsZero() {
		return proof.Sub(w.Accepted), true
	}
	return never, w.Verdict == node.Accepted && t.Fraud != ""
}

func checkTime(e scenario.ExpectedTime, s *sum) report.Check {
	check := report.Check{Key: e.Key, Wanted: e.Bound.String(), Unit: report.Milliseconds}
	p := s.Punctuality[punctualityKey(e)]
	switch {
	case p.Blocks < s.Blocks:
		check.Unknown = true
		check.Wanted += ", but some blocks were judged before this was expected"
		return check
	case p.due() == 0 && e.Time.Span:
		check.Held = e.Bound.Min == nil || *e.Bound.Min == 0 // it lasted no time
		return check
	case p.due() == 0:
		check.Unknown = true
		check.Wanted += ", but no node was timed"
		return check
	}

	check.Detail = p.detail(e.Bound)
	rank := (p.due()*int64(e.Percent) + 99) / 100
	timed := s.Timings[moment(e.Time.Name)]
	got := timed.at(rank)
	if e.Percent == 100 {
		got = timed.Longest
	}
	// The histogram gives the figure, and the counts say on which side of the bound it lies.
	switch {
	case rank <= p.Early:
		got = min(got, *e.Bound.Min-time.Microsecond)
	case rank <= p.Early+p.Within:
		got = clamp(got, e.Bound)
		check.Held = true
	case rank <= p.Early+p.Within+p.Late:
		got = max(got, *e.Bound.Max+time.Microsecond)
	default:
		return infinite(check, e.Bound)
	}
	check.Got = milliseconds(got)
	return check
}

func infinite(check report.Check, bound scenario.TimeBound) report.Check {
	check.Never, check.Unknown = true, true
	check.Held = bound.Max == nil
	return check
}

func clamp(d time.Duration, bound scenario.TimeBound) time.Duration {
	if bound.Min != nil {
		d = max(d, *bound.Min)
	}
	if bound.Max != nil {
		d = min(d, *bound.Max)
	}
	return d
}

// detail is empty if all nodes kept to the bound.
func (p punctuality) detail(bound scenario.TimeBound) string {
	var parts []string
	if p.Early > 0 {
		parts = append(parts, fmt.Sprintf("%d took less than %s", p.Early, units.FormatDuration(*bound.Min)))
	}
	if p.Late > 0 {
		parts = append(parts, fmt.Sprintf("%d took over %s", p.Late, units.FormatDuration(*bound.Max)))
	}
	if p.Never > 0 {
		parts = append(parts, fmt.Sprintf("%d never got there", p.Never))
	}
	if parts == nil {
		return ""
	}
	return fmt.Sprintf("of %d, %s", p.due(), strings.Join(parts, " and "))
}
