package discrete

import (
	"slices"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/net/timeline"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// A node has one gossipsub for headers and proofs, and may have one for its route's topics.
const (
	newsRouter = iota
	topicsRouter
	routerCount
)

// router is one gossipsub of a node.
type router struct {
	host *Host
	*settings
	// joined says that it subscribes to its topics. A source only publishes to them.
	joined bool
	// ids ascend, and have the places of their topics. fewIDs keeps those of most nodes at hand.
	ids    []int32
	fewIDs [8]int32
	topics []topic
	// peers has each subscriber at its place, and vacant lists the places of those that have left.
	peers  []*gossipPeer
	vacant []int
	// messages counts those of the route's topics, or proofs and then headers. control counts the rest.
	messages [2]counter
	control  counter
	// subscriptions is the bytes that naming all its topics takes.
	subscriptions int
	// filter is the route's, and may be nil.
	filter func(peer.ID) bool

	started   time.Duration
	heartbeat timeline.Event
	// nextBeat is the number of the heartbeat that is set, and untended says that a mesh may need it.
	nextBeat int
	untended bool
	// retend, unless it is 0, is the heartbeat at which a mesh that lacks peers may graft one again.
	retend int
	// recent are the messages that it may still offer, the oldest first.
	recent []cached
	// spreading are the groups whose cells it may still offer.
	spreading []spreading
	// dropped are the grafts and prunes that met a full queue.
	dropped []droppedControl
	// backoffs are those of peers that are not linked.
	backoffs map[backoffKey]time.Duration
}

// settings are shared by the routers that have equal ones.
type settings struct {
	wire.Router
	pubsub.GossipSubParams
	kind int
}

type settingsKey struct {
	router wire.Router
	kind   int
}

func (h *Host) startRouters() {
	m := h.machine
	if m.Tier == role.Mute {
		return
	}
	genesis := m.Chain.ID()
	if m.Tier.TakesNews() {
		news := h.newRouter(newsRouter, m.NewsRouter(), m.NewsFilter(), 2)
		news.addTopic(role.Proofs, wire.Proofs, wire.Proofs.Topic(genesis))
		news.addTopic(role.Headers, wire.Headers, wire.Headers.Topic(genesis))
	}
	if topics := m.Topics(); topics != nil {
		routed, name := h.newRouter(topicsRouter, m.TopicsRouter(), m.TopicsFilter(), len(topics.Keep)), wire.Protocol(topics.Name)
		for _, number := range topics.Keep {
			routed.addTopic(role.Topic(number), name, name.Numbered(genesis, number))
		}
	}
}

func (h *Host) newRouter(kind int, chosen wire.Router, filter func(peer.ID) bool, topics int) *router {
	n, key := h.net, settingsKey{chosen, kind}
	if n.settings[key] == nil {
		n.settings[key] = &settings{chosen, chosen.Params(), kind}
		n.longestSeen = max(n.longestSeen, chosen.Seen)
	}
	r := &router{
		host: h, settings: n.settings[key], joined: h.machine.Tier != role.Source, topics: make([]topic, 0, topics),
		peers: []*gossipPeer{nil}, filter: filter, started: n.clock.Now(),
	}
	r.ids = r.fewIDs[:0]
	h.addCounter(&r.control, wire.Control)
	r.heartbeat.Handler = r
	h.routers[kind] = r
	return r
}

func (r *router) addTopic(id role.Topic, counted wire.Protocol, name string) {
	r.ids = append(r.ids, int32(id))
	r.topics = append(r.topics, topic{id: id, nameSize: len(name)})
	r.subscriptions += subscriptionSize(name)
	if c := r.counterOf(id); c.protocol == "" {
		r.host.addCounter(c, counted)
	}
}

// topic returns nil for one that the node does not have.
func (r *router) topic(id role.Topic) *topic {
	if at := int(id); at >= 0 && at < len(r.ids) && int(r.ids[at]) == at {
		return &r.topics[at] // as for all of a full node's
	}
	at, found := slices.BinarySearch(r.ids, int32(id))
	if !found {
		return nil
	}
	return &r.topics[at]
}

func (r *router) peer(s subscriber) *gossipPeer { return r.peers[s.place()] }

// list gives a peer its place.
func (r *router) list(p *gossipPeer) {
	place := len(r.peers)
	if last := len(r.vacant) - 1; last >= 0 {
		place, r.vacant = r.vacant[last], r.vacant[:last]
	} else {
		r.peers = append(r.peers, nil)
	}
	r.peers[place] = p
	p.subscriber = subscriber(2 * place)
	if p.conn.outbound {
		p.subscriber++
	}
}

// unlist is for a peer that is in no topic any more.
func (r *router) unlist(p *gossipPeer) {
	r.peers[p.subscriber.place()] = nil
	r.vacant = append(r.vacant, p.subscriber.place())
	p.subscriber = 0
}

func (r *router) now() time.Duration { return r.host.net.clock.Now() }

// Subscribers and Mesh make it a role.Meshes.
func (r *router) Subscribers(id role.Topic) int { return len(r.topic(id).subscribers) }

func (r *router) Mesh(id role.Topic, among []peer.ID) (size, found int) {
	t := r.topic(id)
	for _, other := range among {
		if c := r.host.linkTo(other); c != nil && t.meshes(&c.peers[r.kind]) {
			found++
		}
	}
	return t.meshed, found
}

// takes reports whether the node gossips with a peer.
func (r *router) takes(id peer.ID) bool {
	m := r.host.machine
	takes := m.GossipsWith(id)
	if takes && r.filter != nil {
		r.host.Call(func() { takes = m.Takes(r.filter, id) })
	}
	return takes
}
