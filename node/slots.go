package node

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// slot is what a node knows of one slot.
type slot struct {
	header *chain.Header // the first that was seen
	seen   time.Time
	origin origin
	// outOfOrder says that it came before earlier slots, or after a later one.
	outOfOrder bool
	// ctx ends when the slot is forgotten, and convicted closes with its first proof.
	ctx       context.Context
	forget    context.CancelFunc
	convicted chan struct{}
	// groups are held on the route custody.
	groups heldGroups

	// These change, under the table's lock.
	proof    *fraudproof.Proof
	verdicts []Event
	expired  time.Time // when it left the history
	beacon   []byte    // on a ledger
}

// late reports whether the node was not listening when the block was announced.
func (s *slot) late() bool { return s.origin != gossiped && s.origin != told }

// overtaken reports whether the node knows of a later slot.
func (n *core) overtaken(s *slot) bool {
	n.table.Lock()
	defer n.table.Unlock()
	return n.table.latest > s.header.Slot()
}

func (s *slot) verdict() Event {
	if len(s.verdicts) == 0 {
		return Event{}
	}
	return s.verdicts[len(s.verdicts)-1]
}

// origin is how a header or proof reached the node.
type origin int

const (
	gossiped origin = iota
	told            // pushed on a stream, or made here
	synced          // fetched after the fact
	restored        // from the store
	cited           // fetched for the sake of a descendant, and not in the table
)

// errEarly alone is not the sender's fault: clocks differ.
var errEarly = errors.New("its slot lies in the future")

// checkClock refuses a slot that cannot exist yet. It would push real ones out of the history.
func (n *core) checkClock(header *chain.Header) error {
	const beyondAnySkew = 24 * time.Hour
	switch now := time.Now(); {
	case header.Slot() > n.chain.LatestSlot(now.Add(beyondAnySkew)):
		return fmt.Errorf("%w: %w", wire.ErrInvalid, errEarly)
	case header.Slot() > n.chain.LatestSlot(now):
		return errEarly
	}
	return nil
}

// takeItem verifies a header or proof, and reports whether it was news.
func (n *core) takeItem(item *wire.Item, from origin) (bool, error) {
	if proof := item.GetProof(); proof != nil {
		return n.takeProof(proof, from)
	}
	return n.takeHeader(item.GetHeader(), from)
}

func (n *core) takeHeader(encoded []byte, from origin) (bool, error) {
	header, err := n.parseHeader(encoded)
	if err != nil {
		return false, err
	}
	return n.takeParsed(header, from)
}

func (n *core) parseHeader(encoded []byte) (*chain.Header, error) {
	header, err := n.chain.ParseHeader(encoded)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", wire.ErrInvalid, err)
	}
	return header, n.checkClock(header)
}

func (n *core) takeParsed(header *chain.Header, from origin) (bool, error) {
	n.table.Lock()
	defer n.table.Unlock()
	s := n.table.slots[header.Slot()]
	if s == nil {
		return n.open(header, from) != nil, nil
	}
	if s.header.ID() == header.ID() {
		return false, nil
	}
	// The proof travels in place of the second header.
	proof, err := fraudproof.NewEquivocation(s.header, header)
	if err == nil && n.convict(s, proof) {
		n.publish(wire.Proofs, proof.Bytes())
	}
	return false, err
}

func (n *core) takeProof(encoded []byte, from origin) (bool, error) {
	proof, err := fraudproof.Verify(n.chain, encoded)
	if err != nil {
		return false, fmt.Errorf("%w: %w", wire.ErrInvalid, err)
	}
	header := proof.Header()
	if err := n.checkClock(header); err != nil {
		return false, err
	}
	n.table.Lock()
	defer n.table.Unlock()
	s := n.table.slots[header.Slot()]
	if s == nil {
		s = n.open(header, from)
	}
	if s != nil {
		return n.convict(s, proof), nil
	}
	// Too old to keep or pass on, but it still overrides a verdict.
	if header.Slot() >= n.fromSlot {
		n.role.onProof(&slot{header: header}, proof)
	}
	return false, nil
}

// open starts a slot, or returns nil if it is too old. The table is locked.
func (n *core) open(header *chain.Header, from origin) *slot {
	number := header.Slot()
	if number < n.firstSlot() || !n.save(headerTable, number, header.Bytes()) {
		return nil
	}
	// An oracle node needs no header that it has no share of.
	if from != synced && number > n.nextSlot() && (n.route.publishesAll() || n.tier.relays()) {
		n.requestSync()
	}
	if from != told && number > n.table.latest {
		n.deafness.noteHeader()
		n.syncer.noteNews(from)
	}
	s := n.insert(header, from)
	n.prune()
	n.emit(Event{Kind: HeaderSeen, Slot: number})
	n.log.Debug("header", zap.Uint64("slot", number), zap.Stringer("id", header.ID()))
	n.role.onSlot(s)
	return s
}

func (n *core) newSlot(header *chain.Header, from origin) *slot {
	s := &slot{header: header, seen: time.Now(), origin: from, convicted: make(chan struct{})}
	s.ctx, s.forget = context.WithCancel(n.ctx)
	return s
}

func (n *core) insert(header *chain.Header, from origin) *slot {
	s := n.newSlot(header, from)
	s.outOfOrder = header.Slot() != n.nextSlot() && n.route.publishesAll()
	n.table.add(s)
	return s
}

// convict keeps a proof if it is stronger than the one held. The table is locked.
func (n *core) convict(s *slot, proof *fraudproof.Proof) bool {
	if proofRank(proof) <= proofRank(s.proof) || !n.save(proofTable, s.header.Slot(), proof.Bytes()) {
		return false
	}
	if s.proof == nil {
		close(s.convicted)
	}
	s.proof = proof
	n.role.onProof(s, proof)
	return true
}

// decide records and announces a verdict, unless a stronger one stands.
func (n *core) decide(s *slot, verdict Event) {
	n.table.Lock()
	defer n.table.Unlock()
	n.decideLocked(s, verdict)
}

func (n *core) decideLocked(s *slot, verdict Event) {
	verdict.Kind, verdict.Slot, verdict.At = Judged, s.header.Slot(), time.Now()
	if s.origin == cited || !verdict.Overrides(s.verdict()) {
		return
	}
	s.verdicts = append(s.verdicts, verdict)
	if _, stateless := n.store.(noStore); !stateless {
		encoded, err := json.Marshal(s.verdicts)
		if !n.check(err) || !n.save(verdictTable, verdict.Slot, encoded) {
			return
		}
	}
	n.table.latestVerdict = max(n.table.latestVerdict, verdict.Slot)
	n.logVerdict(verdict)
	n.emit(verdict)
}

func (n *core) verdictOn(s *slot) Event {
	n.table.Lock()
	defer n.table.Unlock()
	return s.verdict()
}

func (n *core) logVerdict(e Event) {
	fields := []zap.Field{zap.Uint64("slot", e.Slot)}
	if e.Reason != "" {
		fields = append(fields, zap.String("reason", string(e.Reason)))
	}
	if e.Layer != 0 {
		fields = append(fields, zap.Int("layer", e.Layer), zap.Int("missing", len(e.Missing)))
	}
	if e.SHA256 != "" {
		fields = append(fields, zap.String("sha256", e.SHA256))
	}
	n.log.Info(string(e.Verdict), fields...)
}
