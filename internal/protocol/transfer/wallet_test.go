package transfer

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/scheme"
	"github.com/pcmtnet/pcmtnet/scheme/uncoded"
)

func newChain(t *testing.T, w *Wallet) *chain.Chain {
	s, err := uncoded.New(scheme.Spec{K: 64, SymbolSize: Size})
	if err != nil {
		t.Fatal(err)
	}
	c, err := chain.New(chain.Genesis{
		Network: "test", Start: time.Unix(0, 0), Producer: ownerKey, Shape: s.Spec(), History: 1, Coins: w.Coins(),
		Timing: chain.Timing{BlockTime: time.Second, SampleTimeout: time.Second},
	}, s)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// flawsOf applies payloads to a plain ledger, and lists the flaw of every record that has one.
func flawsOf(c *chain.Chain, payloads ...[]byte) (flaws []Flaw) {
	coins, spentAt := map[Position]chain.Coin{}, map[Position]uint64{}
	for i, coin := range c.Genesis().Coins {
		coins[Position{0, uint32(i)}] = coin
	}
	for i, payload := range payloads {
		height := uint64(i + 1)
		for index, b := range slices.Collect(slices.Chunk(payload, Size)) {
			r, err := Parse(b)
			if err != nil {
				flaws = append(flaws, Unparsable)
				continue
			}
			coin, exists := coins[r.Input()]
			for flaw, found := range map[Flaw]bool{
				MissingCoin:       !exists || height-r.Input().Height > chain.AncestorWindow,
				DoubleSpend:       spentAt[r.Input()] == height,
				DoubleSpendAcross: spentAt[r.Input()]%height != 0,
				Overspend:         exists && r.Output().Amount > coin.Amount,
				BadSignature:      exists && !r.SignedBy(c.ID(), coin.Owner),
			} {
				if found {
					flaws = append(flaws, flaw)
				}
			}
			coins[Position{height, uint32(index)}], spentAt[r.Input()] = r.Output(), height
		}
	}
	return flaws
}

func TestPayloadsAreValid(t *testing.T) {
	w := NewWallet([]byte("seed"))
	c := newChain(t, w)
	for count := range 2*lanes + 2 {
		var payloads [][]byte
		for height := uint64(1); height <= chain.AncestorWindow+3; height++ {
			payload := w.Payload(c, height, 2*height, count)
			if len(payload) != count*Size || (count > 0 && binary.BigEndian.Uint64(payload[memoAt:]) != 2*height) {
				t.Fatalf("count %d: payload %x", count, payload)
			}
			payloads = append(payloads, payload)
		}
		if flaws := flawsOf(c, payloads...); flaws != nil {
			t.Errorf("count %d: %v", count, flaws)
		}
	}
}

func TestPayloadFollowsFromTheSeed(t *testing.T) {
	c := newChain(t, NewWallet(nil))
	payload := func(seed string) []byte { return NewWallet([]byte(seed)).Payload(c, 2, 2, 9) }
	if first := payload("a"); !bytes.Equal(first, payload("a")) || bytes.Equal(first, payload("b")) {
		t.Error("a payload must depend on the seed, and on nothing else")
	}
}

func TestFlawedHasExactlyItsFlaw(t *testing.T) {
	w := NewWallet(nil)
	c := newChain(t, w)
	src := rand.NewPCG(1, 2)
	for _, count := range []int{2, 3, 4, 5, 11} {
		var ancestors [][]byte
		for height := uint64(1); height <= 3; height++ {
			for _, flaw := range slices.Repeat(Flaws(), 6) {
				payload, err := w.Flawed(c, height, height, count, flaw, src)
				if (err != nil) != (flaw == DoubleSpendAcross && height == 1) {
					t.Fatalf("%s at height %d: %v", flaw, height, err)
				}
				if err != nil {
					continue
				}
				if got := flawsOf(c, append(ancestors, payload)...); len(payload) != count*Size || !slices.Equal(got, []Flaw{flaw}) {
					t.Fatalf("%s at height %d of %d records: %d bytes with %v", flaw, height, count, len(payload), got)
				}
			}
			ancestors = append(ancestors, w.Payload(c, height, height, count))
		}
	}
	if _, err := w.Flawed(c, 1, 1, 1, Overspend, src); err == nil {
		t.Error("accepted a block of one record")
	}
	if _, err := w.Flawed(c, 1, 1, 2, "typo", src); err == nil {
		t.Error("accepted an unknown flaw")
	}
}
