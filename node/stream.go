package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// stream is one exchange with a peer, with its traffic counted.
type stream struct {
	raw      io.ReadWriter
	conn     network.Conn
	peer     peer.ID
	traffic  *traffic
	counter  *counter
	received int
	// lease, if set, supplies the memory for what is received.
	lease *bufferLease
}

func (s *stream) send(m proto.Message) error {
	_, err := s.sendCounted(m)
	return err
}

func (s *stream) sendCounted(m proto.Message) (int, error) {
	size, err := wire.Write(s.raw, m)
	s.traffic.wrote(s.peer, s.counter, int64(size))
	return size, err
}

func (s *stream) receive(m proto.Message, limit int) error {
	size, err := wire.ReadInto(s, m, limit, s.lease.take)
	s.received += size
	return err
}

// Read counts bytes as they come, so also those of a reply that is given up.
func (s *stream) Read(b []byte) (int, error) {
	size, err := s.raw.Read(b)
	s.counter.received.Add(int64(size))
	return size, err
}

// receiveSymbols reads a block id and a list of symbol numbers below limit.
func (s *stream) receiveSymbols(limit int) (chain.Hash, []int, error) {
	var m wire.Symbols
	if err := s.receive(&m, wire.SymbolsLimit(limit)); err != nil {
		return chain.Hash{}, nil, err
	}
	// The time for an answer runs from the end of the request, however slowly that came.
	if w, ok := s.raw.(watched); ok {
		w.progress.restart()
	}
	if len(m.Block) != len(chain.Hash{}) {
		return chain.Hash{}, nil, fmt.Errorf("%w: a block id of %d bytes", wire.ErrInvalid, len(m.Block))
	}
	symbols, err := wire.Unpack(m.Numbers, limit)
	return chain.Hash(m.Block), symbols, err
}

func (s *stream) sendSymbols(block chain.Hash, symbols []int) error {
	return s.send(&wire.Symbols{Block: block[:], Numbers: wire.Pack(symbols)})
}

// handle serves a protocol until the node closes.
func (n *core) handle(protocol wire.Protocol, serve func(context.Context, *stream) error) {
	n.host.SetStreamHandler(protocol.ID(), func(raw network.Stream) {
		if !n.enter() {
			_ = raw.Reset()
			return
		}
		defer n.running.Done()
		if !n.admit(raw.Conn().RemotePeer(), 1) {
			_ = raw.Reset()
			return
		}
		ctx, cancel := withProgress(n.ctx, n.exchangeTimeout())
		defer cancel()
		_ = n.converse(ctx, protocol, raw, func(s *stream) error { return serve(ctx, s) })
	})
}

// exchangeTimeout ends an exchange that a peer leaves hanging, or that has no answer. Full nodes still
// take symbols after the light nodes' deadline, so it is longer than that.
func (n *core) exchangeTimeout() time.Duration { return 2 * n.timing.SampleTimeout }

// transferTimeout ends a large reply that stands still. It is long, since on a crowded
// link a second try would only queue the same bytes behind the first.
func (n *core) transferTimeout() time.Duration { return 64 * n.timing.SampleTimeout }

// ask runs an exchange with a connected peer.
func (n *core) ask(ctx context.Context, id peer.ID, protocol wire.Protocol, talk func(*stream) error) error {
	account := n.guard.account(id)
	account.asking.Add(1)
	defer account.asking.Add(-1)
	n.watchLink(id)
	// Waiting for a block must not hold up requests for others.
	if protocol != wire.Await {
		if err := account.requests.Acquire(ctx, 1); err != nil {
			return err
		}
		defer account.requests.Release(1)
	}
	raw, err := n.host.NewStream(network.WithNoDial(ctx, "links are kept apart from requests"), id, protocol.ID())
	if err != nil {
		return err
	}
	return n.converse(ctx, protocol, raw, talk)
}

// insist repeats an exchange until the peer answers or the context ends.
func (n *core) insist(ctx context.Context, id peer.ID, protocol wire.Protocol, talk func(*stream) error) error {
	return n.retry(ctx, id, func() error { return n.ask(ctx, id, protocol, talk) })
}

// retry tells a broken link, which is worth another try, from an answer, good or bad, and from what the host cannot do.
func (n *core) retry(ctx context.Context, id peer.ID, try func() error) error {
	for began := time.Now(); ; {
		err := try()
		if err == nil || errors.Is(err, wire.ErrInvalid) || errors.Is(err, errors.ErrUnsupported) {
			return err
		}
		pause := wire.RetryPause(n.patience(id), time.Since(began))
		if !n.isConnected(id) {
			pause = min(pause, n.relinkPause()) // such a try costs the peer nothing
		}
		if !wait.Sleep(ctx, pause) {
			return err
		}
	}
}

func (n *core) converse(ctx context.Context, protocol wire.Protocol, raw network.Stream, talk func(*stream) error) error {
	defer context.AfterFunc(ctx, func() { _ = raw.Reset() })()
	s := &stream{raw: raw, conn: raw.Conn(), peer: raw.Conn().RemotePeer(), traffic: &n.traffic, counter: n.traffic.of(protocol)}
	if p, ok := ctx.(*progress); ok {
		s.raw = watched{raw, p, n.transferTimeout()}
	}
	if err := talk(s); err != nil {
		// An oracle node that serves junk for one block may hold the only copy of another's share.
		if protocol != wire.Fetch || !n.route.holdsShares(s.peer) {
			n.blame(s.peer, err)
		}
		_ = raw.Reset()
		return err
	}
	_ = raw.Close()
	return nil
}

// requestSymbols asks a peer for symbols and hands those it sends to add. It
// returns the size of the reply, which is 0 if none came.
func (n *core) requestSymbols(ctx context.Context, id peer.ID, protocol wire.Protocol, block chain.Hash,
	symbols []int, memory *bufferLease, add func([]int, []byte) error,
) (size int, err error) {
	err = n.ask(ctx, id, protocol, func(s *stream) error {
		s.lease = memory
		defer func() { size = s.received }()
		if err := s.sendSymbols(block, symbols); err != nil {
			return err
		}
		return n.receiveBatch(s, symbols, add)
	})
	return size, err
}

func (n *core) receiveBatch(s *stream, asked []int, add func([]int, []byte) error) error {
	var batch wire.Batch
	if err := s.receive(&batch, wire.BatchLimit(n.scheme, len(asked))); err != nil {
		return err
	}
	served, err := wire.Subset(batch.Numbers, asked)
	if err != nil || len(served) == 0 {
		return err
	}
	if err := add(served, batch.Data); err != nil {
		return fmt.Errorf("%w: %w", wire.ErrInvalid, err)
	}
	return nil
}
