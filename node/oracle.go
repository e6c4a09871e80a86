package node

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"

	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Oracle is a member of a side chain's committee. It keeps its share of each
// block, votes for it, serves it to full nodes, and passes proofs on to the ledger.
type Oracle struct {
	*core
	side   *sideChain
	key    ed25519.PrivateKey
	number int
}

// NewOracle starts an oracle node. The key is one of the genesis, and the host's.
// It needs a Store, since a vote promises that the share is kept.
func NewOracle(cfg Config, key ed25519.PrivateKey) (*Oracle, error) {
	o := &Oracle{key: key}
	var err error
	if o.core, err = newCore(cfg, o, newLeaf); err != nil {
		return nil, err
	}
	switch o.side, err = o.sideChain(); {
	case err != nil:
		return nil, err
	case cfg.Store == nil:
		return nil, errors.New("an oracle node needs a Store")
	case !o.holdsKey(key):
		return nil, errors.New("an oracle node and its host must have the same key")
	}
	if o.number = slices.IndexFunc(o.side.Nodes, func(k ed25519.PublicKey) bool { return k.Equal(key.Public()) }); o.number < 0 {
		return nil, errors.New("the key is not that of any oracle node in the genesis")
	}
	// It holds headers that the ledger may yet refuse.
	o.shares = func(s *slot) bool { return s.proof != nil }
	o.handle(wire.Disperse, o.serveDisperse)
	o.serveSymbols(o.server)
	if err := o.start(); err != nil {
		return nil, err
	}
	return o, nil
}

func (*Oracle) onSlot(*slot) {}

// onProof keeps trying the ledger for as long as the slot is kept.
func (o *Oracle) onProof(s *slot, proof *fraudproof.Proof) {
	if s.ctx == nil {
		return
	}
	o.spawn(func() {
		_ = o.insist(s.ctx, o.side.ledger, wire.Tell, func(stream *stream) error {
			if err := stream.send(&wire.Item{Kind: &wire.Item_Proof{Proof: proof.Bytes()}}); err != nil {
				return err
			}
			return stream.receive(&wire.Receipt{}, wire.Slack)
		})
	})
}

// serveDisperse verifies a share, stores it, and only then votes.
func (o *Oracle) serveDisperse(_ context.Context, stream *stream) error {
	s, beacon, err := o.receiveTicket(stream)
	if err != nil {
		return err
	}
	var share wire.Batch
	if err := stream.receive(&share, wire.BatchLimit(o.scheme, o.side.Symbols)); err != nil {
		return err
	}
	if err := o.checkShare(s, beacon, &share); err != nil {
		o.log.Info("no vote", zap.Error(err))
		return stream.send(&wire.Vote{})
	}
	encoded, err := proto.Marshal(&share)
	if !o.check(err) || !o.save(blockTable, s.header.Slot(), encoded) {
		return context.Cause(o.ctx)
	}
	o.decide(s, Event{Verdict: Voted})
	return stream.send(&wire.Vote{Node: uint32(o.number), Signature: committee.SignVote(o.key, s.header.ID())})
}

func (o *Oracle) checkShare(s *slot, beacon []byte, share *wire.Batch) error {
	if s == nil || closed(s.convicted) {
		return errors.New("the slot is too old, has another header, or is proven fraudulent")
	}
	value, err := o.side.OpenBeacon(s.header.ID(), beacon)
	if err == nil && !slices.Equal(share.Numbers, wire.Pack(committee.Assignment(o.side.Plan, value, s.header.Slot(), o.number))) {
		err = errors.New("the symbols are not all those of this node")
	}
	if err == nil {
		err = o.verify(len(share.Numbers), func() error {
			_, err := o.openShare(s.header, share)
			return err
		})
	}
	if err != nil {
		return fmt.Errorf("slot %d: %w", s.header.Slot(), err)
	}
	return nil
}

func (o *Oracle) openShare(header *chain.Header, share *wire.Batch) (scheme.Pool, error) {
	positions, err := wire.Unpack(share.Numbers, o.side.Plan.Positions)
	if err != nil {
		return nil, err
	}
	pool, err := o.scheme.NewPool(header.Root())
	if err != nil {
		return nil, err
	}
	return pool, pool.Add(positions, share.Data)
}

// server reads the share from the store each time, so that memory holds none.
func (o *Oracle) server(block chain.Hash, _ bool) Server {
	o.table.Lock()
	defer o.table.Unlock()
	s := o.table.find(block)
	if s == nil {
		return nil
	}
	return func(ctx context.Context, request Request) (Reply, error) {
		pool, err := o.loadShare(s.header)
		if !o.check(err) || pool == nil {
			return Reply{}, err
		}
		return NewServer(o.scheme, pool)(ctx, request)
	}
}

// loadShare returns nil if the node got none.
func (o *Oracle) loadShare(header *chain.Header) (scheme.Pool, error) {
	encoded, err := o.store.Get(blockTable, header.Slot())
	if encoded == nil {
		return nil, err
	}
	var share wire.Batch
	if err := proto.Unmarshal(encoded, &share); err != nil {
		return nil, err
	}
	return o.openShare(header, &share)
}
