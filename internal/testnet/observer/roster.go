package observer

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	// downAfter is the silence after which a node counts as down. A failed request and a retry fit into it.
	downAfter = 15 * time.Second
	// deafAfter is the silence of all nodes after which the observer suspects itself.
	deafAfter = 5 * time.Second
	// maxNodes bounds the roster. Nodes that have left make room for new ones.
	maxNodes = 10_000
)

var (
	errStale = errors.New("a later process reports under this node's name; give each node a data directory of its own")
	errFull  = fmt.Errorf("the observer follows at most %d nodes", maxNodes)
)

// roster decides who owes which verdicts, and feeds the collector. It has no clock:
// the same batches and ticks give the same state, which is how the journal restores it.
type roster struct {
	rules     rules
	timing    chain.Timing
	history   uint64
	collector *collector.Collector
	notes     []string
	decoder   scheme.Decoder // the scenario's
	rosterState
}

type rosterState struct {
	Nodes map[string]*entry `json:"nodes"`
	// Heard is when any node last was, and Listening since when the observer has heard some without a gap.
	Heard     time.Time `json:"heard"`
	Listening time.Time `json:"listening"`
	// Complete is the time up to which all events are in.
	Complete time.Time `json:"complete"`
	// Lost counts the items that nodes had no room for, and Invalid those that were refused.
	Lost    uint64 `json:"lost"`
	Invalid uint64 `json:"invalid"`
	// Unserved says that a block has come to a light node which was linked to no keeper of some group.
	Unserved bool `json:"unserved,omitempty"`
}

type entry struct {
	Identity
	State
	Run         string `json:"run"`
	PreviousRun string `json:"previous_run"`
	Next        uint64 `json:"next"`
	// Earlier is the traffic of the node's earlier processes.
	Earlier []node.Traffic `json:"earlier"`
	Judged  uint64         `json:"judged"`

	Joined time.Time `json:"joined"`
	Heard  time.Time `json:"heard"`
	// Drained is when the node last had nothing more to send, and InStep when it last knew of every block.
	Drained time.Time `json:"drained"`
	InStep  time.Time `json:"in_step"`
	// FromSlot is the first slot that it owes.
	FromSlot uint64 `json:"from_slot"`

	Retired  bool   `json:"retired"`
	LastSlot uint64 `json:"last_slot"`
	// Former holds the last slots of the members that the node was before, in order.
	Former []uint64 `json:"former"`
}

// admit says whether the roster will take a batch, and from which number on.
func (r *roster) admit(b *batch) (next uint64, err error) {
	e := r.Nodes[b.Name]
	switch {
	case e == nil && len(r.Nodes) >= maxNodes && r.longestGone() == nil:
		return 0, errFull
	case e != nil && b.Run == e.PreviousRun:
		return 0, errStale
	case e != nil && b.Role != e.Role:
		return 0, fmt.Errorf("%s is known as a %s node", b.Name, e.Role)
	case e != nil && b.Run == e.Run:
		return max(e.Next, b.First), nil
	}
	return b.First, nil
}

// take applies an admitted batch. An empty item stands for an invalid one.
func (r *roster) take(b *batch, now time.Time) {
	r.noteDeafness(now)
	r.Heard = now
	e := r.greet(b, now)
	if b.First > e.Next && b.Dropped > 0 {
		r.Lost += min(b.First-e.Next, b.Dropped)
		r.disturb(e)
	}
	if e.Unkept && b.Unkept && b.Slot > e.Slot {
		r.Unserved = true
	}
	e.State, e.Heard, e.Next = b.State, now, b.First+uint64(len(b.Items))
	for _, i := range b.Items {
		r.count(e, i)
	}
	if !b.More {
		e.Drained = now
	}
	if due := r.due(e.Role, now); e.Slot >= due || due < e.FromSlot {
		e.InStep = now
	}
	if b.Goodbye {
		r.seeOff(e, now)
	}
	r.publish(e, now)
}

// due is the highest slot that a node of a role must have heard of by now.
func (r *roster) due(role report.Role, now time.Time) uint64 {
	if role == report.OracleNode || role == report.FullNode && r.rules.sideChain {
		// The ledger has one timeout to record a block, before its header can spread.
		return r.collector.RecordedBy(now.Add(-2 * r.timing.SampleTimeout))
	}
	return r.collector.AnnouncedBy(now.Add(-r.timing.SampleTimeout))
}

// greet finds or makes a node's entry, and notes a restart or a return.
func (r *roster) greet(b *batch, now time.Time) *entry {
	e := r.Nodes[b.Name]
	if e == nil {
		if len(r.Nodes) >= maxNodes {
			delete(r.Nodes, r.longestGone().Name)
		}
		e = &entry{Identity: b.Identity, Run: b.Run}
		r.Nodes[b.Name] = e
		r.enrol(e, r.collector.Latest()+1, now)
		return e
	}
	if b.Run != e.Run {
		e.Earlier = collector.AddTraffic(e.Earlier, e.Traffic)
		e.Earlier = e.Earlier[:min(len(e.Earlier), maxMessageTypes)]
		e.PreviousRun, e.Run, e.Next = e.Run, b.Run, 0
		r.disturb(e)
	} else if e.Retired {
		r.disturb(e)
	}
	r.welcomeBack(e, b.Identity, now)
	return e
}

// welcomeBack has a node owe the blocks that it missed if it can still judge them.
// If it cannot, or now draws otherwise, it goes on as a new member.
func (r *roster) welcomeBack(e *entry, id Identity, now time.Time) {
	latest := r.collector.Latest()
	catchingUp := uint64(r.timing.SampleTimeout/r.timing.BlockTime) + 1
	tooLate := e.Retired && latest > e.LastSlot && e.LastSlot+r.history < latest+catchingUp
	switch {
	case tooLate:
		r.succeed(e, id, latest+1, now)
	case id != e.Identity:
		// It keeps its draws for the slots that it has heard of.
		r.retire(e, max(e.Slot, e.LastSlot))
		r.succeed(e, id, e.LastSlot+1, now)
	case e.Retired:
		e.Retired, e.LastSlot = false, 0
		r.collector.Enrol(r.member(e))
	}
}

func (r *roster) succeed(e *entry, id Identity, fromSlot uint64, now time.Time) {
	const kept = 8
	r.collector.Rename(e.Name, formerName(e.Name, e.LastSlot))
	e.Former = append(e.Former[max(0, len(e.Former)-kept):], e.LastSlot)
	e.Identity, e.Earlier, e.Retired, e.LastSlot = id, nil, false, 0
	r.enrol(e, fromSlot, now)
}

func formerName(name string, lastSlot uint64) string {
	return fmt.Sprintf("%s (to slot %d)", name, lastSlot)
}

func (r *roster) enrol(e *entry, fromSlot uint64, now time.Time) {
	e.Joined, e.Drained, e.InStep, e.FromSlot = now, now, now, fromSlot
	r.collector.Enrol(r.member(e))
}

func (r *roster) member(e *entry) collector.Member {
	return collector.Member{
		Name: e.Name, Role: e.Role, Sampling: r.rules.plan(e.Identity), Strategy: e.Strategy, Tolerate: e.Tolerate, Decoder: e.Decoder,
		ID: e.ID, Groups: e.Groups, Weight: e.Weight, FromSlot: e.FromSlot, Joined: e.Joined,
	}
}

func (r *roster) count(e *entry, i item) {
	switch {
	case i.Truth != nil:
		r.collector.Reveal(*i.Truth)
		// The truth may have waited at the producer while nodes joined.
		for _, other := range r.Nodes {
			if !other.Retired && other.FromSlot <= i.Truth.Slot && other.Joined.After(i.Truth.Announced) {
				other.FromSlot = i.Truth.Slot + 1
				r.collector.Excuse(other.Name, i.Truth.Slot)
			}
		}
	case i.Event == nil:
		r.Invalid++
	default:
		name := e.Name
		if former, _ := slices.BinarySearch(e.Former, i.Event.Slot); former < len(e.Former) && i.Event.Slot > 0 {
			name = formerName(name, e.Former[former])
		}
		r.collector.Record(name, *i.Event)
		if i.Event.Kind == node.Judged {
			e.Judged = max(e.Judged, i.Event.Slot)
		}
	}
}

// seeOff leaves a node that says goodbye the blocks that it had the time to judge.
func (r *roster) seeOff(e *entry, now time.Time) {
	inFlight := uint64(wire.VerdictTime(r.timing)/r.timing.BlockTime) + 1
	last := max(r.collector.AnnouncedBy(now.Add(-wire.VerdictTime(r.timing))), e.Slot-min(e.Slot, inFlight))
	if e.Role != report.LightNode {
		// Theirs are no rate, and a block that nobody decoded would count as having fooled all.
		last = max(last, e.Judged)
	}
	r.retire(e, last)
	r.collector.Disturb(now.Add(-wire.VerdictTime(r.timing)))
}

func (r *roster) retire(e *entry, lastSlot uint64) {
	e.Retired, e.LastSlot = true, lastSlot
	r.collector.Dismiss(e.Name, lastSlot)
}

// disturb marks the blocks that a node was judging when it went away, and all since.
func (r *roster) disturb(e *entry) {
	r.collector.Disturb(e.InStep.Add(-wire.VerdictTime(r.timing) - r.timing.SampleTimeout))
}

func (r *roster) publish(e *entry, now time.Time) {
	up := !e.Retired && now.Sub(e.Heard) <= downAfter && e.InStep.Equal(e.Heard)
	r.collector.SetState(collector.NodeState{Name: e.Name, Role: e.Role, Up: up, Traffic: collector.AddTraffic(e.Earlier, e.Traffic)})
}

// noteDeafness keeps the observer's own outage from counting as the nodes' silence.
func (r *roster) noteDeafness(now time.Time) {
	if now.Sub(r.Heard) > deafAfter {
		r.Listening = now
	}
}

// tick retires the nodes that have been silent for longer than patience, and returns their names.
// It moves the collector's clock only as far as every live node has reported.
func (r *roster) tick(now time.Time, patience time.Duration) (retired []string) {
	r.noteDeafness(now)
	since := func(t time.Time) time.Duration { return min(now.Sub(t), now.Sub(r.Listening)) }
	complete := now
	for _, e := range r.Nodes {
		if e.Retired {
			continue
		}
		down := since(e.Heard) > downAfter
		if down || e.Unkept || !e.InStep.Equal(e.Heard) {
			r.disturb(e)
		}
		if !down && since(e.Drained) <= patience && e.Drained.Before(complete) {
			complete = e.Drained
		}
		if since(e.Heard) > patience {
			r.retire(e, max(r.collector.Latest(), e.Judged))
			retired = append(retired, e.Name)
		}
		r.publish(e, now)
	}
	if complete.After(r.Complete) {
		r.Complete = complete
	}
	r.collector.Advance(r.Complete)
	r.collector.SetNotes(r.allNotes())
	return retired
}

func (r *roster) allNotes() []string {
	notes := slices.Clip(r.notes)
	for _, e := range r.Nodes {
		if e.Role == report.FullNode && e.Decoder != r.decoder {
			notes = append(notes, fmt.Sprintf("the scenario's decoder is %s, but some full nodes decode by %s",
				cmp.Or(r.decoder, scheme.Peeling), cmp.Or(e.Decoder, scheme.Peeling)))
			break
		}
	}
	if r.Lost > 0 {
		notes = append(notes, fmt.Sprintf("nodes dropped %d events that they could not send in time; verdicts among them count as undecided", r.Lost))
	}
	if r.Unserved {
		notes = append(notes, "some light nodes were at times linked to no keeper of a group that they sample, and may have rejected honest blocks; "+
			"raise network.topology.peers or custody.per_node, or start more full nodes")
	}
	if r.Invalid > 0 {
		notes = append(notes, fmt.Sprintf("the observer refused %d invalid events", r.Invalid))
	}
	return notes
}

// longestGone returns nil if no node has left.
func (r *roster) longestGone() (oldest *entry) {
	for _, name := range slices.Sorted(maps.Keys(r.Nodes)) {
		if e := r.Nodes[name]; e.Retired && (oldest == nil || e.Heard.Before(oldest.Heard)) {
			oldest = e
		}
	}
	return oldest
}
