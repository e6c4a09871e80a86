package role

import (
	"crypto/ed25519"
	"errors"
	"slices"

	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Oracle is a member of a side chain's committee. It keeps its share of each
// block, votes for it, serves it to full nodes, and passes proofs on to the ledger.
type Oracle struct {
	*Node
	key    ed25519.PrivateKey
	number int
}

// NewOracle makes an oracle node.
func NewOracle(cfg Config, key ed25519.PrivateKey) (o *Oracle, err error) {
	o = &Oracle{key: key}
	o.Node, err = newNode(cfg, o, Leaf)
	switch {
	case err != nil:
		return nil, err
	case o.side == nil:
		return nil, errNoOracle
	case cfg.Store == nil:
		return nil, errors.New("an oracle node needs a Store")
	case !o.holdsKey(key):
		return nil, errors.New("an oracle node and its host must have the same key")
	}
	o.number = slices.IndexFunc(o.side.Nodes, func(k ed25519.PublicKey) bool { return k.Equal(key.Public()) })
	if o.number < 0 {
		return nil, errors.New("the key is not that of any oracle node in the genesis")
	}
	o.handle(wire.Disperse, func(x *Exchange) {
		o.receiveTicket(x, func(header *chain.Header, beacon []byte) { o.takeShare(x, header, beacon) })
	})
	o.serveSymbols(everySlot)
	return o, o.startRoute(route.Light)
}

func everySlot(*slot, bool) bool { return true }

// shares leaves out headers, since the ledger may yet refuse them.
func (*Oracle) shares(s *slot) bool { return s.proof != nil }

// onProof keeps trying the ledger for as long as the slot is kept.
func (o *Oracle) onProof(s *slot, proof *fraudproof.Proof) {
	o.insist(&s.scope, o.publisher, wire.Tell, func(x *Exchange) {
		converse(x, ProofItem(proof.Bytes()), &wire.Receipt{}, wire.Slack, func(*wire.Receipt) { x.close() })
	}, nil)
}

func (o *Oracle) receiveShare(x *Exchange, then func(*wire.Batch)) {
	receive(x, &wire.Batch{}, wire.BatchLimit(o.scheme, o.side.Symbols), then)
}

// takeShare verifies a share, stores it, and only then votes.
func (o *Oracle) takeShare(x *Exchange, header *chain.Header, beacon []byte) {
	s := o.openTicket(header)
	o.receiveShare(x, func(share *wire.Batch) {
		o.checkShare(&x.scope, s, beacon, share, func(err error) {
			if err != nil {
				o.Logger.Info("no vote", zap.Uint64("slot", header.Slot()), zap.Error(err))
				x.send(&wire.Vote{}, x.close)
				return
			}
			o.saveMessage(BlockTable, header.Slot(), share, nil)
			o.decide(s, event.Event{Verdict: event.Voted})
			o.stored(func() { o.vote(x, header) })
		})
	})
}

func (o *Oracle) vote(x *Exchange, header *chain.Header) {
	x.send(&wire.Vote{Node: uint32(o.number), Signature: committee.SignVote(o.key, header.ID())}, x.close)
}

func (o *Oracle) checkShare(in *scope, s *slot, beacon []byte, share *wire.Batch, then func(error)) {
	if s == nil || s.proof != nil {
		then(errors.New("the slot is too old, has another header, or is proven fraudulent"))
		return
	}
	var assigned []int
	var err error
	o.run(in, "assign a share", func() {
		var value []byte
		if value, err = o.side.OpenBeacon(s.header.ID(), beacon); err == nil {
			assigned = committee.Assignment(o.side.Plan, value, s.header.Slot(), o.number)
		}
	}, func() {
		if err == nil && !slices.Equal(share.Numbers, wire.Pack(assigned)) {
			err = errors.New("the symbols are not all those of this node")
		}
		if err != nil {
			then(err)
			return
		}
		o.verify(in, len(assigned), func() error {
			_, err := o.newPool(s.header, assigned, share.Data)
			return err
		}, then)
	})
}

// answer reads the share from the store each time, so that memory holds none.
func (o *Oracle) answer(in *scope, s *slot, request Request, then func(Reply, error)) {
	o.load(BlockTable, s.header.Slot(), func(encoded []byte) {
		if encoded == nil {
			o.Node.answer(in, s, request, then)
			return
		}
		var reply Reply
		var damage, err error
		o.run(in, "encode symbols", func() {
			var pool scheme.Pool
			if pool, damage = o.openShare(s.header, encoded); damage == nil {
				reply, err = Answer(o.scheme, pool, request)
			}
		}, func() {
			if o.checkStore(damage) {
				then(reply, err)
			}
		})
	})
}

func (o *Oracle) openShare(header *chain.Header, encoded []byte) (scheme.Pool, error) {
	var share wire.Batch
	if err := proto.Unmarshal(encoded, &share); err != nil {
		return nil, err
	}
	positions, err := wire.Unpack(share.Numbers, o.side.Plan.Positions)
	if err != nil {
		return nil, err
	}
	return o.newPool(header, positions, share.Data)
}
