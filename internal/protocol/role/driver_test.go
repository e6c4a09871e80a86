package role_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/cells"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

var errReset = errors.New("reset")

// life is a node from its start until it crashes: a role.Driver.
type life struct {
	*member
	role role.Role
	// seen holds the gossip that has come, and ends the exchanges that are open.
	seen     map[string]bool
	ends     map[*role.Exchange]*end
	received int64
	// said is the output of the present step.
	said []string
}

func (l *life) say(format string, args ...any) { l.said = append(l.said, fmt.Sprintf(format, args...)) }

// step leaves out of the log an input that has no output.
func (l *life) step(input string, in role.Input) {
	n := l.net
	if l.life != l {
		return
	}
	l.said = nil
	l.role.Machine().Step(n.now, in)
	if len(l.said) > 0 && slices.Contains(n.shown, l.name) {
		fmt.Fprintf(&n.log, "%-7v %s < %s\n", n.now.Sub(epoch).Round(time.Millisecond), l.name, input)
		fmt.Fprintf(&n.log, "          %s\n", strings.Join(l.said, "\n          "))
	}
}

// give is step for later. An input that says nothing new the second time may come twice.
func (l *life) give(input string, in role.Input) {
	n := l.net
	n.after(n.jitter(), func() {
		l.step(input, in)
		switch in.(type) {
		case *role.Timer, *role.Job, role.Accept, role.Probed:
			if n.chance(n.chaos.repeat) {
				l.give(input, in)
			}
		}
	})
}

// routine timers would bury the others.
var routine = []string{"begin a round", "look for a pause", "look at gossip", "look at the links", "give up", "watch a link", "wait for a sync", "break a tie"}

func (l *life) SetTimer(t *role.Timer) role.Stopper {
	if !slices.Contains(routine, t.Name) {
		l.say("timer: %s, in %v", t.Name, t.After.Round(time.Millisecond))
	}
	return l.net.after(t.After, func() { l.give("timer: "+t.Name, t) })
}

func (l *life) Run(j *role.Job) role.Stopper {
	l.say("job: %s", j.Name)
	l.net.after(l.net.jitter(), func() {
		if l.life == l {
			j.Work(context.Background())
			l.give("done: "+j.Name, j)
		}
	})
	return nil
}

func (l *life) Emit(e event.Event) {
	l.events = append(l.events, e)
	l.say("EVENT %s", l.net.describeEvent(e))
}

func (l *life) Fail(err error) {
	l.failure = err
	l.say("FAIL %v", err)
}

// link is a connection. A dead one carries nothing, and neither end is told.
type link struct {
	nodes        [2]*member
	dead, closed bool
	received     map[*member]int64
	ends         []*end
}

func (n *network) linkOf(a, b *member) *link {
	i := slices.IndexFunc(n.links, func(l *link) bool { return l.nodes == [2]*member{a, b} || l.nodes == [2]*member{b, a} })
	if i < 0 {
		return nil
	}
	return n.links[i]
}

func (l *life) linkTo(id peer.ID) *link { return l.net.linkOf(l.member, l.net.byID(id)) }

func (l *link) close() {
	n := l.nodes[0].net
	l.closed = true
	n.links = slices.DeleteFunc(n.links, func(other *link) bool { return other == l })
	for _, e := range l.ends {
		e.stop(errReset)
	}
	for i, m := range l.nodes {
		if other, life := l.nodes[1-i], m.life; life != nil {
			n.after(0, func() { life.step("link down: "+other.name, role.LinkDown{Peer: other.id, Last: true}) })
		}
	}
}

// carry calls arrive at the far end, no earlier than a time.
func (l *link) carry(to *member, bytes int, earliest time.Time, arrive func()) time.Time {
	n := to.net
	at := slices.MaxFunc([]time.Time{earliest, n.now.Add(latency + n.jitter())}, time.Time.Compare)
	n.at(at, func() {
		if !l.closed && !l.dead {
			l.received[to] += int64(bytes)
			to.life.received += int64(bytes)
			arrive()
		}
	})
	return at
}

func (l *life) Dial(id peer.ID, _ time.Duration) {
	n, other := l.net, l.net.byID(id)
	l.say("dial %s", other.name)
	n.after(2*latency, func() {
		if l.life == l && other.life != nil && l.linkTo(id) == nil {
			n.links = append(n.links, &link{nodes: [2]*member{l.member, other}, received: map[*member]int64{}})
			other.life.step("link up: "+l.name, role.LinkUp{Peer: l.id})
			l.step("link up: "+other.name, role.LinkUp{Peer: id})
		}
		l.step("dialed "+other.name, role.Dialed{Peer: id})
	})
}

func (l *life) HangUp(id peer.ID) {
	l.say("hang up on %s", l.net.byID(id).name)
	if link := l.linkTo(id); link != nil {
		link.close()
	}
}

func (l *life) Probe(id peer.ID) role.Stopper {
	name, link := l.net.byID(id).name, l.linkTo(id)
	l.say("probe %s", name)
	return l.net.after(latency, func() {
		if link != nil {
			link.carry(l.member, 1, epoch, func() { l.give("probed "+name, role.Probed{Peer: id}) })
		}
	})
}

func (l *life) IsFull(id peer.ID) bool {
	other := l.net.byID(id)
	return other.is("full") || other.is("rogue")
}

func (*life) ClaimOf(peer.ID) wire.Claim { return wire.Claim{} }

func (l *life) Received() int64 { return l.received }

func (l *life) RoundTrip(id peer.ID) time.Duration {
	if !slices.ContainsFunc(l.net.nodes, func(m *member) bool { return m.id == id }) || l.linkTo(id) == nil {
		return 0
	}
	return 2 * latency
}

func (l *life) Reading(id peer.ID) (role.Reading, bool) {
	if l.RoundTrip(id) == 0 {
		return role.Reading{}, false
	}
	return role.Reading{Received: l.linkTo(id).received[l.member]}, true
}

// end is one side of an exchange.
type end struct {
	*life
	x    *role.Exchange
	link *link
	far  *end
	// last is when its latest frame arrives, since a stream keeps its order.
	last  time.Time
	inbox [][]byte
	// err follows the inbox, and reading is the Receive that waits for either.
	err     error
	reading func()
}

func (e *end) describe() string {
	return fmt.Sprintf("%s [%s]", e.net.byID(e.x.Peer).name, e.x.Protocol)
}

func (e *end) stop(err error) {
	e.err = cmp.Or(e.err, err)
	if errors.Is(err, errReset) {
		e.inbox, e.err = nil, err
	}
	e.read()
}

func (e *end) read() {
	if reading := e.reading; reading != nil && (len(e.inbox) > 0 || e.err != nil) {
		e.reading = nil
		reading()
	}
}

func (e *end) carry(bytes int, arrive func()) {
	if e.far != nil {
		e.last = e.link.carry(e.far.member, bytes, e.last, arrive)
	}
}

func (l *life) Open(x *role.Exchange) {
	other := l.net.byID(x.Peer)
	near := &end{life: l, x: x, link: l.linkTo(x.Peer)}
	l.ends[x] = near
	if near.link == nil || !slices.Contains(other.life.role.Machine().Protocols(), x.Protocol) {
		l.give("no stream to "+near.describe(), role.Done{Exchange: x, Err: errReset})
		return
	}
	far := &end{life: other.life, x: &role.Exchange{Peer: l.id, Protocol: x.Protocol}, link: near.link, far: near}
	near.far = far
	near.link.ends = append(near.link.ends, near, far)
	near.carry(1, func() {
		far.ends[far.x] = far
		far.give("stream from "+far.describe(), role.Accept{Exchange: far.x})
	})
	l.give("stream to "+near.describe(), role.Done{Exchange: x})
}

func (l *life) Send(x *role.Exchange, m proto.Message) {
	e := l.ends[x]
	l.say("send %s %s", e.describe(), l.net.describe(m))
	if request, ok := m.(*wire.Symbols); ok && l.is("light") && x.Protocol != wire.Offer {
		for _, number := range request.Numbers {
			l.asked[chain.Hash(request.Block)] = append(l.asked[chain.Hash(request.Block)], int(number))
		}
	}
	var frame bytes.Buffer
	size := must(wire.Write(&frame, m))
	// A stream that loses a message breaks.
	if l.net.chance(l.net.chaos.drop) {
		e.stop(errReset)
		e.carry(1, func() { e.far.stop(errReset) })
	} else {
		e.carry(size, func() {
			e.far.inbox = append(e.far.inbox, frame.Bytes())
			e.far.read()
		})
	}
	done := role.Done{Exchange: x, Size: size}
	if errors.Is(e.err, errReset) {
		done.Err = e.err
	}
	l.give("sent to "+e.describe(), done)
}

func (l *life) Receive(x *role.Exchange, into proto.Message, limit int, memory *wire.Lease) {
	e := l.ends[x]
	e.reading = func() {
		if len(e.inbox) == 0 {
			l.give(fmt.Sprintf("%s ends: %v", e.describe(), e.err), role.Done{Exchange: x, Err: e.err})
			return
		}
		size, err := wire.ReadInto(bytes.NewReader(e.inbox[0]), into, limit, memory.Take)
		e.inbox = e.inbox[1:]
		l.give(e.describe()+" "+l.net.describe(into), role.Done{Exchange: x, Message: into, Size: size, Err: err})
	}
	e.read()
}

func (l *life) Close(x *role.Exchange, reset bool) {
	e, err := l.ends[x], io.EOF
	delete(l.ends, x)
	if reset {
		l.say("reset %s", e.describe())
		err = errReset
		e.stop(err)
	}
	e.carry(1, func() { e.far.stop(err) })
}

func (l *life) Publish(topic role.Topic, data []byte) {
	l.say("publish %s", l.net.describeGossip(topic, data))
	l.seen[fmt.Sprint(topic, " ", string(data))] = true
	l.forward(topic, data, "")
}

func (l *life) Settle(g *role.Gossip, v role.Validation) {
	l.say("%s %s", []string{"ignore", "pass on", "reject"}[v], l.net.describeGossip(g.Topic, g.Data))
	if v == role.Pass {
		l.forward(g.Topic, g.Data, g.From.ID())
	}
}

// forward floods a message to all who hear its topic, but for the producer's few copies of the route's.
func (l *life) forward(topic role.Topic, data []byte, from peer.ID) {
	n, copies := l.net, 0
	for _, other := range n.nodes {
		link, far := n.linkOf(l.member, other), other.life
		if link == nil || other.id == from || !far.hears(topic, l.id) || !l.role.Machine().GossipsWith(other.id) {
			continue
		}
		copies++
		if topic >= 0 && l.is("producer") && copies > l.role.Machine().Topics().Copies {
			return
		}
		for again := !n.chance(n.chaos.drop); again; again = n.chance(n.chaos.repeat) {
			link.carry(other, len(data), epoch, func() { far.takeGossip(l.member, topic, data) })
		}
	}
}

func (l *life) hears(topic role.Topic, from peer.ID) bool {
	m := l.role.Machine()
	keeps := topic < 0 || m.Topics() != nil && slices.Contains(m.Topics().Keep, int(topic))
	return keeps && m.Tier != role.Source && m.GossipsWith(from)
}

// takeGossip sometimes forgets what it has seen, as a router does after a while.
func (l *life) takeGossip(from *member, topic role.Topic, data []byte) {
	m, admitted := l.role.Machine(), false
	l.step("gossip from "+from.name, role.Call(func() {
		if topic < 0 {
			admitted = m.AdmitNews(m.Sender(from.id), 1, topic == role.Proofs)
		} else {
			admitted = m.AdmitRouted(m.Sender(from.id), 1)
		}
	}))
	if key := fmt.Sprint(topic, " ", string(data)); admitted && (!l.seen[key] || l.net.chance(l.net.chaos.repeat)) {
		l.seen[key] = true
		l.step(from.name+" gossips "+l.net.describeGossip(topic, data), &role.Gossip{From: m.Sender(from.id), Topic: topic, Data: data})
	}
}

// commit takes a block through the oracle.
func (l *life) commit(p *role.Producer, header *chain.Header, server role.Server) {
	p.Register(header, func(beacon []byte, err error) {
		if err != nil {
			l.say("Register: %v", err)
			return
		}
		p.Disperse(header, beacon, server, func(votes []*wire.Vote, _ error) {
			p.Certify(header, votes, func(err error) { l.say("Certify: %v", cmp.Or(err, errors.New("committed"))) })
		})
	})
}

// Spread takes all who hear a topic for its mesh.
func (l *life) Spread(topic role.Topic, block chain.Hash) {
	l.net.after(l.net.jitter(), func() {
		m := l.role.Machine()
		in := &role.Neighbours{Block: block, Topic: topic}
		for _, other := range l.net.nodes {
			if l.net.linkOf(l.member, other) != nil && other.life.hears(topic, l.id) && m.GossipsWith(other.id) {
				in.Peers = append(in.Peers, m.Sender(other.id))
			}
		}
		l.step(fmt.Sprint("the mesh of group ", topic), in)
	})
}

func (l *life) Tally(_ *role.Exchange, group, _ int, duplicate bool) {
	if duplicate {
		l.say("count group %d as a duplicate", group)
	}
}

func (l *life) SendParts(to role.Sender, topic role.Topic, parts *cells.Parts) {
	n, other, shape := l.net, l.net.byID(to.ID()), l.role.Machine().PartsShape(topic)
	l.say("send %s %s", other.name, describeParts(topic, parts))
	link := l.linkTo(other.id)
	metadata, message := shape.Encode(parts)
	for again := link != nil && !n.chance(n.chaos.drop); again; again = n.chance(n.chaos.repeat) {
		link.carry(other, len(metadata)+len(message), epoch, func() {
			in := &role.Parts{From: other.life.role.Machine().Sender(l.id), Topic: topic}
			in.Parts, in.Err = shape.Decode(cells.GroupID(parts.Block), metadata, message)
			other.life.step(l.name+" sends "+describeParts(topic, parts), in)
		})
	}
}

func describeParts(topic role.Topic, p *cells.Parts) string {
	text := fmt.Sprintf("group %d: holds %d, wants %d, sends %d", topic, p.Held.Len(), p.Wanted.Len(), p.Sent.Len())
	if p.Header != nil {
		text += ", with the header"
	}
	return text
}
