package role

import (
	"errors"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
)

// slot is what a node knows of one slot. Its scope ends when it is forgotten.
type slot struct {
	scope
	header *chain.Header // the first that was seen
	seen   time.Time
	origin origin
	// outOfOrder says that it came before earlier slots, or after a later one.
	outOfOrder bool
	// passed says that a header which was carried has since come by gossip.
	passed  bool
	expired time.Time // when it left the history

	proof *fraudproof.Proof
	// verdicts are all that the node has reached, and told is the last that is stored.
	verdicts []event.Event
	told     event.Verdict
	// approval is zero until the block has passed the node's own checks.
	approval approval
	// skipped says that it had left the history before the node could begin on it.
	skipped bool

	// entry is nil until an inventory has listed it.
	entry *wire.Held
	// routed is nil until the route has heard of the block.
	routed *routedBlock
	// cells is nil until the node gossips them.
	cells *blockCells
	// Each role keeps one of these.
	held   *lightBlock
	block  *fullBlock
	server Server
	beacon []byte
}

// late reports whether the node was not listening when the block was announced.
func (s *slot) late() bool { return s.origin != gossiped && s.origin != told && s.origin != carried }

func (s *slot) verdict() event.Event {
	if len(s.verdicts) == 0 {
		return event.Event{}
	}
	return s.verdicts[len(s.verdicts)-1]
}

// origin is how a header or proof reached the node.
type origin int

const (
	gossiped origin = iota
	told            // pushed on a stream, or made here
	carried         // with a group, or with cells
	synced          // fetched after the fact
	restored        // from the store
	aside           // not in the table: a cited ancestor, or a second header of the producer's
)

// errEarly alone is not the sender's fault: clocks differ.
var errEarly = errors.New("its slot lies in the future")

func invalid(err error) error { return fmt.Errorf("%w: %w", wire.ErrInvalid, err) }

// checkClock refuses a slot that cannot exist yet. It would push real ones out of the history.
func (n *Node) checkClock(header *chain.Header) error {
	const beyondAnySkew = 24 * time.Hour
	switch {
	case header.Slot() > n.Chain.LatestSlot(n.now.Add(beyondAnySkew)):
		return invalid(errEarly)
	case header.Slot() > n.Chain.LatestSlot(n.now):
		return errEarly
	}
	return nil
}

func (n *Node) parseHeader(in *scope, encoded []byte, then func(*chain.Header, error)) {
	var header *chain.Header
	var err error
	n.run(in, "verify a header", func() { header, err = n.Chain.ParseHeader(encoded) }, func() {
		if err != nil {
			then(nil, invalid(err))
			return
		}
		then(header, n.checkClock(header))
	})
}

// takeHeader verifies a header, and says whether it was news. So does takeProof.
func (n *Node) takeHeader(in *scope, encoded []byte, from origin, then func(news bool, err error)) {
	n.parseHeader(in, encoded, func(header *chain.Header, err error) {
		if err != nil {
			then(false, err)
			return
		}
		then(n.takeParsed(header, from))
	})
}

func (n *Node) takeParsed(header *chain.Header, from origin) (bool, error) {
	s := n.table.slots[header.Slot()]
	if s == nil {
		return n.open(header, from) != nil, nil
	}
	if s.header.ID() == header.ID() {
		// Peers in the headers' mesh may share no group with the node.
		news := s.origin == carried && from == gossiped && !s.passed
		s.passed = s.passed || news
		return news, nil
	}
	// The proof travels in place of the second header.
	proof, err := fraudproof.NewEquivocation(s.header, header)
	if err == nil && n.convict(s, proof) {
		n.Driver.Publish(Proofs, proof.Bytes())
	}
	return false, err
}

func (n *Node) takeProof(in *scope, encoded []byte, from origin, then func(news bool, err error)) {
	var proof *fraudproof.Proof
	var err error
	n.run(in, "verify a proof", func() { proof, err = n.Memo.verifyProof(n.Chain, encoded) }, func() {
		if err != nil {
			then(false, invalid(err))
			return
		}
		then(n.takeVerified(proof, from))
	})
}

func (n *Node) takeVerified(proof *fraudproof.Proof, from origin) (bool, error) {
	header := proof.Header()
	if err := n.checkClock(header); err != nil {
		return false, err
	}
	s := n.table.slots[header.Slot()]
	if s == nil {
		s = n.open(header, from)
	}
	if s != nil {
		return n.convict(s, proof), nil
	}
	// Too old to keep or pass on, but it still overrides a verdict.
	if header.Slot() >= n.fromSlot {
		n.conduct.onProof(&slot{scope: scope{ended: true}, header: header}, proof)
	}
	return false, nil
}

// open starts a slot, or returns nil if it is too old.
func (n *Node) open(header *chain.Header, from origin) *slot {
	number := header.Slot()
	if number < n.firstSlot() {
		return nil
	}
	n.save(HeaderTable, number, header.Bytes(), nil)
	// An oracle node needs no header that it has no share of.
	if from != synced && number > n.nextSlot() && (n.publishesAll() || n.Tier == Hub) {
		n.requestSync()
	}
	if from != told && number > n.table.latest {
		n.deafness.noteHeader(n.now)
		n.noteNews(from)
	}
	return n.enter(header, from)
}

// enter is open for a header that is stored, or is sure to be before anything else.
func (n *Node) enter(header *chain.Header, from origin) *slot {
	s := n.insert(header, from)
	n.prune()
	n.emit(event.Event{Kind: event.HeaderSeen, Slot: header.Slot()})
	n.Logger.Debug("header", zap.Uint64("slot", header.Slot()), zap.Stringer("id", header.ID()))
	n.conduct.onSlot(s)
	n.consultMempool(s)
	return s
}

// convict keeps a proof if it is stronger than the one held.
func (n *Node) convict(s *slot, proof *fraudproof.Proof) bool {
	if proofRank(proof) <= proofRank(s.proof) {
		return false
	}
	n.save(ProofTable, s.header.Slot(), proof.Bytes(), nil)
	s.proof = proof
	n.conduct.onProof(s, proof)
	return true
}

func proofRank(p *fraudproof.Proof) uint32 {
	if p == nil {
		return 0
	}
	return event.Reason(p.Kind()).Rank()
}
