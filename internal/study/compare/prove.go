package compare

import (
	"crypto/ed25519"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/fraudproof"
	"github.com/pcmtnet/pcmtnet/internal/coding/formulas"
	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// prove miscodes the block, decodes it as a full node does, and checks the proof as a light node does.
func (b *bench) prove() error {
	b.block = nil // makes room for the miscoded one
	fault, ok, err := b.costliestFault()
	if err != nil || !ok {
		return err
	}
	root, evidence, err := convict(b.scheme, b.payload, fault)
	if err != nil {
		return err
	}
	c, header, err := b.sign(root)
	if err != nil {
		return err
	}
	proof, err := fraudproof.Verify(c, fraudproof.NewIncorrectCoding(header, evidence).Bytes())
	if err != nil {
		return err
	}
	b.HeaderBytes = len(header.Bytes())
	b.CodingProofBytes = len(proof.Bytes()) - b.HeaderBytes
	return nil
}

// costliestFault picks the base parity symbol that an attacker would, for the largest
// proof: an LDPC code has a few checks that are wider than the rest. It tries them with
// tiny symbols, until one reaches the formula's worst case or its budget is spent.
func (b *bench) costliestFault() (fault scheme.Fault, ok bool, err error) {
	const tinySymbol, budget = 64, 4_000_000 // variables hashed
	spec := b.scheme.Spec()
	spec.SymbolSize = tinySymbol
	tiny := b.scheme // if its symbols have a size of their own
	if b.maker != nil {
		if made, refusal := b.maker(spec); refusal == nil {
			tiny = made
		}
	}
	worst := tiny.MaxProofSize()
	if f, ok := formulas.Of(tiny, spec); ok && b.maker != nil {
		worst = f.ProofBytes(tinySymbol)
	}
	layer := len(tiny.Layers())
	parity := tiny.Variables(layer, scheme.Parity)
	order := rand.New(rand.NewPCG(0, 0)).Perm(len(parity))
	longest := -1
	for _, i := range order[:min(len(order), 1+budget/scheme.Base(tiny).Variables)] {
		tried := scheme.Fault{Layer: layer, Position: parity[i]}
		_, evidence, err := convict(tiny, nil, tried)
		if err != nil {
			return fault, false, err
		}
		if len(evidence) > longest {
			fault, longest = tried, len(evidence)
		}
		if longest >= worst {
			break
		}
	}
	return fault, longest >= 0, nil
}

// convict builds a miscoded block, and returns its root and the evidence that decoding ends in.
func convict(s scheme.Scheme, payload []byte, fault scheme.Fault) (root, evidence []byte, err error) {
	block, err := s.BuildMiscoded(payload, fault)
	if err != nil {
		return nil, nil, err
	}
	all := sets.Upto(scheme.Symbols(s))
	batch, err := block.Batch(all)
	if err != nil {
		return nil, nil, err
	}
	pool, err := receive(s, block, all, batch)
	if err != nil {
		return nil, nil, err
	}
	result := pool.Decode()
	if result.State != scheme.Miscoded {
		return nil, nil, fmt.Errorf("a miscoded block ended as %s", result.State)
	}
	return block.Root(), result.Proof, nil
}

// sign puts a root on a chain that is long enough for headers to have their full size.
func (b *bench) sign(root []byte) (*chain.Chain, *chain.Header, error) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, nil, err
	}
	c, err := chain.New(chain.Genesis{
		Network: "compare", Start: time.Unix(0, 0), Producer: public, Shape: b.scheme.Spec(), History: 1,
		Timing: chain.Timing{BlockTime: time.Second, SampleTimeout: time.Second},
	}, b.scheme)
	var header *chain.Header
	for slot := uint64(1); slot <= chain.AncestorWindow && err == nil; slot++ {
		header, err = c.Sign(private, slot, header, len(b.payload), root)
	}
	return c, header, err
}
