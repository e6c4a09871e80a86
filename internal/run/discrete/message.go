package discrete

import (
	"crypto/sha256"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
)

// message is one that is gossiped. All nodes share it, and none changes it.
type message struct {
	// id is the same for equal data on one topic, and otherwise grows with the time of first publishing.
	id    uint32
	topic role.Topic
	data  []byte
	// slot is that of the block which it is about, for a trace.
	slot uint64
}

// messageTable gives out ids, and keeps no data.
type messageTable struct {
	ids  map[messageKey]*messageID
	last uint32
	// recent has the digests of the latest data by their addresses, since many nodes publish the very same bytes.
	recent map[address][sha256.Size]byte
	// order holds each publishing in its order, so that ids can be forgotten once all nodes have forgotten them.
	order []publishing
}

type messageKey struct {
	topic  role.Topic
	digest [sha256.Size]byte
}

type messageID struct {
	id        uint32
	published time.Duration
}

type publishing struct {
	key messageKey
	at  time.Duration
}

type address struct {
	first *byte
	size  int
}

func (t *messageTable) digest(data []byte) [sha256.Size]byte {
	const kept = 1 << 11
	if t.recent == nil || len(t.recent) >= kept {
		t.recent = map[address][sha256.Size]byte{}
	}
	at := address{&data[0], len(data)}
	if _, known := t.recent[at]; !known {
		t.recent[at] = sha256.Sum256(data)
	}
	return t.recent[at]
}

// newMessage is for a router that remembers messages for so long.
func (t *messageTable) newMessage(topic role.Topic, data []byte, now, seen time.Duration) *message {
	// A message can take long to reach its last node, which then remembers it for as long again.
	const margin = 16
	for ; len(t.order) > 0 && (now-t.order[0].at)/margin > seen; t.order = t.order[1:] {
		if old := t.order[0]; t.ids[old.key].published == old.at {
			delete(t.ids, old.key)
		}
	}
	if t.ids == nil {
		t.ids = map[messageKey]*messageID{}
	}
	key := messageKey{topic, t.digest(data)}
	known := t.ids[key]
	if known == nil {
		t.last++
		known = &messageID{id: t.last, published: -1}
		t.ids[key] = known
	}
	if known.published != now {
		known.published = now
		t.order = append(t.order, publishing{key, now})
	}
	return &message{id: known.id, topic: topic, data: data}
}
