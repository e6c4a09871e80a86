package thin

import (
	"context"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/multiformats/go-multistream"

	"github.com/pcmtnet/pcmtnet/internal/net/framing"
)

// multistreamBuffer is what a real host gathers before it sends its proposal.
const multistreamBuffer = 4096

// NewStream opens a stream without a protocol, which the peer resets.
func (c *conn) NewStream(context.Context) (network.Stream, error) {
	s, err := c.open("", nil)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// propose opens a stream, and waits for the peer's choice unless that is known.
func (c *conn) propose(ctx context.Context, ids []protocol.ID) (*stream, error) {
	if len(ids) == 0 {
		return nil, multistream.ErrNoProtocols
	}
	c.mu.Lock()
	known := slices.IndexFunc(ids, func(id protocol.ID) bool { return slices.Contains(c.offered, id) })
	c.mu.Unlock()
	if known >= 0 {
		return c.open(ids[known], ids[known:known+1])
	}
	s, err := c.open("", ids)
	if err != nil {
		return nil, err
	}
	keep := context.AfterFunc(ctx, func() { _ = s.Reset() })
	c.mu.Lock()
	for s.protocol == "" && s.readErr == nil {
		s.changed.Wait()
	}
	agreed, err := s.protocol != "", s.readErr
	c.mu.Unlock()
	switch {
	case !keep():
		return nil, ctx.Err()
	case !agreed:
		_ = s.Reset()
		return nil, err
	}
	return s, nil
}

func (c *conn) open(known protocol.ID, proposals []protocol.ID) (*stream, error) {
	proposal := framing.Proposal(proposals...)
	near := newStreams(c, proposal)
	if known != "" {
		near.protocol, near.firstWrite = known, max(0, multistreamBuffer-proposal)
	}
	c.mu.Lock()
	err := c.list(near)
	c.mu.Unlock()
	if err != nil {
		return nil, err
	}
	c.line.Send(&opening{near.far, proposals, known == ""}, framing.Overhead+proposal)
	return near, nil
}

// list counts a stream among the connection's, if there is room.
func (c *conn) list(s *stream) error {
	switch {
	case c.IsClosed():
		return errConnClosed
	case s.direction == network.DirInbound && c.inbound >= c.host.InboundStreams,
		s.direction == network.DirOutbound && len(c.streams)-c.inbound >= c.host.OutboundStreams:
		return network.ErrResourceLimitExceeded
	case s.direction == network.DirInbound:
		c.inbound++
	}
	c.streams = append(c.streams, s)
	s.place, s.opened = len(c.streams), time.Now()
	s.window = framing.NewWindow(0, framing.FirstWindow-s.credit)
	return nil
}

func (c *conn) unlist(s *stream) {
	if s.place == 0 {
		return
	}
	last := len(c.streams) - 1
	c.streams[last].place, c.streams[s.place-1] = s.place, c.streams[last]
	c.streams[last], s.place = nil, 0
	if c.streams = c.streams[:last]; s.direction == network.DirInbound {
		c.inbound--
	}
}

// opening brings a new stream to the end that did not open it.
type opening struct {
	to        *stream
	proposals []protocol.ID
	// waiting says that the opener does not know which will be chosen.
	waiting bool
}

func (o *opening) Arrive() {
	s := o.to
	s.conn.mu.Lock()
	defer s.conn.mu.Unlock()
	if err := s.conn.list(s); err == nil {
		go o.serve()
	} else if s.fail(err); !s.conn.IsClosed() {
		go s.sendReset(&network.StreamError{Remote: true, ErrorCode: network.StreamResourceLimitExceeded})
	}
}

func (o *opening) serve() {
	s := o.to
	id, handle := s.conn.host.mux.find(o.proposals)
	if handle == nil {
		s.reset(network.ErrReset, multistream.ErrNotSupported[protocol.ID]{Protos: o.proposals})
		return
	}
	s.conn.mu.Lock()
	s.protocol = id
	s.conn.mu.Unlock()
	// The answer is left out where it takes no time and nobody waits for it, which saves a packet on most streams.
	if o.waiting || s.conn.line.Limited() {
		s.sendSized(frame{chosen: id}, framing.Acceptance(id))
	}
	handle(s)
}
