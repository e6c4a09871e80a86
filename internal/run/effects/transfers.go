package effects

import (
	"errors"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/transfer"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// ErrNoEarlierSpend refuses a flaw that NeedsEarlierBlock.
var ErrNoEarlierSpend = errors.New("a double spend across blocks needs an honest block before it")

// Flaw puts a flaw into the block's transfers.
func (e *Effects) Flaw(flaw transfer.Flaw) { e.flaw = flaw }

// NeedsEarlierBlock reports whether the flaw cites one.
func (e *Effects) NeedsEarlierBlock() bool { return e.flaw == transfer.DoubleSpendAcross }

// Transfers makes the block's payload. The memo tells it from its twin.
func (e *Effects) Transfers(wallet *transfer.Wallet, c *chain.Chain, parent *chain.Header, memo uint64) ([]byte, error) {
	height, count, flaw := uint64(1), *e.plan.Scenario.Payload.Transfers, e.flaw
	if parent != nil {
		height = parent.Height() + 1
	} else if e.NeedsEarlierBlock() {
		flaw = transfer.DoubleSpend // a side chain's ledger may have refused all blocks so far
	}
	if flaw == "" {
		return wallet.Payload(c, height, memo, count), nil
	}
	return wallet.Flawed(c, height, memo, count, flaw, e.random)
}

// ProvenWithoutParent is Proven for full nodes that could not decode the block's parent.
func (e *Effects) ProvenWithoutParent(end scheme.Outcome) node.Reason {
	proven := e.Proven(end)
	if proven == node.InvalidTransaction && e.flaw.NeedsParent(*e.plan.Scenario.Payload.Transfers, e.random) {
		return ""
	}
	return proven
}
