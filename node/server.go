package node

import (
	"context"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Server answers requests for the symbols of one block. It is called concurrently.
// One that wraps another must not keep that one's Batch after it has returned.
type Server func(context.Context, Request) (Reply, error)

// Request asks for symbols, in ascending order.
type Request struct {
	// Peer is empty where the producer asks for what its route is to spread, such as a group.
	Peer    peer.ID
	Symbols []int
	// Full says that a full node is fetching, not a light node sampling.
	Full bool

	// memory, if set, lasts until the reply is sent.
	memory *wire.Lease
}

// Reply holds the symbols served, in ascending order, and their batch.
type Reply struct {
	Symbols []int
	Batch   []byte
}

// NewServer returns the honest Server: it serves whatever the source has.
func NewServer(s scheme.Scheme, source scheme.Source) Server {
	return func(_ context.Context, r Request) (Reply, error) {
		reply, err := role.Answer(s, source, role.Request{Symbols: r.Symbols, Full: r.Full, Memory: r.memory})
		return Reply(reply), err
	}
}

// machineServer is a Server as a role.Server.
type machineServer Server

func (s Server) forMachine() role.Server {
	if s == nil {
		return nil
	}
	return machineServer(s)
}

func (s machineServer) Answer(ctx context.Context, r role.Request) (role.Reply, error) {
	reply, err := s(ctx, Request{Peer: r.Peer, Symbols: r.Symbols, Full: r.Full, memory: r.Memory})
	return role.Reply(reply), err
}
