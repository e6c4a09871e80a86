package discrete

import (
	"crypto/sha256"
	"time"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/pcmtnet/pcmtnet/internal/net/prefetch"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
)

type entryKind uint8

// An RPC's entries of one kind stand together, and offers of one topic too.
const (
	publishEntry entryKind = iota
	haveEntry
	wantEntry
	dontWantEntry
	graftEntry
	pruneEntry
)

// entry is a message, or one id or topic of a control part.
type entry struct {
	kind entryKind
	// nameSize is that of the topic's name.
	nameSize uint16
	topic    int32
	// message is nil for a graft or a prune.
	message *message
}

func (t *topic) entry(kind entryKind, m *message) entry {
	return entry{kind, uint16(t.nameSize), int32(t.id), m}
}

func (e entry) topicID() role.Topic { return role.Topic(e.topic) }

// rpc is what one router writes to another in one piece. It is also the packet of its last frame.
type rpc struct {
	from    *router
	to      *gossipPeer
	entries []entry
	first   [1]entry
	// partial has no parts unless the RPC is that.
	partial partial
	// control says that it has a control part, be it empty.
	control bool
	// size is without its length's prefix. lastFrame is the data of that.
	size, lastFrame int
	queued          time.Duration
	next            *rpc
}

func (n *Network) newRPC(control bool, entries ...entry) *rpc {
	r := n.rpcs.take()
	r.entries = append(r.first[:0], entries...)
	r.control = control
	return r
}

func (n *Network) freeRPC(r *rpc) {
	// A long list is not kept: in time each spare RPC would have one, and nearly all need none.
	r.entries, r.first[0] = nil, entry{}
	r.from, r.to, r.next = nil, nil, nil
	r.partial = partial{}
	n.rpcs.put(r)
}

// field is the size of a protobuf field that holds so many bytes.
func field(bytes int) int { return 1 + protowire.SizeBytes(bytes) }

func (e entry) publishSize() int { return field(field(len(e.message.data)) + field(int(e.nameSize))) }

// measure works out what protobuf would make of the RPC.
func (r *rpc) measure() {
	const backoffField = 2
	control, size := 0, int(r.partial.size)
	for rest := r.entries; len(rest) > 0; {
		e, run := rest[0], 1
		name := field(int(e.nameSize))
		switch e.kind {
		case publishEntry:
			size += e.publishSize()
		case graftEntry:
			control += field(name)
		case pruneEntry:
			control += field(name + backoffField)
		default:
			for run < len(rest) && rest[run].kind == e.kind && (e.kind != haveEntry || rest[run].topic == e.topic) {
				run++
			}
			if e.kind != haveEntry {
				name = 0
			}
			control += field(name + run*field(sha256.Size))
		}
		rest = rest[run:]
	}
	if r.control {
		size += field(control)
	}
	r.size = size
}

// subscriptionSize is what a topic takes in a hello.
func subscriptionSize(name string) int {
	// They say that it subscribes, and whether it asks for partial messages and sends any.
	const flagFields = 3 * flagField
	return field(flagFields + field(len(name)))
}

const flagField = 2

// helloSize is that of the RPC with a router's subscriptions and extensions, which is not sent if it has none.
func (r *router) helloSize() (size int) {
	if r.Partial {
		size = field(field(flagField))
	}
	if !r.joined {
		return size
	}
	return size + r.subscriptions
}

// rpcList is a FIFO list.
type rpcList struct{ head, tail *rpc }

func (l *rpcList) push(r *rpc) {
	if l.head == nil {
		l.head = r
	} else {
		l.tail.next = r
	}
	l.tail = r
}

// pop returns nil if it is empty.
func (l *rpcList) pop() *rpc {
	r := l.head
	if r != nil {
		l.head, r.next = r.next, nil
		prefetch.Value(l.head)
	}
	return r
}
