package wire

import (
	"testing"

	"github.com/libp2p/go-libp2p/core/protocol"
)

func TestOnlyANumberOfGroupsThatCanBeKeptIsBelieved(t *testing.T) {
	for _, c := range []struct {
		protocols []protocol.ID
		want      int
	}{
		{nil, 0},
		{[]protocol.ID{Sample.ID(), "/pcmtnet/groups/16/1"}, 16},
		{[]protocol.ID{Keeper(3), Keeper(128), Keeper(5)}, 128},
		{[]protocol.ID{Keeper(129), Keeper(1)}, 1},
		{[]protocol.ID{Keeper(0), Keeper(-4), "/pcmtnet/groups/99999999999999999999/1"}, 0},
		{[]protocol.ID{"/pcmtnet/groups/16", "/pcmtnet/groups/16/2", "/pcmtnet/groups/+16/1", "/pcmtnet/groups/016/1", "/pcmtnet/groups/1"}, 0},
	} {
		if got := GroupsKept(c.protocols, 128); got != c.want {
			t.Errorf("%q: %d groups, want %d", c.protocols, got, c.want)
		}
	}
}
