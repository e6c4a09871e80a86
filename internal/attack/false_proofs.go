package attack

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/plan"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
	"github.com/pcmtnet/pcmtnet/internal/wire"
	"github.com/pcmtnet/pcmtnet/scheme"
)

const (
	// proofsPerBlock of each kind are enough to be dropped within one block.
	proofsPerBlock = 5
	farFuture      = 1 << 40
	variantBits    = 24
)

func (s *Strike) falseProofs(f *scenario.FalseProofs) error {
	return s.addRogues(f.Nodes, rogueKind{full: true, act: func(ctx context.Context, r *rogue, header *chain.Header) {
		wanted := func(kind string) bool { return f.Kind == kind || f.Kind == "mixed" }
		root, evidence := r.forger.decoy(r.plan)
		for i := range proofsPerBlock {
			// Gossip validates equal messages once, so of two nodes that sent the same, a race would pick who is blamed.
			variant := r.number*proofsPerBlock + i
			if wanted("forged") {
				_ = r.proofs.Publish(ctx, forge(header, evidence, variant))
			}
			if wanted("far-future") {
				r.publishEarly(ctx, farFuture+header.Slot()<<variantBits+uint64(variant), root, evidence)
			}
			if wanted("repeated") {
				// Gossip would carry it once, so it goes to each peer on a stream.
				r.tellAll(ctx, forge(header, evidence, 0))
			}
		}
	}})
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
func (r *rogue) publishEarly(ctx context.Context, slot uint64, root, evidence []byte) {
	if header, err := r.chain.Sign(r.producerKey, slot, nil, 0, root); err == nil {
		_ = r.proofs.Publish(ctx, fraudproof.NewIncorrectCoding(header, evidence).Bytes())
	}
}

func (r *rogue) tellAll(ctx context.Context, proof []byte) {
	var telling sync.WaitGroup
	for _, id := range r.host.Network().Peers() {
		telling.Go(func() { _ = send(ctx, r.host, id, wire.Tell, &wire.Item{Kind: &wire.Item_Proof{Proof: proof}}, nil) })
	}
	telling.Wait()
}

// forger makes one miscoded block, once, for evidence that is well formed.
type forger struct {
	once           sync.Once
	root, evidence []byte
}

func (f *forger) decoy(p *plan.Plan) (root, evidence []byte) {
	f.once.Do(func() {
		var err error
		if f.root, f.evidence, err = miscodedDecoy(p.Scheme); err != nil {
			// A scheme without a code has no such evidence, and noise must do.
			f.root, f.evidence = make([]byte, p.Scheme.RootSize()), p.Bytes(plan.Attacker, 0, 64)
		}
	})
	return f.root, f.evidence
}

func miscodedDecoy(s scheme.Scheme) (root, evidence []byte, err error) {
	base := len(s.Layers())
	parity := s.Variables(base, scheme.Parity)
	if len(parity) == 0 {
		return nil, nil, errors.ErrUnsupported
	}
	block, err := s.BuildMiscoded([]byte{1}, scheme.Fault{Layer: base, Position: parity[0]})
	if err != nil {
		return nil, nil, err
	}
	all := members(everything(scheme.Symbols(s)))
	batch, err := block.Batch(all)
	if err != nil {
		return nil, nil, err
	}
	pool, err := s.NewPool(block.Root())
	if err == nil {
		err = pool.Add(all, batch)
	}
	if err != nil {
		return nil, nil, err
	}
	return block.Root(), pool.Decode().Proof, nil
}
