package role

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/text/catch"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// routing is the node as its route sees it: a route.Core. It trusts nothing that the route hands it.
type routing struct {
	route.Sealed
	n             *Node
	node          route.Node
	role          route.Role
	custody       sampling.Custody
	dialsProducer bool

	// What the route has declared while it was starting.
	starting  bool
	names     []string
	topics    *route.Topics
	kinds     map[string]route.Kind
	exchanges []route.Exchange
	// sentGroups is nil unless it has GroupMessages.
	sentGroups *sentGroups

	// calls counts those that it has made since a moment, with no block, message or lull to cause them.
	calls      int
	callsSince time.Time
	// chained counts the timers of no duration that have led to the present call.
	chained int
}

// startRoute asks the route for its part of the node. A side chain has none.
func (n *Node) startRoute(role route.Role) error {
	r := &n.routing
	*r = routing{n: n, role: role, dialsProducer: true, kinds: map[string]route.Kind{}}
	if n.side != nil {
		r.node = n.side
		return nil
	}
	env := &route.Env{Core: r, Role: role, Self: n.Self, Producer: n.producer, Scheme: n.scheme, Timing: n.timing, Lag: n.Lag, Rand: rand.New(n.Random)}
	if c := n.Chain.SharedGenesis().Custody; c != nil {
		env.Custody = *c
		r.custody = sampling.Custody{Groups: c.Groups, PerNode: c.PerNode}
	}
	r.starting = true
	var links route.Links
	r.call(func() {
		links = n.Route.Links()
		r.require(links.Keepers == 0 || r.custody.Groups > 0, "it links keepers, but the genesis has no custody")
		r.dialsProducer = role != route.Light || links.Producer
		env.Flat = n.meshed && links.Keepers > 0
		if links.GroupMessages {
			r.listenForGroups()
		}
		r.node = n.Route.Start(env)
		r.require(r.node != nil, "Start returned nil")
	})
	r.starting = false
	if n.failure != nil {
		return n.failure
	}
	return n.startGroups(links)
}

// call runs the route's code, and stops the node if that panics.
func (r *routing) call(f func()) {
	if f == nil || r.n.life.ended {
		return
	}
	if err := catch.Panic(f); err != nil {
		r.fail(err)
	}
}

// guarded is call for later.
func (r *routing) guarded(f func()) func() { return func() { r.call(f) } }

func (r *routing) fail(err error) {
	r.n.fail(&route.Error{Route: cmp.Or(string(r.n.Chain.SharedGenesis().Route), "direct"), Err: err})
}

// require stops the node if the route has broken a rule, and ends the route's call.
func (r *routing) require(holds bool, rule string) {
	if !holds {
		r.refuse(errors.New(rule))
	}
}

func (r *routing) refuse(err error) {
	r.fail(err)
	panic(err)
}

// checked returns a copy of a list of the route's, which it cannot change after the check.
func (r *routing) checked(symbols []int) []int {
	if err := sets.CheckList(symbols, scheme.Symbols(r.n.scheme)); err != nil {
		r.refuse(err)
	}
	return slices.Clone(symbols)
}

// spend counts a call that causes work. A loop of timers would hold virtual time still, and fill the memory in real time.
func (r *routing) spend() {
	if r.n.since(r.callsSince) >= r.n.timing.BlockTime {
		r.excuse()
	}
	r.calls++
	if most := 1<<16 + 8*scheme.Symbols(r.n.scheme); r.calls > most {
		r.refuse(fmt.Errorf("it floods: it made more than %d calls within a block time, with no block, message or lull to cause them", most))
	}
}

func (r *routing) excuse() {
	r.calls = 0
	r.callsSince = r.n.now
}

type routeTimer struct{ *scope }

func (t routeTimer) Stop() { t.end() }

func (r *routing) after(in *scope, d time.Duration, f func()) route.Timer {
	r.spend()
	// In real time, such a loop is too slow for spend to notice.
	const longestChain = 1024
	chained := 0
	if d <= 0 {
		chained = r.chained + 1
	}
	r.require(chained <= longestChain, "it floods: it sets timers of no duration, each from the last, without end")
	return routeTimer{r.n.after(in, "the route's", d, func() {
		r.chained = chained
		r.call(f)
		r.chained = 0
	})}
}

func (r *routing) Now() time.Time                     { return r.n.now }
func (r *routing) IsFull(id peer.ID) bool             { return r.n.Driver.IsFull(id) }
func (r *routing) RoundTrip(id peer.ID) time.Duration { return r.n.Driver.RoundTrip(id) }

func (r *routing) Patience(peers ...peer.ID) time.Duration { return r.n.patience(peers...) }

func (r *routing) Received() int64 { return r.n.Driver.Received() }

func (r *routing) Meter(id peer.ID) route.Meter {
	reading, _ := r.n.Driver.Reading(id)
	return route.Meter(reading)
}

func (r *routing) FullNodes() []peer.ID { return r.n.linkedFullNodes() }

func (r *routing) LightNodes() []peer.ID {
	full := r.FullNodes()
	return slices.DeleteFunc(slices.Clone(r.n.links.all), func(id peer.ID) bool { return r.n.IsSource(id) || slices.Contains(full, id) })
}

func (r *routing) requireName(name string) {
	if err := wire.CheckName(name); err != nil {
		r.refuse(err)
	}
}

func (r *routing) declare(name string) {
	r.require(r.starting, "it may call Join, Listen and Answer only from Start")
	r.requireName(name)
	if slices.Contains(r.names, name) {
		r.refuse(fmt.Errorf("it declares %q twice", name))
	}
	r.names = append(r.names, name)
	// Each is a row of traffic, and an observer takes only so many.
	const mostNames = 16
	if len(r.names) > mostNames {
		r.refuse(fmt.Errorf("it declares more than %d names", mostNames))
	}
}

func (r *routing) declareKind(k route.Kind) route.Kind {
	const mostBytes, mostMessages = 1 << 30, 1 << 16
	r.declare(k.Name)
	if k.MaxSize < 1 || k.MaxSize > mostBytes || k.PerBlock < 0 || k.PerBlock > mostMessages {
		r.refuse(fmt.Errorf("%q needs a MaxSize from 1 to %d, and a PerBlock of at most %d", k.Name, mostBytes, mostMessages))
	}
	k.PerBlock = max(1, k.PerBlock)
	return k
}

func (r *routing) Join(t route.Topics) {
	const mostTopics = 1 << 14
	r.require(r.topics == nil, "it calls Join twice")
	t.Kind = r.declareKind(t.Kind)
	if t.Count < 1 || t.Count > mostTopics || sets.CheckList(t.Keep, t.Count) != nil || t.Copies < 0 {
		r.refuse(fmt.Errorf("%q needs a Count from 1 to %d, a Keep that ascends below it, and Copies of 0 or more", t.Name, mostTopics))
	}
	t.Copies = max(1, t.Copies)
	t.Keep = slices.Clone(t.Keep)
	if r.role == route.Producer {
		t.Keep = sets.Upto(t.Count)
	}
	r.topics = &t
}

func (r *routing) Listen(k route.Kind) {
	k = r.declareKind(k)
	r.kinds[k.Name] = k
	r.n.handlers[wire.Protocol(k.Name)] = func(x *Exchange) { r.n.serveMessage(x, k) }
}

func (r *routing) Answer(e route.Exchange) {
	r.declare(e.Name)
	r.require(e.Symbols >= 0 && e.Symbols <= scheme.Symbols(r.n.scheme), "an Exchange holds from none to all of the scheme's symbols")
	r.exchanges = append(r.exchanges, e)
	r.n.handle(wire.Protocol(e.Name), func(x *Exchange) { r.n.serveRequest(x, e) })
}

// Topics returns the route's, or nil. Keep lists those that the node joins. It needs no Call.
func (n *Node) Topics() *route.Topics { return n.routing.topics }

// NewsFilter returns the route's, for Takes, or nil. It needs no Call.
func (n *Node) NewsFilter() func(peer.ID) bool {
	// The filter thins out links that a route has beyond the usual ones, and a mesh has no others.
	if n.routing.topics == nil || n.meshed {
		return nil
	}
	return n.routing.topics.NewsWith
}

// TopicsFilter is the same for the route's Topics, which the node must have.
func (n *Node) TopicsFilter() func(peer.ID) bool { return n.routing.topics.With }

// Takes asks such a filter about a peer. The producer keeps no topic, and may publish to all.
func (n *Node) Takes(filter func(peer.ID) bool, id peer.ID) (takes bool) {
	if n.IsSource(id) && n.meshed {
		return true
	}
	n.routing.call(func() { takes = filter(id) })
	return takes
}
