package discrete

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/net/memnet"
	"github.com/pcmtnet/pcmtnet/internal/net/prefetch"
	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
	"github.com/pcmtnet/pcmtnet/internal/protocol/cells"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
)

// Network is the hosts of one run. It must be used only from the tasks and events of its clock.
type Network struct {
	// OnLink, if set, is called for each end of each new connection.
	OnLink func()

	clock  *timeline.Clock
	links  *memnet.Model
	random *rand.Rand
	// trace is nil unless messages are traced.
	trace *tracer
	// ctx is that of all jobs.
	ctx context.Context
	// hosts holds the latest host of each peer, open or closed.
	hosts map[peer.ID]*Host
	ended bool

	memo          role.Memo
	cells         cells.Cache
	partialInputs partialInputs
	messages      messageTable
	streams       map[*role.Exchange]*stream
	settling      map[*role.Gossip]*validation
	admission     admission
	settings      map[settingsKey]*settings

	inputs spare[input]
	frames spare[frame]
	rpcs   spare[rpc]
	// longestSeen is the longest that any router remembers a message.
	longestSeen time.Duration
	// These are the room in which routers list peers.
	picked, recipients, addressed, declining []*gossipPeer
}

// New returns a network without hosts. The links run on the clock, and routers draw from random. onMessage may be nil.
func New(clock *timeline.Clock, links *memnet.Model, random *rand.Rand, onMessage func(Message)) *Network {
	n := &Network{
		clock: clock, links: links, random: random, ctx: clock.Context(context.Background()),
		hosts: map[peer.ID]*Host{}, settings: map[settingsKey]*settings{}, streams: map[*role.Exchange]*stream{}, settling: map[*role.Gossip]*validation{},
	}
	n.admission.call = role.Call(n.admission.ask)
	if onMessage != nil {
		n.trace = newTracer(onMessage)
	}
	return n
}

// End has hosts skip their goodbyes, which nobody would hear.
func (n *Network) End() { n.ended = true }

// spare keeps values for reuse, so that an event allocates nothing.
type spare[T any] []*T

func (s *spare[T]) take() *T {
	last := len(*s) - 1
	if last < 0 {
		return new(T)
	}
	value := (*s)[last]
	*s = (*s)[:last]
	if last > 0 {
		prefetch.Value((*s)[last-1])
	}
	return value
}

func (s *spare[T]) put(value *T) { *s = append(*s, value) }
