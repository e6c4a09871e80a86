package wire

import (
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
