package role

import (
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

const (
	// slowdown is how many times longer the rest may take at the present pace than the whole at the best.
	slowdown = 4
	// busyHeartbeats is how long bytes that bring no news hold off the first lull. Each further one may take twice as long.
	busyHeartbeats = 4
	// escalatingLulls come a patience apart, since each has a new source to turn to. Later ones repeat requests, ever more rarely.
	escalatingLulls = 2
)

// flow follows the bytes that come over all of a node's links while it waits for some symbols, and finds the lulls
// in which it should turn to another source. Asking sooner would only crowd a busy link with copies.
// Its owner calls look whenever it rings.
type flow struct {
	*scope
	n        *Node
	patience time.Duration
	ring     func()

	began time.Time
	// fixed says that the timer is set for the genesis's AskAfter.
	fixed bool
	// received is the sum of the links' meters at the last look.
	received int64
	// marks are the last looks since a lull, at most three. They span the window over which pace is taken.
	marks []mark
	// best is the highest mean pace at which the symbols have come, in bytes a second.
	best float64
	// listening counts the looks, each a moment after the last, that are left to see whether bytes are coming right now.
	listening int
	moment    time.Duration
	// lulls counts those since symbols last came at a good pace.
	lulls    int
	lastLull time.Time
}

type mark struct {
	at       time.Time
	received int64
}

// arrivals is what has become of the symbols that a flow waits for.
type arrivals struct {
	// news is when some last came, or a large part of a reply.
	news time.Time
	// got of the wanted symbols have come.
	got, wanted int
	// promised says that a source needs more time, for a reason that the node knows.
	promised bool
}

func (n *Node) newFlow(in *scope, patience time.Duration, ring func()) *flow {
	f := &flow{scope: in.child(nil), n: n, patience: patience, ring: ring, began: n.now, lastLull: n.now, received: n.Driver.Received()}
	f.marks = []mark{{n.now, f.received}}
	f.fixed = n.timing.AskAfter > 0
	if f.fixed {
		f.ringAfter(n.timing.AskAfter)
	} else {
		f.ringAfter(patience / 2)
	}
	return f
}

func (f *flow) ringAfter(d time.Duration) { f.n.after(f.scope, "look for a lull", d, f.ring) }

// count brings received up to date, and reports whether it grew.
func (f *flow) count() bool {
	before := f.received
	f.received = f.n.Driver.Received()
	return f.received > before
}

// look reports whether there is a lull, and sets the timer again.
func (f *flow) look(a arrivals) bool {
	if f.exhausted() {
		return f.repeat(a)
	}
	grew := f.count()
	switch {
	case f.fixed:
		f.fixed = false
		return f.lull()
	case f.listening > 0:
		return f.listenOn(grew)
	}
	now := f.n.now
	f.marks = append(f.marks[max(0, len(f.marks)-2):], mark{now, f.received})
	if len(f.marks) < 3 {
		return f.goOn()
	}
	opened := f.marks[0]
	pace := float64(f.received-opened.received) / now.Sub(opened.at).Seconds()
	f.best = max(f.best, float64(a.got*f.n.scheme.Spec().SymbolSize)/now.Sub(f.began).Seconds())
	missing := 1 - float64(a.got)/float64(a.wanted)
	switch {
	case a.promised || f.n.processor.verifying > 0:
	case pace*slowdown < f.best*missing:
		return f.lull()
	case a.news.After(opened.at):
		f.lulls = 0
	case pace == 0 || f.busyTooLong(a.news):
		return f.lull()
	default:
		f.listen(pace)
		return false
	}
	return f.goOn()
}

// listen tells a large message that is not whole yet from other messages on a link with room
// to spare. The first brings bytes in every moment, however short, and the others seldom do.
func (f *flow) listen(pace float64) {
	const moments, bytesPerMoment = 2, 32
	f.listening = moments
	f.moment = max(f.n.Lag/4, min(time.Duration(bytesPerMoment/pace*float64(time.Second)), f.patience/16))
	f.ringAfter(f.moment)
}

func (f *flow) listenOn(grew bool) bool {
	f.listening--
	switch {
	case !grew && f.n.processor.verifying == 0:
		f.listening = 0
		return f.lull()
	case f.listening == 0:
		return f.goOn()
	}
	f.ringAfter(f.moment)
	return false
}

// exhausted reports whether every source has had its say since symbols last came.
func (f *flow) exhausted() bool { return f.lulls > escalatingLulls }

// repeat is look without the meters, of which a full node has thousands.
func (f *flow) repeat(a arrivals) bool {
	if !a.news.After(f.lastLull) {
		return f.lull()
	}
	f.lulls = 0
	f.count()
	f.marks = append(f.marks[:0], mark{f.n.now, f.received})
	return f.goOn()
}

// busyTooLong keeps a peer that trickles bytes from holding the node for ever.
func (f *flow) busyTooLong(news time.Time) bool {
	waited := min(f.n.since(news), f.n.since(f.lastLull))
	return waited >= busyHeartbeats*f.n.Heartbeat<<f.lulls
}

func (f *flow) lull() bool {
	f.lulls++
	f.lastLull = f.n.now
	f.marks = append(f.marks[:0], mark{f.lastLull, f.received})
	f.goOn()
	return true
}

func (f *flow) goOn() bool {
	if f.exhausted() {
		f.ringAfter(wire.RetryPause(f.patience, f.n.since(f.began)))
	} else {
		f.ringAfter(f.window() / 2)
	}
	return false
}

// window grows with the wait, since a long transfer has longer gaps.
func (f *flow) window() time.Duration {
	const shareOfWait = 8
	return max(f.patience, f.n.since(f.began)/shareOfWait)
}
