package fraudproof

import (
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
)

// breach is a way in which a block of transfers is invalid. The numbers are part of the format.
type breach byte

const (
	raggedPayload breach = iota + 1
	wrongLineage
	unparsable
	unreachableCoin
	coinPastEnd
	unparsableCoin
	doubleSpend
	overspend
	badSignature
)

// rule says what a proof of one breach must show, and when that convicts.
type rule struct {
	detail string
	// record: it shows the accused record. cites: it names a second position and shows
	// that block's header. citedRecord: it also shows the record there.
	record, cites, citedRecord bool
	broken                     func(e exhibits) bool
}

var rules = map[breach]rule{
	raggedPayload: {
		detail: "the payload is no whole number of transfers",
		broken: func(e exhibits) bool { return isRagged(e.header) },
	},
	wrongLineage: {
		detail: "the header contradicts its parent's", cites: true,
		broken: func(e exhibits) bool {
			return e.citedHeader != nil && e.cited == transfer.Position{Height: e.header.Height() - 1} && !follows(e.header, e.citedHeader)
		},
	},
	unparsable: {
		detail: "is unparsable", record: true,
		broken: func(e exhibits) bool { return e.record == nil },
	},
	unreachableCoin: {
		detail: "spends an expired or future coin", record: true,
		broken: func(e exhibits) bool { return e.record != nil && !e.at().Reaches(e.record.Input()) },
	},
	coinPastEnd: {
		detail: "spends a missing coin", record: true, cites: true,
		broken: func(e exhibits) bool { return e.spendsCited() && int64(e.cited.Index) >= int64(e.citedCount) },
	},
	unparsableCoin: {
		detail: "spends an unparsable coin", record: true, cites: true, citedRecord: true,
		broken: func(e exhibits) bool { return e.spendsCited() && e.coin == nil },
	},
	doubleSpend: {
		detail: "is a double spend", record: true, cites: true, citedRecord: true,
		broken: func(e exhibits) bool {
			return e.record != nil && e.citedRecord != nil && e.at().Reaches(e.cited) &&
				e.citedRecord.Input() == e.record.Input() && e.cited.Reaches(e.record.Input())
		},
	},
	overspend: {
		detail: "overspends its coin", record: true, cites: true, citedRecord: true,
		broken: func(e exhibits) bool {
			return e.spendsCited() && e.coin != nil && e.record.Output().Amount > e.coin.Amount
		},
	},
	badSignature: {
		detail: "has a bad signature", record: true, cites: true, citedRecord: true,
		broken: func(e exhibits) bool {
			return e.spendsCited() && e.coin != nil && !e.record.SignedBy(e.genesis, e.coin.Owner)
		},
	},
}

// exhibits is what a proof has shown to be in the accused block and its ancestors.
// A record that it shows is nil only if it is unparsable.
type exhibits struct {
	charge
	genesis chain.Hash
	header  *chain.Header
	record  *transfer.Record

	citedHeader *chain.Header // nil for the genesis
	citedCount  int           // of records in the cited block, or coins in the genesis
	citedRecord *transfer.Record
	coin        *chain.Coin // at the cited position
}

func (e exhibits) at() transfer.Position {
	return transfer.Position{Height: e.header.Height(), Index: e.index}
}

func (e exhibits) spendsCited() bool {
	return e.record != nil && e.record.Input() == e.cited && e.at().Reaches(e.cited)
}

func (e exhibits) detail() string {
	rule := rules[e.breach]
	if !rule.record {
		return rule.detail
	}
	return fmt.Sprintf("transfer %d %s", e.index, rule.detail)
}

func isRagged(h *chain.Header) bool { return h.PayloadLength()%transfer.Size != 0 }

func recordCount(h *chain.Header) int { return h.PayloadLength() / transfer.Size }

// follows reports whether h agrees with the header that it names as its parent.
func follows(h, parent *chain.Header) bool {
	inherited := h.Ancestors()[1:]
	return h.Height() == parent.Height()+1 && h.Slot() > parent.Slot() &&
		slices.Equal(inherited, parent.Ancestors()[:len(inherited)])
}

// ancestorAt returns the ID that h names for a height.
func ancestorAt(h *chain.Header, height uint64) (chain.Hash, bool) {
	if height >= h.Height() || h.Height()-height > chain.AncestorWindow {
		return chain.Hash{}, false
	}
	return h.Ancestors()[h.Height()-1-height], true
}

// parseOrNil returns nil for a record that is unparsable.
func parseOrNil(b []byte) *transfer.Record {
	record, _ := transfer.Parse(b)
	return record
}
