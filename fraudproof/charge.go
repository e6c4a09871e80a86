package fraudproof

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// charge is what an invalid-transaction proof claims. It is followed by a batch of the
// accused block and, if it cites an ancestor, by that one's header and batch.
type charge struct {
	breach breach
	index  uint32 // of the accused record
	cited  transfer.Position
}

const chargeSize = 1 + 4 + 8 + 4

// maxChargeSize bounds a charge with the symbols of two records.
func maxChargeSize(s scheme.Scheme) int {
	size := s.Spec().SymbolCapacity()
	symbols := min((transfer.Size-1+size-1)/size+1, s.Spec().K)
	return chargeSize + 2*symbols*s.MaxSampleSize()
}

func (ch charge) append(b []byte) []byte {
	b = binary.BigEndian.AppendUint32(append(b, byte(ch.breach)), ch.index)
	b = binary.BigEndian.AppendUint64(b, ch.cited.Height)
	return binary.BigEndian.AppendUint32(b, ch.cited.Index)
}

func (r *reader) charge() (charge, error) {
	b, err := r.take(chargeSize)
	if err != nil {
		return charge{}, err
	}
	ch := charge{breach: breach(b[0]), index: binary.BigEndian.Uint32(b[1:])}
	ch.cited = transfer.Position{Height: binary.BigEndian.Uint64(b[5:]), Index: binary.BigEndian.Uint32(b[13:])}
	rule, known := rules[ch.breach]
	if !known {
		return charge{}, fmt.Errorf("breach %d is unknown", ch.breach)
	}
	if (!rule.record && ch.index != 0) || (!rule.cites && ch.cited != transfer.Position{}) {
		return charge{}, errors.New("a field that its breach does not use is not zero")
	}
	return ch, nil
}

// citesAncestor reports whether the proof carries a second header.
func (ch charge) citesAncestor(h *chain.Header) bool {
	return ch.cited.Height != 0 && ch.cited.Height != h.Height()
}

// shown lists the records that the proof shows of the accused block, and of an ancestor.
func (ch charge) shown(h *chain.Header) (own, ancestral []uint32) {
	rule := rules[ch.breach]
	if rule.record {
		own = []uint32{ch.index}
	}
	switch {
	case !rule.citedRecord || ch.cited.Height == 0:
		return own, nil
	case ch.citesAncestor(h):
		return own, []uint32{ch.cited.Index}
	default:
		return append(own, ch.cited.Index), nil
	}
}

// prove encodes a charge against b. It uses ancestor only if the charge cites one.
func (ch charge) prove(c *chain.Chain, b, ancestor Block) (*Proof, error) {
	own, ancestral := ch.shown(b.Header)
	encoded, err := appendRecords(ch.append(begin(transactionTag, b.Header)), c.Scheme(), b, own)
	if err == nil && ch.citesAncestor(b.Header) {
		encoded, err = appendRecords(appendHeader(encoded, ancestor.Header), c.Scheme(), ancestor, ancestral)
	}
	if err != nil {
		return nil, err
	}
	// Peers drop a node for a bad proof, so a caller's mistake must end here.
	proof, err := Verify(c, encoded)
	if err != nil {
		return nil, fmt.Errorf("a payload or source does not belong to its header: %w", err)
	}
	return proof, nil
}

func appendRecords(encoded []byte, s scheme.Scheme, b Block, indices []uint32) ([]byte, error) {
	if len(indices) == 0 {
		return encoded, nil
	}
	if b.Source == nil {
		return nil, fmt.Errorf("the block of slot %d has no source of symbols", b.Header.Slot())
	}
	batch, err := b.Source.Batch(symbolsOf(s, indices...))
	if err != nil {
		return nil, fmt.Errorf("symbols of slot %d: %w", b.Header.Slot(), err)
	}
	return append(encoded, batch...), nil
}

// symbolsOf lists the data symbols that records lie in, ascending.
func symbolsOf(s scheme.Scheme, indices ...uint32) []int {
	size := s.Spec().SymbolCapacity()
	var symbols []int
	for _, index := range indices {
		start := int(index) * transfer.Size
		for symbol := start / size; symbol <= (start+transfer.Size-1)/size; symbol++ {
			symbols = append(symbols, symbol)
		}
	}
	slices.Sort(symbols)
	return slices.Compact(symbols)
}

// verifyCharge returns the detail of the charge in r, if it holds against h.
func verifyCharge(c *chain.Chain, h *chain.Header, r *reader) (string, error) {
	coins := c.SharedGenesis().Coins
	if len(coins) == 0 {
		return "", errors.New("this genesis has no coins, so its payloads are opaque and never invalid")
	}
	e, err := r.exhibits(c, h, coins)
	if err != nil {
		return "", err
	}
	if err := r.end(); err != nil {
		return "", err
	}
	if !rules[e.breach].broken(e) {
		return "", fmt.Errorf("it does not show that %s", e.detail())
	}
	return e.detail(), nil
}

func (r *reader) exhibits(c *chain.Chain, h *chain.Header, coins []chain.Coin) (exhibits, error) {
	ch, err := r.charge()
	if err != nil {
		return exhibits{}, err
	}
	e := exhibits{charge: ch, genesis: c.ID(), header: h}
	own, ancestral := ch.shown(h)
	records, err := r.records(c.Scheme(), h, own)
	if err != nil {
		return e, err
	}
	switch {
	case ch.cited.Height == 0:
		e.citedCount = len(coins)
		if int64(ch.cited.Index) < int64(len(coins)) {
			e.coin = &coins[ch.cited.Index]
		} else if rules[ch.breach].citedRecord {
			return e, fmt.Errorf("the genesis has no coin %d", ch.cited.Index)
		}
	case ch.citesAncestor(h):
		if e.citedHeader, err = r.ancestor(c, h, ch.cited.Height); err != nil {
			return e, err
		}
		cited, err := r.records(c.Scheme(), e.citedHeader, ancestral)
		if err != nil {
			return e, err
		}
		e.citedCount, records = recordCount(e.citedHeader), append(records, cited...)
	default:
		e.citedCount = recordCount(h)
	}
	if len(records) > 0 {
		e.record = records[0]
	}
	if len(records) > 1 && records[1] != nil {
		e.citedRecord, e.coin = records[1], new(records[1].Output())
	}
	return e, nil
}

// ancestor reads the header that h names for a height. No other will do: a dead
// end is just as well signed, and may have spent the same coins.
func (r *reader) ancestor(c *chain.Chain, h *chain.Header, height uint64) (*chain.Header, error) {
	cited, err := r.header(c)
	if err != nil {
		return nil, err
	}
	if id, named := ancestorAt(h, height); !named || id != cited.ID() {
		return nil, fmt.Errorf("the cited block, of slot %d, is not the accused block's ancestor at height %d", cited.Slot(), height)
	}
	return cited, nil
}

// records verifies the batch that holds these records of h's block, and returns
// them in the order given; nil stands for one that is unparsable.
func (r *reader) records(s scheme.Scheme, h *chain.Header, indices []uint32) ([]*transfer.Record, error) {
	if len(indices) == 0 {
		return nil, nil
	}
	if last := slices.Max(indices); int64(last) >= int64(recordCount(h)) {
		return nil, fmt.Errorf("the block of slot %d has no transfer %d", h.Slot(), last)
	}
	symbols := symbolsOf(s, indices...)
	batch, err := r.take(s.BatchSize(symbols))
	if err != nil {
		return nil, err
	}
	pool, err := s.NewPool(h.Root())
	if err != nil {
		return nil, err
	}
	if err := pool.Add(symbols, batch); err != nil {
		return nil, err
	}
	records := make([]*transfer.Record, len(indices))
	size := s.Spec().SymbolCapacity()
	for i, index := range indices {
		var record [transfer.Size]byte
		filled, skip := 0, int(index)*transfer.Size%size
		for _, symbol := range symbolsOf(s, index) {
			filled += copy(record[filled:], scheme.Unframe(s, pool.Symbol(symbol))[skip:])
			skip = 0
		}
		records[i] = parseOrNil(record[:])
	}
	return records, nil
}
