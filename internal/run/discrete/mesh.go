package discrete

import (
	"maps"
	"slices"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
)

// tend brings a mesh within its bounds, or fills a fan-out that is in use.
func (r *router) tend(t *topic) {
	if !r.joined {
		if t.published > 0 {
			r.fillFanout(t)
		}
		return
	}
	if t.meshed < r.Dlo {
		r.graft(t, r.D-t.meshed, false)
	}
	if t.meshed >= r.Dhi {
		r.cutBack(t)
	}
	if lacking := r.lacksDialled(t); lacking > 0 {
		r.graft(t, lacking, true)
	}
	if t.meshed < r.Dlo || r.lacksDialled(t) > 0 {
		r.awaitBackoffs(t, t.meshed >= r.Dlo)
	}
}

// lacksDialled counts the peers that the node has dialled and that a mesh of enough peers still lacks.
func (r *router) lacksDialled(t *topic) int {
	lacking := r.Dout
	if t.meshed < r.Dlo {
		return 0
	}
	for _, s := range t.mesh() {
		if s.dialled() {
			lacking--
		}
	}
	return lacking
}

func (r *router) graft(t *topic, count int, onlyDialled bool) {
	beat := r.beats()
	suits := func(s subscriber) bool {
		if onlyDialled && !s.dialled() {
			return false
		}
		until := t.backoff(s)
		return until == 0 || r.forgetsBackoff(until) <= beat
	}
	for _, p := range r.draw(t, count, suits) {
		t.enmesh(t.find(p))
		r.build(p, t.entry(graftEntry, nil))
	}
	if onlyDialled && t.meshed >= r.Dhi && t.meshed > r.D {
		r.tendSoon()
	}
}

// cutBack keeps D peers at random, and among them Dout that the node has dialled.
func (r *router) cutBack(t *topic) {
	mesh := slices.Clone(t.mesh())
	r.host.net.random.Shuffle(len(mesh), func(i, j int) { mesh[i], mesh[j] = mesh[j], mesh[i] })
	kept := 0
	for at := 0; at < len(mesh) && kept < r.Dout; at++ {
		if s := mesh[at]; s.dialled() {
			copy(mesh[kept+1:at+1], mesh[kept:at])
			mesh[kept] = s
			kept++
		}
	}
	for _, s := range mesh[r.D:] {
		p := r.peer(s)
		r.backOff(t, t.unmesh(t.find(p)))
		r.build(p, t.entry(pruneEntry, nil))
	}
}

func (r *router) backOff(t *topic, at int) { t.setBackoff(t.subscribers[at], r.now()+r.PruneBackoff) }

// forgetsBackoff is the heartbeat from which the node itself grafts a peer again. Gossipsub looks at every 15th, and allows some slack.
func (r *router) forgetsBackoff(until time.Duration) int {
	const every = 15
	return (r.beatsBy(until+2*pubsub.GossipSubHeartbeatInterval)/every + 1) * every
}

func (r *router) awaitBackoffs(t *topic, onlyDialled bool) {
	for _, s := range t.subscribers[t.meshed:] {
		until := t.backoff(s)
		if until == 0 || onlyDialled && !s.dialled() {
			continue
		}
		if beat := max(r.forgetsBackoff(until), r.beats()+1); r.retend == 0 || beat < r.retend {
			r.retend = beat
		}
	}
}

func (r *router) keepBackoff(key backoffKey, until time.Duration) {
	const sweepEvery = 256
	if r.backoffs == nil {
		r.backoffs = map[backoffKey]time.Duration{}
	}
	if len(r.backoffs)%sweepEvery == sweepEvery-1 {
		maps.DeleteFunc(r.backoffs, func(_ backoffKey, until time.Duration) bool { return r.forgetsBackoff(until) <= r.beats() })
	}
	r.backoffs[key] = until
}

// takeGraft reports false if the peer is to be pruned.
func (r *router) takeGraft(t *topic, p *gossipPeer) bool {
	at := t.find(p)
	if at < t.meshed {
		return true
	}
	if r.now() < t.backoff(p.subscriber) || t.meshed >= r.Dhi && !p.subscriber.dialled() {
		r.backOff(t, at)
		r.tendSoon()
		return false
	}
	t.enmesh(at)
	if t.meshed >= r.Dlo {
		r.tendSoon()
	}
	return true
}

func (r *router) takePrune(t *topic, p *gossipPeer) {
	at := t.find(p)
	if at < 0 {
		return
	}
	if at < t.meshed {
		at = t.unmesh(at)
	}
	r.backOff(t, at)
	r.tendSoon()
}
