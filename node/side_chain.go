package node

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// Oracle is a member of a side chain's committee. It keeps its share of each
// block, votes for it, serves it to full nodes, and passes proofs on to the ledger.
type Oracle struct{ *core }

// NewOracle starts an oracle node. The key is one of the genesis, and the host's.
// It needs a Store, since a vote promises that the share is kept.
func NewOracle(cfg Config, key ed25519.PrivateKey) (*Oracle, error) {
	n, _, err := start(cfg, func(c role.Config) (*role.Oracle, error) { return role.NewOracle(c, key) })
	if err != nil {
		return nil, err
	}
	return &Oracle{n}, nil
}

// Ledger stands in for the chain that a side chain trusts. It is one process, and
// no consensus protocol. It draws one beacon per slot, records a root only with a
// certificate, and revokes it on a fraud proof from an oracle node.
type Ledger struct{ *core }

// LedgerConfig is what a ledger needs besides its Config.
type LedgerConfig struct {
	// Key is the ledger's in the genesis, and the host's.
	Key ed25519.PrivateKey
	// Beacon gives a slot's beacon. Nil means crypto/rand, the only safe choice
	// against a producer that is not part of the experiment.
	Beacon func(slot uint64) [32]byte
}

// NewLedger starts a ledger.
func NewLedger(cfg Config, ledger LedgerConfig) (*Ledger, error) {
	if ledger.Beacon == nil {
		ledger.Beacon = func(uint64) (value [32]byte) {
			_, _ = rand.Read(value[:]) // never fails
			return value
		}
	}
	n, _, err := start(cfg, func(c role.Config) (*role.Ledger, error) { return role.NewLedger(c, ledger.Key, ledger.Beacon) })
	if err != nil {
		return nil, err
	}
	return &Ledger{n}, nil
}

// A side chain's producer does not Announce a block. It calls Register, Disperse
// and Certify, and the ledger announces what it records.

// ErrRefused says that the ledger will not record a block.
var ErrRefused = role.ErrRefused

// Vote is an oracle node's signed word that it keeps its share of a block.
type Vote struct {
	Node      int
	Signature []byte
}

// Register gets a header's signed beacon from the ledger.
func (p *Producer) Register(ctx context.Context, header *chain.Header) (beacon []byte, err error) {
	return await(ctx, p.core, func(done func([]byte, error)) func() { return p.role.Register(header, done) })
}

// Disperse sends each oracle node what the server gives for its share, and nothing
// if the server fails. It returns the votes once they make a quorum, or no more can
// come in time. The remaining nodes still get their shares.
func (p *Producer) Disperse(ctx context.Context, header *chain.Header, beacon []byte, server Server) ([]Vote, error) {
	cast, err := await(ctx, p.core, func(done func([]*wire.Vote, error)) func() {
		p.role.Disperse(header, beacon, server.forMachine(), done)
		return nil
	})
	var votes []Vote
	for _, vote := range cast {
		votes = append(votes, Vote{Node: int(vote.Node), Signature: vote.Signature})
	}
	return votes, err
}

// Certify asks the ledger to record a block. It returns ErrRefused if the votes do not suffice.
func (p *Producer) Certify(ctx context.Context, header *chain.Header, votes []Vote) error {
	var cast []*wire.Vote
	for _, vote := range votes {
		cast = append(cast, &wire.Vote{Node: uint32(vote.Node), Signature: vote.Signature})
	}
	return p.awaitEnd(ctx, func(done func(error)) func() { return p.role.Certify(header, cast, done) })
}
