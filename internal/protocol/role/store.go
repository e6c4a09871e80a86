package role

import (
	"cmp"
	"encoding/json"
	"fmt"

	"google.golang.org/protobuf/proto"

	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/protocol/event"
)

// Store is node.Store. Only Start and jobs call it.
type Store interface {
	Put(table string, slot uint64, value []byte) error
	Get(table string, slot uint64) ([]byte, error)
	Each(table string, visit func(slot uint64, value []byte) error) error
	Prune(before uint64) error
}

// SparseStore is node.SparseStore.
type SparseStore interface {
	PruneExcept(before uint64, kept []uint64) error
}

// The tables of a Store.
const (
	HeaderTable  = "header"
	ProofTable   = "proof"
	VerdictTable = "verdict"
	DrawTable    = "draw"
	BlockTable   = "block"
	// These are only for a genesis with a retry, or with Follow.
	RetriedTable  = "retried"
	OutsetTable   = "outset"
	AcceptedTable = "accepted"
)

// storing does a node's work on the store one piece after another, so that what survives a crash is a beginning of it.
type storing struct{ queue []storeWork }

type storeWork struct {
	name string
	// work is nil for what only waits its turn.
	work func() error
	then func()
}

// useStore stops the node if its store fails: acting on what a restart would forget could mean a second
// draw or a second signature. Without a store it skips the work. then may be nil.
func (n *Node) useStore(name string, work func() error, then func()) {
	if n.Store == nil {
		work = nil
	}
	n.storing.queue = append(n.storing.queue, storeWork{name, work, then})
	if len(n.storing.queue) == 1 {
		n.storeNext()
	}
}

func (n *Node) storeNext() {
	s := &n.storing
	for len(s.queue) > 0 && s.queue[0].work == nil {
		n.endStoreWork()
	}
	if len(s.queue) == 0 {
		return
	}
	var err error
	next := s.queue[0]
	n.run(n.life, next.name, func() { err = next.work() }, func() {
		if n.checkStore(err) {
			n.endStoreWork()
			n.storeNext()
		}
	})
}

func (n *Node) endStoreWork() {
	s := &n.storing
	if then := s.queue[0].then; then != nil {
		n.soon(n.life, then)
	}
	s.queue[0] = storeWork{}
	s.queue = s.queue[1:]
}

func (n *Node) checkStore(err error) bool {
	if err != nil {
		n.fail(fmt.Errorf("the store failed: %w", err))
	}
	return err == nil
}

// stored calls then once all that the node has saved so far would survive a crash.
func (n *Node) stored(then func()) { n.useStore("", nil, then) }

func (n *Node) save(table string, slot uint64, value []byte, then func()) {
	n.useStore("store the "+table, func() error { return n.Store.Put(table, slot, value) }, then)
}

func (n *Node) saveMessage(table string, slot uint64, m proto.Message, then func()) {
	n.useStore("store the "+table, func() error {
		encoded, err := proto.Marshal(m)
		if err != nil {
			return err
		}
		return n.Store.Put(table, slot, encoded)
	}, then)
}

func saveJSON[T any](n *Node, table string, slot uint64, value T, then func()) {
	n.useStore("store the "+table, func() error {
		encoded, err := json.Marshal(value)
		if err != nil {
			return err
		}
		return n.Store.Put(table, slot, encoded)
	}, then)
}

// load gives nil for a value that is absent.
func (n *Node) load(table string, slot uint64, then func([]byte)) {
	var value []byte
	n.useStore("load the "+table, func() (err error) {
		value, err = n.Store.Get(table, slot)
		return err
	}, func() { then(value) })
}

// emit tells of an event once what led to it is stored.
func (n *Node) emit(e event.Event) {
	if e.At.IsZero() {
		e.At = n.now
	}
	n.stored(func() { n.Driver.Emit(e) })
}

// restore fills the table from the store. Nothing starts until all of it has been read.
func (n *Node) restore() error {
	if n.Store == nil {
		return nil
	}
	err := n.Store.Each(HeaderTable, func(number uint64, encoded []byte) error {
		if err := n.restoreSlot(number, encoded); err != nil {
			return fmt.Errorf("slot %d: %w", number, err)
		}
		return nil
	})
	if err = cmp.Or(err, n.restoreLineage()); err != nil {
		return fmt.Errorf("the store is damaged: %w", err)
	}
	for _, number := range n.table.numbers {
		s := n.table.slots[number]
		for _, verdict := range s.verdicts {
			n.table.latestVerdict = number
			s.told = verdict.Verdict
			n.Driver.Emit(verdict)
		}
		if s.proof != nil {
			// The node may have died between storing a proof and its verdict.
			n.conduct.onProof(s, s.proof)
		}
		n.conduct.onSlot(s)
		// Or between the verdicts on a block and on its child.
		s.approval = approvalOf(s.verdict())
		n.settle(s)
	}
	return nil
}

func (n *Node) restoreSlot(number uint64, encoded []byte) error {
	header, err := n.Chain.ParseHeader(encoded)
	if err != nil {
		return err
	}
	if header.Slot() != number {
		return fmt.Errorf("it holds the header of slot %d", header.Slot())
	}
	s := n.insert(header, restored)
	if encoded, err = n.Store.Get(ProofTable, number); err != nil {
		return err
	}
	if encoded != nil {
		if s.proof, err = fraudproof.Verify(n.Chain, encoded); err != nil {
			return err
		}
	}
	if encoded, err = n.Store.Get(VerdictTable, number); err != nil || encoded == nil {
		return err
	}
	return json.Unmarshal(encoded, &s.verdicts)
}
