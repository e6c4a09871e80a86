package node

import (
	"context"
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Server answers requests for the symbols of one block. It is called concurrently.
// One that wraps another must not keep that one's Batch after it has returned.
type Server func(context.Context, Request) (Reply, error)

// Request asks for symbols, in ascending order.
type Request struct {
	// Peer is empty where the producer asks for a group to publish, on the route custody.
	Peer    peer.ID
	Symbols []int
	// Full says that a full node is fetching, not a light node sampling.
	Full bool

	// memory, if set, lasts until the reply is sent.
	memory *bufferLease
}

// Reply holds the symbols served, in ascending order, and their batch.
type Reply struct {
	Symbols []int
	Batch   []byte
}

// NewServer returns the honest Server: it serves whatever the source has.
func NewServer(s scheme.Scheme, source scheme.Source) Server {
	part := wire.PartSymbols(s)
	return func(_ context.Context, request Request) (Reply, error) {
		var reply Reply
		for _, symbol := range request.Symbols {
			if source.Has(symbol) && (!request.Full || len(reply.Symbols) < part) {
				reply.Symbols = append(reply.Symbols, symbol)
			}
		}
		if len(reply.Symbols) == 0 {
			return reply, nil
		}
		var err error
		reply.Batch, err = request.memory.batch(s, source, reply.Symbols)
		return reply, err
	}
}

var errNoBlock = errors.New("the block is not here")

// serveSymbols answers samples and fetches. A block without a server gets no
// reply rather than an empty one, which would be a refusal and not be retried.
func (n *core) serveSymbols(find func(block chain.Hash, full bool) Server) {
	total := scheme.Symbols(n.scheme)
	serve := func(ctx context.Context, s *stream, limit int, full bool) error {
		block, symbols, err := s.receiveSymbols(limit)
		if err != nil {
			return err
		}
		account := n.guard.account(s.peer)
		answered := false
		if !full {
			withdraw, admitted := n.guard.admitDraw(account, s.conn.ID(), block, maxDraws)
			if !admitted {
				return errRepeat
			}
			// Light nodes insist with the producer until it answers. They ask a full node only once it has the block.
			defer func() {
				if !answered && !n.tier.listens() {
					withdraw()
				}
			}()
		}
		server := find(block, full)
		if server == nil {
			return errNoBlock
		}
		release, err := n.reserve(ctx, account, len(symbols))
		if err != nil {
			return err
		}
		defer release()
		var memory bufferLease
		defer memory.hold()()
		reply, err := server(ctx, Request{Peer: s.peer, Symbols: symbols, Full: full, memory: &memory})
		if err != nil {
			return err
		}
		answered = true
		account.allowance.ReserveN(time.Now(), wholeBlockCost*len(reply.Symbols)/total)
		return s.send(&wire.Batch{Numbers: wire.Pack(reply.Symbols), Data: reply.Batch})
	}
	n.handle(wire.Sample, func(ctx context.Context, s *stream) error {
		return serve(ctx, s, scheme.Base(n.scheme).N, false)
	})
	n.handle(wire.Fetch, func(ctx context.Context, s *stream) error { return serve(ctx, s, total, true) })
}
