package role

import (
	"context"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/cells"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// Driver does a node's waiting. Each method returns at once, and none calls the node: what comes
// of it is a later input. A Stopper says that the node has no more use for that input.
type Driver interface {
	Meters

	// SetTimer gives the timer back as an input once its time has passed.
	SetTimer(*Timer) Stopper
	// Run does a job's work, beside any other, and then gives the job back. It may return nil unless the job Waits.
	Run(*Job) Stopper

	// Open, Send and Receive each end in a [Done]. An exchange has one of them under way at a time.
	Open(*Exchange)
	Send(*Exchange, proto.Message)
	// Receive reads a message of the same type, and of at most limit bytes. The lease may be nil.
	Receive(x *Exchange, into proto.Message, limit int, memory *wire.Lease)
	// Close ends an exchange. A reset also ends what is under way, and tells the peer that it failed.
	Close(x *Exchange, reset bool)

	// Tally says which group an exchange has just brought, in so many bytes, and whether that is a duplicate.
	Tally(x *Exchange, group, size int, duplicate bool)

	// Publish gossips a message of the node's own.
	Publish(Topic, []byte)
	// Settle says what becomes of a gossiped one.
	Settle(*Gossip, Validation)
	// Spread ends in [Neighbours] with a topic's mesh, and in lazy ones at each of the next [OfferBeats] heartbeats at least.
	Spread(Topic, chain.Hash)
	// SendParts queues a partial message for a peer that gossips the route's topics.
	SendParts(to Sender, topic Topic, parts *cells.Parts)

	// Dial ends in a [Dialed], and Probe in a [Probed] if the peer reacts.
	Dial(id peer.ID, limit time.Duration)
	Probe(peer.ID) Stopper
	HangUp(peer.ID)

	Emit(event.Event)
	// Fail says that the node has stopped by itself.
	Fail(error)
}

// Meters is what a node can read off its links.
type Meters interface {
	// IsFull reports whether a peer says that it serves as a full node.
	IsFull(peer.ID) bool
	// ClaimOf is which of the genesis's groups a peer says that it keeps.
	ClaimOf(peer.ID) wire.Claim
	// RoundTrip is 0 for a peer that is not linked.
	RoundTrip(peer.ID) time.Duration
	// Reading sums the present links to a peer. It reports false if they have no meters.
	Reading(peer.ID) (Reading, bool)
	// Received is the bytes that all links have ever brought.
	Received() int64
}

// Reading counts a link's bytes since it opened.
type Reading struct {
	Received int64
	// Delivered is the part of Written that has reached the far machine.
	Written, Delivered int64
}

// Stopper is something under way, such as a *time.Timer.
type Stopper interface{ Stop() bool }

// Input is something that happens to a node: a [Timer] or a [Job] that has ended, one of
// [Accept], [Done] and [Moved], a [Gossip], [Parts] or [Neighbours], one of [LinkUp], [LinkDown], [Dialed] and [Probed], or a [Call].
type Input interface{ apply(*Node) }

// Call is the input in which the exported methods of a node and its role are called.
type Call func()

func (c Call) apply(*Node) { c() }

// Timer rings once.
type Timer struct {
	Name  string
	After time.Duration

	scope
	ring func()
}

func (t *Timer) apply(*Node) {
	if !t.ended {
		t.end()
		t.ring()
	}
}

// Job is work that takes a processor or a disk: hashing, decoding, a block's server, or the store.
type Job struct {
	Name string
	// Work touches nothing of the node's but what was set aside for it.
	Work func(context.Context)
	// Waits says that it may do so, until its context ends.
	Waits bool

	scope
	done func()
}

func (j *Job) apply(*Node) {
	if !j.ended {
		j.end()
		j.done()
	}
}

// after calls ring once some time has passed, unless the scope or the timer has ended by then.
func (n *Node) after(in *scope, name string, d time.Duration, ring func()) *scope {
	t := &Timer{Name: name, After: d, ring: ring}
	if in.adopt(&t.scope) {
		t.stopper = n.Driver.SetTimer(t)
	}
	return &t.scope
}

func (n *Node) every(in *scope, name string, period time.Duration, ring func()) {
	n.after(in, name, period, func() {
		n.every(in, name, period, ring)
		ring()
	})
}

// within returns a scope that ends after some time at the latest.
func (n *Node) within(in *scope, name string, d time.Duration) *scope {
	limited := in.child(nil)
	n.after(limited, name, d, limited.end)
	return limited
}

// run has work done, and then calls done unless the scope has ended.
func (n *Node) run(in *scope, name string, work, done func()) {
	n.start(in, &Job{Name: name, Work: func(context.Context) { work() }, done: done})
}

// runWith is run for work that needs a share of something. That stays taken until the work has really ended.
func (n *Node) runWith(q *quota, share int, name string, work, done func()) {
	n.claim(n.life, q, share, func(held *scope) {
		n.run(held, name, work, func() {
			held.end()
			done()
		})
	})
}

func (n *Node) start(in *scope, j *Job) {
	if in.adopt(&j.scope) {
		j.stopper = n.Driver.Run(j)
	}
}
