package role

import (
	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// offer is the producer's reply to a light node, on its way to the full nodes that lack some of it.
type offer struct {
	Reply
	n      *Node
	header *chain.Header
	// pool is nil until a full node wants a part. Most never do. One job at a time has it.
	pool     scheme.Pool
	encoding quota
}

// offer frees the reply's memory once every full node has had its say.
func (l *Light) offer(s *slot, reply Reply, memory *wire.Lease) {
	o := &offer{Reply: reply, n: l.Node, header: s.header, encoding: quota{left: 1}}
	offering := l.within(l.life, "stop offering", l.timing.SampleTimeout)
	tick := countdown(len(l.links.full), func() {
		offering.end()
		l.claim(l.life, &o.encoding, 1, func(held *scope) {
			memory.Free()
			held.end()
		})
	})
	for _, id := range l.links.full {
		l.insist(offering, id, wire.Offer, o.send, func(error) { tick() })
	}
}

func (o *offer) send(x *Exchange) {
	x.offer(o.header.ID(), o.Symbols, func(wanted []int) {
		var batch []byte
		var err error
		o.n.runWith(&o.encoding, 1, "encode symbols", func() { batch, err = o.encode(wanted) }, func() {
			if err != nil {
				x.finish(err)
				return
			}
			x.send(Reply{wanted, batch}.message(), x.close)
		})
	})
}

func (o *offer) encode(wanted []int) ([]byte, error) {
	if o.pool == nil {
		pool, err := o.n.newPool(o.header, o.Symbols, o.Batch)
		if err != nil {
			return nil, err
		}
		o.pool = pool
	}
	return o.pool.Batch(wanted)
}
