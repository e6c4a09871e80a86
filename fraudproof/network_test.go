package fraudproof

import (
	"bytes"
	"crypto/ed25519"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// One key is the producer's and owns the coins of hand-made blocks.
var (
	key    = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	public = key.Public().(ed25519.PublicKey)
	wallet = transfer.NewWallet(nil)

	plain = scheme.Spec{Scheme: "uncoded", K: 16, SymbolSize: 100}
	coded = scheme.Spec{Scheme: "prpcmt", K: 16, Rate: 0.5, Q: 4, Layers: 2, SymbolSize: 100}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// network is a producer that signs anything, and a full node that keeps all of it.
type network struct {
	*chain.Chain
	slot   uint64
	blocks map[chain.Hash]Block
}

func newNetwork(spec scheme.Spec, coins []chain.Coin) *network {
	s := must(registry.Builtin().NewScheme(spec))
	return &network{blocks: map[chain.Hash]Block{}, Chain: must(chain.New(chain.Genesis{
		Network: "test", Start: time.Unix(0, 0), Producer: public, Shape: s.Spec(), History: 64, Coins: coins,
		Timing: chain.Timing{BlockTime: time.Second, SampleTimeout: time.Second},
	}, s))}
}

// newLedger starts a network with three coins of 100.
func newLedger() *network {
	return newNetwork(plain, slices.Repeat([]chain.Coin{{Owner: public, Amount: 100}}, 3))
}

// publish signs a block for the next slot. The zero Block stands for the genesis.
func (n *network) publish(parent Block, records ...[]byte) Block {
	payload := slices.Concat(records...)
	built := must(n.Scheme().Build(payload))
	n.slot++
	b := Block{must(n.Sign(key, n.slot, parent.Header, len(payload), built.Root())), payload, built}
	n.blocks[b.Header.ID()] = b
	return b
}

func (n *network) ancestor(id chain.Hash) (Block, bool) {
	b, found := n.blocks[id]
	return b, found
}

func (n *network) spend(height uint64, index uint32, amount uint64) []byte {
	input := transfer.Position{Height: height, Index: index}
	return transfer.New(n.ID(), key, input, chain.Coin{Owner: public, Amount: amount}, 0)[:]
}

func forged(record []byte) []byte {
	record[transfer.Size-40] ^= 1
	return record
}

func junk() []byte { return make([]byte, transfer.Size) }

// judge returns the verified proof against b, or nil.
func (n *network) judge(t testing.TB, b Block) *Proof {
	t.Helper()
	proof, complete, err := CheckTransfers(n.Chain, b, n.ancestor)
	if err != nil || !complete {
		t.Fatalf("complete: %v, error: %v", complete, err)
	}
	if proof != nil {
		n.wantConviction(t, proof, InvalidTransaction, b.Header)
	}
	return proof
}

func (n *network) wantConviction(t testing.TB, made *Proof, kind Kind, h *chain.Header) {
	t.Helper()
	received := slices.Clone(made.Bytes())
	proof, err := Verify(n.Chain, received)
	if err != nil {
		t.Fatal(err)
	}
	clear(received)
	if proof.Kind() != kind || proof.Header().ID() != h.ID() || proof.Detail() != made.Detail() || !bytes.Equal(proof.Bytes(), made.Bytes()) {
		t.Fatalf("made %s (%s) for slot %d, read %s (%s) for slot %d", kind, made.Detail(), h.Slot(), proof.Kind(), proof.Detail(), proof.Header().Slot())
	}
}

// miscode signs a miscoded block, decodes it, and returns the proof.
func (n *network) miscode(fault scheme.Fault) *Proof {
	s := n.Scheme()
	built := must(s.BuildMiscoded([]byte("payload"), fault))
	all := make([]int, scheme.Symbols(s))
	for i := range all {
		all[i] = i
	}
	pool := must(s.NewPool(built.Root()))
	if err := pool.Add(all, must(built.Batch(all))); err != nil {
		panic(fmt.Errorf("miscoding %v: %w", fault, err))
	}
	n.slot++
	return NewIncorrectCoding(must(n.Sign(key, n.slot, nil, len("payload"), built.Root())), pool.Decode().Proof)
}
