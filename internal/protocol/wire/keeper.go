package wire

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/libp2p/go-libp2p/core/protocol"
)

// No name of a route has a slash, so none can be taken for one of these.
const keeperPrefix, keeperSuffix = "/pcmtnet/groups/", "/1"

// Keeper is the protocol by which a light node says that it keeps so many groups. It is listed, and never spoken.
func Keeper(groups int) protocol.ID {
	return protocol.ID(keeperPrefix + strconv.Itoa(groups) + keeperSuffix)
}

// GroupsKept returns the number of groups that a peer with some protocols says it keeps, or 0.
// It ignores numbers beyond all groups, and of several takes the largest, whose groups include the others'.
func GroupsKept(protocols []protocol.ID, all int) (kept int) {
	for _, id := range protocols {
		rest, found := strings.CutPrefix(string(id), keeperPrefix)
		if !found {
			continue
		}
		groups, err := strconv.Atoi(strings.TrimSuffix(rest, keeperSuffix))
		if err == nil && groups <= all && id == Keeper(groups) {
			kept = max(kept, groups)
		}
	}
	return kept
}

// Claim is what a peer says that it keeps. It is zero for the groups of the genesis.
type Claim struct {
	// Count is a number of groups, which then follow from its id.
	Count int
	// Listed names them outright, ascending. No honest node does, but a list gains a peer nothing that claiming all groups would not.
	Listed []int
}

const listPrefix = keeperPrefix + "listed/"

// Protocol is the one by which a node makes the claim, or is empty if there is nothing to say.
func (c Claim) Protocol() protocol.ID {
	if len(c.Listed) > 0 {
		var bitmap big.Int
		for _, group := range c.Listed {
			bitmap.SetBit(&bitmap, group, 1)
		}
		return protocol.ID(listPrefix + bitmap.Text(16) + keeperSuffix)
	}
	if c.Count > 0 {
		return Keeper(c.Count)
	}
	return ""
}

// ClaimOf reads that of a peer with some protocols. It ignores a list with groups beyond all, and of several takes their union.
func ClaimOf(protocols []protocol.ID, all int) Claim {
	var union big.Int
	for _, id := range protocols {
		digits, found := strings.CutPrefix(string(id), listPrefix)
		if !found || len(digits) > all+len(keeperSuffix) {
			continue
		}
		bitmap, read := new(big.Int).SetString(strings.TrimSuffix(digits, keeperSuffix), 16)
		if read && bitmap.Sign() > 0 && bitmap.BitLen() <= all {
			union.Or(&union, bitmap)
		}
	}
	claim := Claim{Count: GroupsKept(protocols, all)}
	for group := range union.BitLen() {
		if union.Bit(group) == 1 {
			claim.Listed = append(claim.Listed, group)
		}
	}
	return claim
}
