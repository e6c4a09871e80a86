package node

import (
	"context"

	"github.com/libp2p/go-libp2p/core/network"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// stream carries one exchange, counts its traffic, and tells the machine of its progress. One task has it at a time.
type stream struct {
	node     *core
	exchange *role.Exchange
	raw      network.Stream
	counter  *counter
	// untold is the bytes moved since the machine last heard.
	untold int
	// reset ends its context, which resets it unless keep was called before.
	reset context.CancelFunc
	keep  func() bool
}

func (n *core) newStream(x *role.Exchange) (*stream, context.Context) {
	ctx, reset := context.WithCancel(n.ctx)
	return &stream{node: n, exchange: x, reset: reset}, ctx
}

func (s *stream) begin(ctx context.Context, raw network.Stream) {
	s.raw = raw
	s.keep = context.AfterFunc(ctx, func() { _ = raw.Reset() })
	s.counter = &counter{}
	if protocol := s.exchange.Protocol; !protocol.IsBribe() {
		s.counter = s.node.traffic.of(protocol)
	}
}

func (n *core) startStreams() {
	for _, protocol := range n.machine.Protocols() {
		n.host.SetStreamHandler(protocol.ID(), func(raw network.Stream) {
			x := &role.Exchange{Peer: raw.Conn().RemotePeer(), Protocol: protocol}
			s, ctx := n.newStream(x)
			s.begin(ctx, raw)
			n.work(n.keepFirst(n.stepOn(func() role.Input {
				n.streams[x] = s
				return role.Accept{Exchange: x}
			})))
		})
	}
}

func (d driver) Open(x *role.Exchange) {
	s, ctx := d.newStream(x)
	d.streams[x] = s
	d.do(func() role.Input {
		raw, err := d.host.NewStream(network.WithNoDial(ctx, "links are kept apart from requests"), x.Peer, x.Protocol.ID())
		if err == nil {
			s.begin(ctx, raw)
		}
		return role.Done{Exchange: x, Err: err}
	})
}

func (d driver) Send(x *role.Exchange, m proto.Message) {
	s := d.streams[x]
	d.do(func() role.Input {
		size, err := wire.Write(s, m)
		d.traffic.wrote(x.Peer, s.counter, int64(size))
		return role.Done{Exchange: x, Size: size, Err: err}
	})
}

func (d driver) Receive(x *role.Exchange, into proto.Message, limit int, memory *wire.Lease) {
	s := d.streams[x]
	d.do(func() role.Input {
		size, err := wire.ReadInto(s, into, limit, memory.Take)
		if err != nil {
			return role.Done{Exchange: x, Err: err}
		}
		return role.Done{Exchange: x, Message: into, Size: size}
	})
}

func (d driver) Close(x *role.Exchange, reset bool) {
	s := d.streams[x]
	delete(d.streams, x)
	if reset {
		s.reset()
		return
	}
	d.do(func() role.Input {
		_ = s.raw.Close()
		s.keep()
		s.reset()
		return nil
	})
}

func (d driver) Tally(x *role.Exchange, _, size int, duplicate bool) {
	if duplicate {
		c := d.streams[x].counter
		c.duplicates.Add(1)
		c.duplicateBytes.Add(int64(size))
	}
}

// Read counts bytes as they come, so also those of a reply that is given up.
func (s *stream) Read(b []byte) (int, error) {
	size, err := s.raw.Read(b)
	s.counter.received.Add(int64(size))
	s.moved(size, true)
	return size, err
}

func (s *stream) Write(b []byte) (written int, err error) {
	// Large enough that few frames are left part full.
	const piece = 4 * role.ProgressBytes
	for size := 0; written < len(b) && err == nil; written += size {
		size, err = s.raw.Write(b[written:min(written+piece, len(b))])
		s.moved(size, false)
	}
	return written, err
}

func (s *stream) moved(bytes int, read bool) {
	s.untold += bytes
	if s.untold >= role.ProgressBytes {
		s.untold = 0
		s.node.give(role.Moved{Exchange: s.exchange, Read: read})
	}
}
