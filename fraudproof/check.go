package fraudproof

import (
	"errors"
	"fmt"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Block is a decoded block.
type Block struct {
	Header *chain.Header
	// Payload may still have its padding.
	Payload []byte
	// Source has the data symbols. It is used only to make a proof.
	Source scheme.Source
}

// CheckTransfers returns a proof of the first flaw in b, or nil if it finds none.
// Opaque payloads have none. It checks signatures on all cores.
//
// It asks ancestor, which may be nil, for the parent and for the blocks back to the
// oldest coin that b spends. Without one of them it checks all that it can, and unless
// that ends in a proof, complete is false: call again when more are at hand.
// An error says that the arguments are wrong, never the block.
func CheckTransfers(c *chain.Chain, b Block, ancestor func(chain.Hash) (Block, bool)) (proof *Proof, complete bool, err error) {
	if c == nil {
		return nil, false, errors.New("checking transfers: no chain given")
	}
	coins := c.SharedGenesis().Coins
	if len(coins) == 0 {
		return nil, true, nil
	}
	a := &audit{chain: c, block: b, coins: coins}
	if proof, err = a.run(ancestor); err != nil {
		return nil, false, fmt.Errorf("checking transfers: %w", err)
	}
	return proof, proof != nil || !a.incomplete, nil
}

func (b Block) validate() error {
	if b.Header == nil {
		return errors.New("a block has no header")
	}
	if len(b.Payload) < b.Header.PayloadLength() {
		return fmt.Errorf("the payload of slot %d has %d bytes, but its header says %d", b.Header.Slot(), len(b.Payload), b.Header.PayloadLength())
	}
	return nil
}

// record returns nil for a record that is unparsable.
func (b Block) record(index uint32) *transfer.Record {
	return parseOrNil(b.Payload[int(index)*transfer.Size:][:transfer.Size])
}

func (b Block) count() uint32 { return uint32(recordCount(b.Header)) }

// audit is the search for a flaw in one block.
type audit struct {
	chain *chain.Chain
	block Block
	coins []chain.Coin

	blocks     map[uint64]Block // by height: the block, and the ancestors at hand
	incomplete bool
	spender    map[transfer.Position]transfer.Position // the first record that spent a coin
	unverified []transfer.Spend
}

func (a *audit) run(ancestor func(chain.Hash) (Block, bool)) (*Proof, error) {
	if err := a.block.validate(); err != nil {
		return nil, err
	}
	inherited := a.inheritedCoins()
	if err := a.gather(inherited, ancestor); err != nil {
		return nil, err
	}
	a.findEarlierSpends(inherited)
	ch, flawed := a.firstFlaw()
	if !flawed {
		return nil, nil
	}
	return ch.prove(a.chain, a.block, a.blocks[ch.cited.Height])
}

// inheritedCoins returns the coins of earlier heights that the block spends.
func (a *audit) inheritedCoins() map[transfer.Position]bool {
	first := transfer.Position{Height: a.block.Header.Height()}
	inherited := map[transfer.Position]bool{}
	for i := range a.block.count() {
		if record := a.block.record(i); record != nil && first.Reaches(record.Input()) {
			inherited[record.Input()] = true
		}
	}
	return inherited
}

// gather fetches the parent, and every ancestor that made or could have spent an inherited coin.
func (a *audit) gather(inherited map[transfer.Position]bool, ancestor func(chain.Hash) (Block, bool)) error {
	h := a.block.Header
	oldest := h.Height() - 1
	for coin := range inherited {
		oldest = min(oldest, coin.Height)
	}
	a.blocks = map[uint64]Block{h.Height(): a.block}
	for height := max(oldest, 1); height < h.Height(); height++ {
		id, _ := ancestorAt(h, height)
		b, found := Block{}, false
		if ancestor != nil {
			b, found = ancestor(id)
		}
		if !found {
			a.incomplete = true
			continue
		}
		if err := b.validate(); err != nil {
			return err
		}
		if b.Header.ID() != id {
			return fmt.Errorf("asked for ancestor %s and was given %s", id, b.Header.ID())
		}
		a.blocks[height] = b
	}
	return nil
}

func (a *audit) findEarlierSpends(inherited map[transfer.Position]bool) {
	a.spender = make(map[transfer.Position]transfer.Position, a.block.count())
	own := a.block.Header.Height()
	for height := own - min(own, chain.AncestorWindow); height < own; height++ {
		b, found := a.blocks[height]
		if !found {
			continue
		}
		for i := range b.count() {
			at, record := transfer.Position{Height: height, Index: i}, b.record(i)
			if record != nil && inherited[record.Input()] && at.Reaches(record.Input()) {
				a.spend(record.Input(), at)
			}
		}
	}
}

// spend notes that the record at a position spends a coin, unless another did so first.
func (a *audit) spend(coin, at transfer.Position) (first transfer.Position, again bool) {
	if first, again = a.spender[coin]; !again {
		a.spender[coin] = at
	}
	return first, again
}

func (a *audit) firstFlaw() (ch charge, flawed bool) {
	h := a.block.Header
	if isRagged(h) {
		return charge{breach: raggedPayload}, true
	}
	if parent, found := a.blocks[h.Height()-1]; found && !follows(h, parent.Header) {
		return charge{breach: wrongLineage, cited: transfer.Position{Height: h.Height() - 1}}, true
	}
	for i := uint32(0); i < a.block.count() && !flawed; i++ {
		ch, flawed = a.checkRecord(i)
	}
	// Only records before the first other flaw wait here, so a forgery comes first.
	if forged, found := transfer.FirstForged(a.chain.ID(), a.unverified); found {
		return charge{badSignature, forged.Index, forged.Record.Input()}, true
	}
	return ch, flawed
}

// checkRecord checks all but the signature, which it leaves in a.unverified.
func (a *audit) checkRecord(i uint32) (charge, bool) {
	at, record := transfer.Position{Height: a.block.Header.Height(), Index: i}, a.block.record(i)
	if record == nil {
		return charge{breach: unparsable, index: i}, true
	}
	input := record.Input()
	if !at.Reaches(input) {
		return charge{breach: unreachableCoin, index: i}, true
	}
	coin, lacking := a.coinAt(input)
	if lacking != 0 {
		return charge{lacking, i, input}, true
	}
	if first, again := a.spend(input, at); again {
		return charge{doubleSpend, i, first}, true
	}
	if coin.Owner == nil {
		return charge{}, false
	}
	if record.Output().Amount > coin.Amount {
		return charge{overspend, i, input}, true
	}
	a.unverified = append(a.unverified, transfer.Spend{Index: i, Record: record, Owner: coin.Owner})
	return charge{}, false
}

// coinAt returns a coin, or why there is none, or neither if its block is not at hand.
func (a *audit) coinAt(at transfer.Position) (chain.Coin, breach) {
	if at.Height == 0 {
		if at.Index >= uint32(len(a.coins)) {
			return chain.Coin{}, coinPastEnd
		}
		return a.coins[at.Index], 0
	}
	b, found := a.blocks[at.Height]
	if !found {
		return chain.Coin{}, 0
	}
	if at.Index >= b.count() {
		return chain.Coin{}, coinPastEnd
	}
	record := b.record(at.Index)
	if record == nil {
		return chain.Coin{}, unparsableCoin
	}
	return record.Output(), 0
}
