package discrete

import (
	"cmp"
	"slices"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
)

// topic is what a router knows of one.
type topic struct {
	// latest is the sighting with the highest id, or has none. Nearly all that comes is that message, or a new one.
	latest sighting
	id     role.Topic
	// subscribers begin with those in the mesh, or in the fan-out of a router that has not joined.
	subscribers []subscriber
	meshed      int
	// declined are the messages that peers have said they have, and that the node has not passed on yet.
	declined []decline
	nameSize int

	// backoffs ascend by subscriber.
	backoffs []backoff
	// earlier are the other sightings, ascending by id.
	earlier []sighting
	// places finds a subscriber among many. It is nil while there are few.
	places map[subscriber]int
	// published is when the fan-out was last used.
	published time.Duration
}

// subscriber is a peer's place in its router's list, from 1, doubled, plus one if the node has dialled it.
// A large network has tens of millions in its topics, so it is small and no pointer.
type subscriber uint32

func (s subscriber) place() int    { return int(s / 2) }
func (s subscriber) dialled() bool { return s%2 == 1 }

// backoff is until when neither end may graft the other.
type backoff struct {
	of    subscriber
	until time.Duration
}

type sighting struct {
	id uint32
	// cachedAt counts the heartbeats before the message was passed on, and is notCached until then.
	cachedAt int32
	at       time.Duration
}

const notCached = -1

type decline struct {
	peer *gossipPeer
	id   uint32
	beat int32
}

func (t *topic) mesh() []subscriber { return t.subscribers[:t.meshed] }

// find returns -1 for a peer that does not subscribe.
func (t *topic) find(p *gossipPeer) int {
	if t.places == nil {
		return slices.Index(t.subscribers, p.subscriber)
	}
	if at, found := t.places[p.subscriber]; found {
		return at
	}
	return -1
}

func (t *topic) meshes(p *gossipPeer) bool {
	at := t.find(p)
	return at >= 0 && at < t.meshed
}

func (t *topic) subscribe(s subscriber) {
	const few = 128
	t.subscribers = append(t.subscribers, s)
	switch {
	case t.places != nil:
		t.places[s] = len(t.subscribers) - 1
	case len(t.subscribers) > few:
		t.places = map[subscriber]int{}
		for at, s := range t.subscribers {
			t.places[s] = at
		}
	}
}

func (t *topic) unsubscribe(at int) {
	if at < t.meshed {
		at = t.unmesh(at)
	}
	last := len(t.subscribers) - 1
	t.swap(at, last)
	delete(t.places, t.subscribers[last])
	if at, found := t.findBackoff(t.subscribers[last]); found {
		t.backoffs = slices.Delete(t.backoffs, at, at+1)
	}
	t.subscribers = slices.Delete(t.subscribers, last, last+1)
}

func (t *topic) swap(i, j int) {
	s := t.subscribers
	s[i], s[j] = s[j], s[i]
	if t.places != nil {
		t.places[s[i]], t.places[s[j]] = i, j
	}
}

func (t *topic) enmesh(at int) {
	t.swap(at, t.meshed)
	t.meshed++
}

// unmesh returns the subscriber's new place.
func (t *topic) unmesh(at int) int {
	t.meshed--
	t.swap(at, t.meshed)
	return t.meshed
}

func (t *topic) findBackoff(s subscriber) (at int, found bool) {
	return slices.BinarySearchFunc(t.backoffs, s, func(b backoff, s subscriber) int { return cmp.Compare(b.of, s) })
}

// backoff returns 0 for a subscriber that has none.
func (t *topic) backoff(s subscriber) time.Duration {
	if at, found := t.findBackoff(s); found {
		return t.backoffs[at].until
	}
	return 0
}

func (t *topic) setBackoff(s subscriber, until time.Duration) {
	at, found := t.findBackoff(s)
	if !found {
		t.backoffs = slices.Insert(t.backoffs, at, backoff{of: s})
	}
	t.backoffs[at].until = until
}

// sighting returns nil for a message that the node has not seen since a time, and otherwise stays valid until the next is seen.
func (t *topic) sighting(id uint32, since time.Duration) *sighting {
	s := &t.latest
	if id < s.id {
		if at, found := t.search(id); found {
			s = &t.earlier[at]
		}
	}
	if s.id != id || s.at < since {
		return nil
	}
	return s
}

func (t *topic) search(id uint32) (at int, found bool) {
	return slices.BinarySearchFunc(t.earlier, id, func(s sighting, id uint32) int { return cmp.Compare(s.id, id) })
}

// see notes a message that has no sighting since a time, and forgets those from before.
func (t *topic) see(id uint32, now, since time.Duration) *sighting {
	for len(t.earlier) > 0 && t.earlier[0].at < since {
		t.earlier = t.earlier[1:]
	}
	s := &t.latest
	switch {
	case id < s.id:
		at, found := t.search(id)
		if !found {
			t.earlier = slices.Insert(t.earlier, at, sighting{})
		}
		s = &t.earlier[at]
	case id > s.id && s.id != 0:
		t.earlier = append(t.earlier, *s)
	}
	*s = sighting{id: id, cachedAt: notCached, at: now}
	return s
}
