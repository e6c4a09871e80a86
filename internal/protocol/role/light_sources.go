package role

import (
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// candidate is a peer that may be asked for all of a light node's missing samples.
type candidate struct {
	id peer.ID
	// answered takes the end of the request.
	answered func(error)
	// tried says that its pace has had a trial.
	tried bool
}

// sourceChoice has one source at a time send a light node's samples. It takes
// the next if that one refuses, falls into a lull, or proves much the slower.
type sourceChoice struct {
	*sampleSearch
	began time.Time
	// waiting are the full nodes that have decoded the block. They are asked to say so only once others are needed.
	waiting          []*candidate
	needsOthers      bool
	onTrial          bool
	asksProducer     bool
	requestsUnderWay int

	// current is nil while nobody is being waited for. Its reply is to come as flow.
	current *candidate
	flow    *flow
	// since is its meter when it was chosen, and reply what has come from it by the time that last grew.
	since, reply mark
}

func (s *sampleSearch) newChoice() *sourceChoice {
	s.n.routing.require(s.choice == nil, "it has a light node sample twice in one search")
	s.choice = &sourceChoice{sampleSearch: s, began: s.n.now}
	return s.choice
}

func (s *sampleSearch) SampleFullNodes() {
	if s.live() {
		s.newChoice().needOthers()
	}
}

// SampleProducer insists until the producer answers, but waits for only the first try before it turns to full nodes.
func (s *sampleSearch) SampleProducer() {
	s.n.routing.require(s.n.routing.dialsProducer, "it samples the producer, but its Links have no Producer")
	if s.ended {
		return
	}
	c, producer := s.newChoice(), &candidate{id: s.n.producer}
	c.asksProducer = true
	c.follow(producer)
	s.n.retry(s.scope, producer.id, func(tried func(error)) {
		producer.answered = tried
		c.request(producer)
	}, nil)
}

func (c *sourceChoice) awaits(id peer.ID) bool {
	return c != nil && c.current != nil && c.current.id == id
}

func (c *sourceChoice) needOthers() {
	if c.needsOthers {
		return
	}
	c.needsOthers = true
	for rank, id := range c.n.links.full {
		c.awaitFullNode(id, rank)
	}
	if !c.asksProducer {
		return
	}
	// If no full node is about to send the rest, the link is free for the next block.
	const roundTrips = 2
	c.n.after(c.scope, "end the turn early", roundTrips*c.n.since(c.began), func() {
		if c.requestsUnderWay == 0 {
			c.turn.end()
		}
	})
}

// awaitFullNode puts a full node forward once it has decoded the block, and again if its request fails.
func (c *sourceChoice) awaitFullNode(id peer.ID, rank int) {
	n := c.n
	n.retry(c.scope, id, func(tried func(error)) {
		n.ask(c.scope, id, wire.Await, func(x *Exchange) {
			converse(x, symbolsOf(c.slot.header.ID(), nil), &wire.Symbols{}, wire.Slack, func(*wire.Symbols) { x.close() })
		}, func(err error) {
			if err != nil {
				tried(err)
				return
			}
			// Of those that answer in one instant, the first in the list is asked first. A tie would go either way.
			n.after(c.scope, "break a tie", time.Duration(rank)*time.Nanosecond, func() {
				c.waiting = append(c.waiting, &candidate{id: id, answered: tried})
				c.chooseNext()
			})
		})
	}, nil)
}

func (c *sourceChoice) chooseNext() {
	c.review()
	if c.ended || c.current != nil {
		return
	}
	c.needOthers()
	if len(c.waiting) > 0 {
		c.choose(c.waiting[0])
	}
}

func (c *sourceChoice) choose(source *candidate) {
	c.waiting = slices.DeleteFunc(c.waiting, func(other *candidate) bool { return other == source })
	c.follow(source)
	c.request(source)
}

func (c *sourceChoice) follow(source *candidate) {
	c.drop()
	c.current = source
	c.flow = c.n.newFlow(c.scope, c.n.patience(source.id), c.look)
	c.since = mark{c.n.now, c.n.receivedFrom(source.id)}
	c.reply = mark{}
}

// drop stops waiting for the present source. Its request stays out, and may yet be the first to be answered.
func (c *sourceChoice) drop() {
	if c.current != nil {
		c.flow.end()
		c.current = nil
	}
}

func (c *sourceChoice) request(source *candidate) {
	n, missing := c.n, c.missing
	fromProducer := source.id == n.producer
	refused := true
	c.requestsUnderWay++
	var x *Exchange
	x = n.ask(c.scope, source.id, wire.Sample, func(*Exchange) {
		x.memory = &wire.Lease{}
		x.requestBatch(c.slot.header.ID(), missing, func(served []int, batch []byte) {
			refused = false
			c.verify(&x.scope, served, batch, func(err error) {
				if err == nil {
					c.strike(served)
				}
				if err == nil && fromProducer {
					c.light.offer(c.slot, Reply{served, batch}, x.memory)
				} else {
					x.memory.Free()
				}
				x.finish(err)
			})
		})
	}, func(err error) {
		c.requestsUnderWay--
		// Whether a full node that has nothing is asked at all hangs on which answers first.
		if !refused || fromProducer {
			c.bytes += x.received
		}
		if c.current == source {
			c.drop()
		}
		c.chooseNext()
		source.answered(err)
	})
}

// look drops the present source in a lull, and has others tried if it is slow.
func (c *sourceChoice) look() {
	// The opening of a stream is answered at once, and says nothing of the reply.
	const opening = 256
	n := c.n
	received := n.receivedFrom(c.current.id) - c.since.received
	left := int64(n.scheme.BatchSize(c.missing)) - received
	if received > c.reply.received+opening && left > 0 {
		c.reply = mark{n.now, received}
	}
	arrivals := c.arrivals()
	if c.reply.at.After(arrivals.news) {
		arrivals.news = c.reply.at
	}
	if c.flow.look(arrivals) {
		c.drop()
		c.chooseNext()
		return
	}
	waited := n.since(c.since.at)
	if waited < c.flow.patience || c.reply.received == 0 {
		return
	}
	pace := float64(received) / waited.Seconds()
	if c.worthATrial(float64(left), pace) {
		c.needOthers()
		c.tryAnother(pace)
	}
}
