package fraudproof

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry/registrytest"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
	"github.com/pcmtnet/pcmtnet/scheme"
)

func TestEveryFlawIsProvenOnEveryScheme(t *testing.T) {
	details := map[transfer.Flaw]string{
		transfer.BadSignature: "bad signature", transfer.DoubleSpend: "double spend", transfer.DoubleSpendAcross: "double spend",
		transfer.Overspend: "overspends", transfer.MissingCoin: "missing coin", transfer.Unparsable: "is unparsable",
	}
	tried := map[scheme.Spec]bool{}
	for _, name := range registrytest.Schemes() {
		for _, shape := range []struct{ k, layers, size int }{{256, 5, 3}, {16, 2, 100}, {16, 2, 128}, {16, 2, 1000}} {
			n := newNetwork(scheme.Spec{Scheme: name, K: shape.k, Rate: 0.5, Q: 4, Layers: shape.layers, SymbolSize: shape.size}, wallet.Coins())
			// A scheme with symbols of a set size makes one shape of several.
			if tried[n.Scheme().Spec()] {
				continue
			}
			tried[n.Scheme().Spec()] = true
			t.Run(fmt.Sprint(name, "/", shape.size), func(t *testing.T) {
				count, src := min(n.Scheme().Spec().Capacity()/transfer.Size, 20), rand.NewPCG(1, uint64(shape.size))
				var tip Block
				for height := uint64(1); height <= 3; height++ {
					if tip = n.publish(tip, wallet.Payload(n.Chain, height, n.slot+1, count)); n.judge(t, tip) != nil {
						t.Fatalf("convicted the honest block at height %d", height)
					}
					for _, flaw := range transfer.Flaws() {
						proof := n.judge(t, n.publish(tip, must(wallet.Flawed(n.Chain, height+1, n.slot+1, count, flaw, src))))
						if proof == nil || !strings.Contains(proof.Detail(), details[flaw]) {
							t.Fatalf("%s at height %d: proof %v", flaw, height+1, proof)
						}
					}
				}
			})
		}
	}
}

// resign changes a header's bytes and signs them, which Chain.Sign would refuse.
func (n *network) resign(b Block, at int, patch ...byte) Block {
	body, genesis := slices.Clone(b.Header.Bytes()[:len(b.Header.Bytes())-ed25519.SignatureSize]), n.ID()
	copy(body[at:], patch)
	id := sha256.Sum256(slices.Concat([]byte("pcmtnet header 1\x00"), genesis[:], body))
	b.Header = must(n.ParseHeader(append(body, ed25519.Sign(key, append([]byte("pcmtnet header signature 1\x00"), id[:]...))...)))
	return b
}

type verdict struct {
	name   string
	block  Block
	detail string // empty for a valid block
}

// verdicts makes blocks with every breach, and valid ones that come close.
func verdicts(n *network) []verdict {
	const slotAt, heightAt, grandparentAt = 8, 16, 57 // the last byte of a number, the first of a hash
	n.slot = 20
	first := n.publish(Block{}, n.spend(0, 0, 100), n.spend(0, 1, 100), n.spend(1, 1, 50))
	deadEnd := n.publish(first, n.spend(1, 0, 100), n.spend(0, 2, 100))
	tips := []Block{{}, first}
	for len(tips) <= 10 {
		tips = append(tips, n.publish(tips[len(tips)-1]))
	}
	broken := n.publish(first, junk(), n.spend(3, 0, 1))
	return []verdict{
		{"first", first, ""},
		{"dead end", deadEnd, ""},
		{"empty", tips[2], ""},
		{"spent again beside a dead end", n.publish(first, n.spend(1, 0, 100)), ""},
		{"spent again above a dead end", n.publish(tips[2], n.spend(1, 0, 100), n.spend(0, 2, 100)), ""},
		{"last chance for the genesis", n.publish(tips[7], n.spend(0, 2, 100)), ""},
		{"last chance for a block", n.publish(tips[8], n.spend(1, 0, 100)), ""},
		{"named before it was made", n.publish(broken, n.spend(0, 2, 100), n.spend(3, 0, 100)), ""},

		{"ragged", n.publish(first, n.spend(1, 0, 1), []byte{1}), "the payload is no whole number of transfers"},
		{"wrong grandparent", n.resign(tips[3], grandparentAt, 1, 2, 3), "the header contradicts its parent's"},
		{"wrong oldest ancestor", n.resign(tips[10], grandparentAt+6*32, 1, 2, 3), "the header contradicts its parent's"},
		{"wrong height", n.resign(tips[10], heightAt, 11), "the header contradicts its parent's"},
		{"parent's slot", n.resign(tips[2], slotAt, 21), "the header contradicts its parent's"},
		{"junk", n.publish(first, n.spend(1, 0, 1), junk()), "transfer 1 is unparsable"},
		{"expired genesis", n.publish(tips[8], n.spend(0, 2, 1)), "transfer 0 spends an expired or future coin"},
		{"expired", n.publish(tips[9], n.spend(1, 0, 1)), "transfer 0 spends an expired or future coin"},
		{"itself", n.publish(first, n.spend(2, 0, 1)), "transfer 0 spends an expired or future coin"},
		{"later record", n.publish(first, n.spend(2, 1, 1), n.spend(1, 0, 1)), "transfer 0 spends an expired or future coin"},
		{"later block", n.publish(first, n.spend(1<<63, 0, 1)), "transfer 0 spends an expired or future coin"},
		{"past the genesis", n.publish(first, n.spend(0, 3, 1)), "transfer 0 spends a missing coin"},
		{"past a block", n.publish(tips[4], n.spend(1, 3, 1)), "transfer 0 spends a missing coin"},
		{"made by a dead end", n.publish(tips[2], n.spend(2, 0, 1)), "transfer 0 spends a missing coin"},
		{"junk coin", n.publish(broken, n.spend(2, 0, 0)), "transfer 0 spends an unparsable coin"},
		{"twice", n.publish(first, n.spend(1, 0, 1), n.spend(1, 0, 1)), "transfer 1 is a double spend"},
		{"genesis again", n.publish(tips[7], n.spend(0, 0, 1)), "transfer 0 is a double spend"},
		{"again much later", n.publish(tips[8], n.spend(1, 1, 1)), "transfer 0 is a double spend"},
		{"on top of the dead end", n.publish(deadEnd, n.spend(1, 0, 1)), "transfer 0 is a double spend"},
		{"too much of the genesis", n.publish(Block{}, n.spend(0, 0, 101)), "transfer 0 overspends its coin"},
		{"too much", n.publish(first, n.spend(1, 2, 51)), "transfer 0 overspends its coin"},
		{"forged", n.publish(Block{}, forged(n.spend(0, 0, 1))), "transfer 0 has a bad signature"},
		{"forgeries first", n.publish(first, n.spend(1, 0, 9), forged(n.spend(2, 0, 9)), forged(n.spend(2, 1, 9)), junk()), "transfer 1 has a bad signature"},
		{"forgery last", n.publish(first, junk(), forged(n.spend(1, 0, 1))), "transfer 0 is unparsable"},
	}
}

func TestVerdicts(t *testing.T) {
	n := newLedger()
	for _, v := range verdicts(n) {
		var detail string
		if proof := n.judge(t, v.block); proof != nil {
			detail = proof.Detail()
		}
		if detail != v.detail {
			t.Errorf("%s: found %q, want %q", v.name, detail, v.detail)
		}
	}
}

// An accuser tries every breach, record and citation, with true symbols of any signed block.
func TestNoChargeHoldsAgainstAValidBlock(t *testing.T) {
	n := newLedger()
	all := verdicts(n)
	for _, v := range all {
		if v.detail != "" && v.name != "on top of the dead end" {
			continue
		}
		held := 0
		for _, ch := range everyCharge(v.block) {
			for _, other := range n.blocks {
				if ch.citesAncestor(v.block.Header) && (other.Header.Height() != ch.cited.Height || other.Header.Slot() > all[7].block.Header.Slot()) {
					continue
				}
				if _, err := ch.prove(n.Chain, v.block, other); err == nil {
					held++
				}
				if !ch.citesAncestor(v.block.Header) {
					break
				}
			}
		}
		// The one invalid block shows that a true charge is among those tried.
		if want := min(len(v.detail), 1); held != want {
			t.Errorf("%s: %d charges hold, want %d", v.name, held, want)
		}
	}
}

func everyCharge(b Block) (charges []charge) {
	for breach, rule := range rules {
		for index := range b.count() + 1 {
			charges = append(charges, charge{breach: breach, index: index})
			for height := range min(b.Header.Height(), 3) + 2 {
				for cited := range uint32(4) {
					if rule.cites && (height > 0 || cited > 0) {
						charges = append(charges, charge{breach, index, transfer.Position{Height: height, Index: cited}})
					}
				}
			}
		}
	}
	return charges
}

func TestADeadEndIsNoAncestor(t *testing.T) {
	n := newLedger()
	deadEnd := n.publish(Block{}, n.spend(0, 0, 100))
	honest := n.publish(n.publish(Block{}, n.spend(0, 1, 100)), n.spend(0, 0, 100))
	_, err := charge{doubleSpend, 0, transfer.Position{Height: 1}}.prove(n.Chain, honest, deadEnd)
	if err == nil || !strings.Contains(err.Error(), "is not the accused block's ancestor") {
		t.Errorf("citing the dead end: %v", err)
	}
}

// Random blocks, on random valid parents, are judged as a plain set of unspent coins would.
func TestAgreesWithAPlainLedger(t *testing.T) {
	type state struct {
		block   Block
		height  uint64
		unspent []transfer.Position
	}
	rng, n := rand.New(rand.NewPCG(5, 5)), newLedger()
	valid := []state{{unspent: []transfer.Position{{Index: 0}, {Index: 1}, {Index: 2}}}}
	for range 600 {
		parent := valid[max(0, len(valid)-1-rng.IntN(12))]
		next, ok := state{height: parent.height + 1, unspent: slices.Clone(parent.unspent)}, true
		var payload []byte
		for i := range 1 + rng.Uint32N(3) {
			coin := next.unspent[rng.IntN(len(next.unspent))]
			if rng.IntN(3) == 0 {
				coin = transfer.Position{Height: next.height - min(next.height, rng.Uint64N(11)), Index: rng.Uint32N(4)}
			}
			payload = append(payload, n.spend(coin.Height, coin.Index, 100)...)
			if at := slices.Index(next.unspent, coin); at >= 0 && next.height-coin.Height <= chain.AncestorWindow {
				next.unspent[at] = transfer.Position{Height: next.height, Index: i}
			} else {
				ok = false
			}
		}
		next.block = n.publish(parent.block, payload)
		if proof := n.judge(t, next.block); (proof == nil) != ok {
			t.Fatalf("slot %d: valid is %v, but the proof is %v", n.slot, ok, proof)
		}
		if ok {
			valid = append(valid, next)
		}
	}
	if last := valid[len(valid)-1]; last.height < 2*chain.AncestorWindow {
		t.Errorf("the chain reached only height %d", last.height)
	}
}

func TestMissingAncestors(t *testing.T) {
	n := newLedger()
	first := n.publish(Block{}, n.spend(0, 0, 100))
	second := n.publish(first, n.spend(1, 0, 100))
	third := n.publish(second)
	delete(n.blocks, second.Header.ID())
	for name, c := range map[string]struct {
		block            Block
		proven, complete bool
	}{
		"needs only its parent":      {n.publish(third), false, true},
		"lacks its parent":           {third, false, false},
		"lacks the coin":             {n.publish(third, forged(n.spend(2, 0, 1))), false, false},
		"lacks the first spend":      {n.publish(third, n.spend(1, 0, 1)), false, false},
		"has a flaw past the gap":    {n.publish(third, n.spend(2, 0, 1), n.spend(4, 0, 2)), true, true},
		"spends an unseen coin anew": {n.publish(third, n.spend(2, 0, 1), n.spend(2, 0, 1)), true, true},
	} {
		proof, complete, err := CheckTransfers(n.Chain, c.block, n.ancestor)
		if err != nil || (proof != nil) != c.proven || complete != c.complete {
			t.Errorf("%s: proof %v, complete %v, error %v", name, proof, complete, err)
		}
	}
}

func TestOpaquePayloadsAreNeverInvalid(t *testing.T) {
	n := newNetwork(plain, nil)
	b := n.publish(Block{}, []byte("not a transfer"))
	if n.judge(t, b) != nil {
		t.Error("convicted an opaque payload")
	}
	if _, err := (charge{breach: raggedPayload}).prove(n.Chain, b, Block{}); err == nil {
		t.Error("a charge holds against an opaque payload")
	}
}

func TestPaddingIsIgnored(t *testing.T) {
	n := newLedger()
	b := n.publish(Block{}, n.spend(0, 0, 1), junk())
	if n.judge(t, n.resign(b, 23, 0, transfer.Size)) != nil {
		t.Error("convicted a block for what follows its payload")
	}
}

func TestACallersMistakeIsAnErrorNotAProof(t *testing.T) {
	n := newLedger()
	first := n.publish(Block{}, n.spend(0, 0, 1))
	b := n.publish(first, n.spend(1, 0, 1))
	for name, wrong := range map[string]Block{
		"no header":     {},
		"short payload": {b.Header, nil, b.Source},
		"other payload": {b.Header, junk(), b.Source},
		"no source":     {b.Header, junk(), nil},
		"other source":  {b.Header, junk(), first.Source},
	} {
		if proof, _, err := CheckTransfers(n.Chain, wrong, n.ancestor); proof != nil || err == nil {
			t.Errorf("%s: proof %v, error %v", name, proof, err)
		}
	}
	if _, _, err := CheckTransfers(n.Chain, b, func(chain.Hash) (Block, bool) { return b, true }); err == nil {
		t.Error("took another block for the parent")
	}
}

func TestASharedSymbolIsSentOnce(t *testing.T) {
	n := newNetwork(scheme.Spec{Scheme: "uncoded", K: 4, SymbolSize: 1000}, wallet.Coins())
	first := wallet.Payload(n.Chain, 1, 1, 1)
	if copies := bytes.Count(n.judge(t, n.publish(Block{}, first, first)).Bytes(), first); copies != 2 {
		t.Errorf("two equal records appear %d times", copies)
	}
}
