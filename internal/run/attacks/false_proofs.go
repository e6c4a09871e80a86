package attacks

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/attack"
	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/run/effects"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/text/words"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	// proofsPerBlock of each kind are enough to be dropped within one block.
	proofsPerBlock = 5
	farFuture      = 1 << 40
	variantBits    = 24
)

// FalseProofs adds full nodes that gossip proofs which prove nothing.
type FalseProofs struct {
	Rogues
	Kind string `default:"mixed" enum:"mixed,forged,repeated,far-future" doc:"What they send; mixed is all of the others."`
}

// Doc describes the attack in the schema.
func (FalseProofs) Doc() string { return "Add full nodes that gossip proofs which prove nothing." }

func (f FalseProofs) String() string {
	return fmt.Sprintf("false proofs (%s, %s)", f.Kind, words.Plural(f.Nodes, "node"))
}

// Apply implements attack.Attack.
func (f FalseProofs) Apply(e *attack.Effects) error {
	p := all(e).Plan()
	// One miscoded block serves all nodes for the whole phase.
	decoyOnce := sync.OnceValues(func() (root, evidence []byte) { return decoy(p) })
	all(e).AddRogues(f.Nodes, effects.RogueKind{Full: true, Act: func(act role.Act, r *effects.Rogue, header *chain.Header) {
		var root, evidence []byte
		act.Run(func() { root, evidence = decoyOnce() }, func() { f.send(act, r, header, root, evidence) })
	}})
	return nil
}

func (f FalseProofs) send(act role.Act, r *effects.Rogue, header *chain.Header, root, evidence []byte) {
	wanted := func(kind string) bool { return f.Kind == kind || f.Kind == "mixed" }
	for i := range proofsPerBlock {
		// Gossip validates equal messages once, so of two nodes that sent the same, a race would pick who is blamed.
		variant := r.Number*proofsPerBlock + i
		if wanted("forged") {
			act.Publish(forge(header, evidence, variant))
		}
		if wanted("far-future") {
			publishEarly(act, r, farFuture+header.Slot()<<variantBits+uint64(variant), root, evidence)
		}
	}
	if !wanted("repeated") {
		return
	}
	// Gossip would carry it once, so it goes to each peer on a stream.
	item := role.ProofItem(forge(header, evidence, 0))
	var tell func(id peer.ID, left int)
	tell = func(id peer.ID, left int) {
		if left > 0 {
			act.Send(id, wire.Tell, item, func(error) { tell(id, left-1) })
		}
	}
	for _, id := range act.Peers() {
		tell(id, proofsPerBlock)
	}
}

// forge pins true evidence about another block on this one; each variant but 0 is also altered.
func forge(header *chain.Header, evidence []byte, variant int) []byte {
	altered := slices.Clone(evidence)
	for i := range variantBits / 8 {
		altered[len(altered)-1-i] ^= byte(variant >> (8 * i))
	}
	return fraudproof.NewIncorrectCoding(header, altered).Bytes()
}

// publishEarly sends a true proof about a slot that is ages away, to push real slots out of the history.
func publishEarly(act role.Act, r *effects.Rogue, slot uint64, root, evidence []byte) {
	if header, err := r.Chain.Sign(r.ProducerKey, slot, nil, 0, root); err == nil {
		act.Publish(fraudproof.NewIncorrectCoding(header, evidence).Bytes())
	}
}

// decoy makes a miscoded block, for evidence that is well formed.
func decoy(p *plan.Plan) (root, evidence []byte) {
	root, evidence, err := miscodedDecoy(p.Scheme, p.Filler(plan.Attacker, 0, 1))
	if err != nil || len(evidence) < variantBits/8 {
		// A scheme without a code has no such evidence, and noise must do.
		return make([]byte, p.Scheme.RootSize()), p.Bytes(plan.Attacker, 0, 64)
	}
	return root, evidence
}

func miscodedDecoy(s scheme.Scheme, payload []byte) (root, evidence []byte, err error) {
	base := len(s.Layers())
	parity := s.Variables(base, scheme.Parity)
	if len(parity) == 0 {
		return nil, nil, errors.ErrUnsupported
	}
	block, err := s.BuildMiscoded(payload, scheme.Fault{Layer: base, Position: parity[0]})
	if err != nil {
		return nil, nil, err
	}
	every := sets.Upto(scheme.Symbols(s))
	batch, err := block.Batch(every)
	if err != nil {
		return nil, nil, err
	}
	pool, err := s.NewPool(block.Root())
	if err == nil {
		err = pool.Add(every, batch)
	}
	if err != nil {
		return nil, nil, err
	}
	return block.Root(), pool.Decode().Proof, nil
}
