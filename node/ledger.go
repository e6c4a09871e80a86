package node

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/committee"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// Ledger stands in for the chain that a side chain trusts. It is one process, and
// no consensus protocol. It draws one beacon per slot, records a root only with a
// certificate, and revokes it on a fraud proof from an oracle node.
type Ledger struct {
	*core
	side   *sideChain
	key    ed25519.PrivateKey
	random func(slot uint64) [32]byte
}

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
	l := &Ledger{key: ledger.Key, random: ledger.Beacon}
	var err error
	if l.core, err = newCore(cfg, l, newSource); err != nil {
		return nil, err
	}
	if l.side, err = l.sideChain(); err != nil {
		return nil, err
	}
	if !l.holdsKey(l.key) || l.host.ID() != l.side.ledger {
		return nil, errors.New("the ledger and its host must have the key that the genesis names")
	}
	if l.random == nil {
		l.random = func(uint64) (value [32]byte) {
			_, _ = rand.Read(value[:]) // never fails
			return value
		}
	}
	// Full nodes learn only of blocks that were recorded.
	l.shares = func(s *slot) bool { return s.verdict().Verdict == Committed || s.verdict().Verdict == Revoked }
	l.handle(wire.Register, l.serveRegister)
	l.handle(wire.Certify, l.serveCertify)
	l.handle(wire.Tell, l.serveProof)
	if err := l.start(); err != nil {
		return nil, err
	}
	return l, nil
}

func (l *Ledger) onSlot(s *slot) {
	if len(s.verdicts) > 0 {
		return
	}
	l.spawn(func() {
		// A certificate that comes just at the deadline meets it. A tie would go either way.
		for wait.Sleep(s.ctx, time.Until(l.deadline(s))+time.Nanosecond) {
			if time.Now().After(l.deadline(s)) {
				l.decide(s, Event{Verdict: Refused})
				return
			}
		}
	})
}

// deadline is when a slot's certificate must be in.
func (l *Ledger) deadline(s *slot) time.Time {
	if woke := l.woke(); woke.After(s.seen) {
		return woke.Add(l.timing.SampleTimeout)
	}
	return s.seen.Add(l.timing.SampleTimeout)
}

func (l *Ledger) onProof(s *slot, proof *fraudproof.Proof) {
	verdict := Refused
	if l.shares(s) {
		verdict = Revoked
	}
	l.decideLocked(s, Event{Verdict: verdict, Reason: Reason(proof.Kind())})
}

// serveRegister gives a header its beacon. A slot takes one header and keeps its
// beacon, so the producer cannot try again for an assignment that suits it.
func (l *Ledger) serveRegister(_ context.Context, stream *stream) error {
	s, _, err := l.receiveTicket(stream)
	if err != nil {
		return err
	}
	var ticket wire.Ticket
	if s != nil {
		if ticket.Beacon, err = l.beacon(s); err != nil {
			return err
		}
	}
	return stream.send(&ticket)
}

func (l *Ledger) beacon(s *slot) ([]byte, error) {
	l.table.Lock()
	defer l.table.Unlock()
	number := s.header.Slot()
	beacon, err := l.store.Get(drawTable, number)
	if s.beacon != nil || !l.check(err) {
		return s.beacon, err
	}
	if beacon == nil {
		beacon = committee.SignBeacon(l.key, s.header.ID(), l.random(number))
		if !l.save(drawTable, number, beacon) {
			return nil, context.Cause(l.ctx)
		}
	}
	s.beacon = beacon
	return beacon, nil
}

func (l *Ledger) serveCertify(_ context.Context, stream *stream) error {
	var certificate wire.Certificate
	if err := stream.receive(&certificate, wire.CertificateLimit(len(l.side.Nodes))); err != nil {
		return err
	}
	if stream.peer != l.producer || len(certificate.Block) != len(chain.Hash{}) {
		return fmt.Errorf("%w: not a certificate of the producer's", wire.ErrInvalid)
	}
	s := l.slotOf(certificate.Slot, chain.Hash(certificate.Block))
	committed := s != nil && l.side.Certifies(s.header.ID(), certificate.Votes) && l.commit(s)
	return stream.send(&wire.Receipt{Committed: committed})
}

// commit reports whether the block stands recorded. A refusal is for good.
func (l *Ledger) commit(s *slot) bool {
	l.table.Lock()
	defer l.table.Unlock()
	if len(s.verdicts) == 0 && !time.Now().After(l.deadline(s)) {
		l.decideLocked(s, Event{Verdict: Committed})
		l.publish(wire.Headers, s.header.Bytes())
	}
	return s.verdict().Verdict == Committed
}

func (l *Ledger) serveProof(_ context.Context, s *stream) error {
	var item wire.Item
	if err := s.receive(&item, fraudproof.MaxSize(l.chain)+wire.Slack); err != nil {
		return err
	}
	if !l.side.holdsShares(s.peer) {
		return fmt.Errorf("%w: the ledger hears only oracle nodes", wire.ErrInvalid)
	}
	if _, err := l.takeProof(item.GetProof(), told); err != nil {
		return err
	}
	return s.send(&wire.Receipt{})
}
