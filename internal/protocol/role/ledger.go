package role

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/route"
)

// Ledger draws one beacon per slot, records a root only with a certificate, and revokes it on a fraud proof from an oracle node.
type Ledger struct {
	*Node
	key    ed25519.PrivateKey
	random func(slot uint64) [committee.BeaconSize]byte
}

// NewLedger makes a ledger.
func NewLedger(cfg Config, key ed25519.PrivateKey, beacon func(slot uint64) [committee.BeaconSize]byte) (l *Ledger, err error) {
	l = &Ledger{key: key, random: beacon}
	l.Node, err = newNode(cfg, l, Source)
	switch {
	case err != nil:
		return nil, err
	case l.side == nil:
		return nil, errNoOracle
	case !l.holdsKey(key) || l.Self != l.publisher:
		return nil, errors.New("the ledger and its host must have the key that the genesis names")
	}
	l.handle(wire.Register, l.serveRegister)
	l.handle(wire.Certify, l.serveCertify)
	l.handle(wire.Tell, l.serveProof)
	return l, l.startRoute(route.Producer)
}

func recorded(v event.Verdict) bool { return v == event.Committed || v == event.Revoked }

// shares lets full nodes learn only of blocks that were recorded.
func (*Ledger) shares(s *slot) bool { return recorded(s.told) }

func (l *Ledger) onSlot(s *slot) {
	if len(s.verdicts) > 0 {
		return
	}
	if l.now.After(l.deadline(s)) {
		l.decide(s, event.Event{Verdict: event.Refused})
		return
	}
	// A certificate that comes just at the deadline meets it. A tie would go either way.
	l.after(&s.scope, "the deadline", l.deadline(s).Sub(l.now)+time.Nanosecond, func() { l.onSlot(s) })
}

// deadline is when a slot's certificate must be in.
func (l *Ledger) deadline(s *slot) time.Time {
	if woke := l.Woke(); woke.After(s.seen) {
		return woke.Add(l.timing.SampleTimeout)
	}
	return s.seen.Add(l.timing.SampleTimeout)
}

func (l *Ledger) onProof(s *slot, proof *fraudproof.Proof) {
	verdict := event.Refused
	if recorded(s.verdict().Verdict) {
		verdict = event.Revoked
	}
	l.decide(s, event.Event{Verdict: verdict, Reason: event.Reason(proof.Kind())})
}

// serveRegister gives a header its beacon. A slot takes one header and keeps its
// beacon, so the producer cannot try again for an assignment that suits it.
func (l *Ledger) serveRegister(x *Exchange) {
	l.receiveTicket(x, func(header *chain.Header, _ []byte) {
		s := l.openTicket(header)
		if s == nil {
			x.send(&wire.Ticket{}, x.close)
			return
		}
		l.load(DrawTable, header.Slot(), func(stored []byte) {
			if s.beacon == nil {
				s.beacon = stored
			}
			if s.beacon == nil {
				s.beacon = committee.SignBeacon(l.key, header.ID(), l.random(header.Slot()))
				l.save(DrawTable, header.Slot(), s.beacon, nil)
			}
			l.stored(func() { x.send(&wire.Ticket{Beacon: s.beacon}, x.close) })
		})
	})
}

func (l *Ledger) serveCertify(x *Exchange) {
	receive(x, &wire.Certificate{}, wire.CertificateLimit(len(l.side.Nodes)), func(c *wire.Certificate) {
		if x.Peer != l.producer || len(c.Block) != len(chain.Hash{}) {
			x.finish(fmt.Errorf("%w: not a certificate of the producer's", wire.ErrInvalid))
			return
		}
		s := l.table.holding(c.Slot, chain.Hash(c.Block))
		certifies := false
		l.run(l.life, "verify a certificate", func() { certifies = s != nil && l.side.Certifies(s.header.ID(), c.Votes) }, func() {
			committed := certifies && l.commit(s)
			l.stored(func() { x.send(&wire.Receipt{Committed: committed}, x.close) })
		})
	})
}

// commit reports whether the block stands recorded. A refusal is for good.
func (l *Ledger) commit(s *slot) bool {
	if len(s.verdicts) == 0 && !l.now.After(l.deadline(s)) {
		l.decide(s, event.Event{Verdict: event.Committed})
		l.stored(func() { l.Driver.Publish(Headers, s.header.Bytes()) })
	}
	return s.verdict().Verdict == event.Committed
}

func (l *Ledger) serveProof(x *Exchange) {
	receive(x, &wire.Item{}, fraudproof.MaxSize(l.Chain)+wire.Slack, func(item *wire.Item) {
		if !l.side.holdsShares(x.Peer) {
			x.finish(fmt.Errorf("%w: the ledger hears only oracle nodes", wire.ErrInvalid))
			return
		}
		l.takeProof(l.life, item.GetProof(), told, func(_ bool, err error) {
			if err != nil {
				x.finish(err)
				return
			}
			l.stored(func() { x.send(&wire.Receipt{}, x.close) })
		})
	})
}
