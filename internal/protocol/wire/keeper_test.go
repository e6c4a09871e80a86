package wire

import (
	"slices"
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

func TestAClaimIsReadAsItWasMade(t *testing.T) {
	listed := func(groups ...int) protocol.ID { return Claim{Listed: groups}.Protocol() }
	for _, c := range []struct {
		protocols []protocol.ID
		want      Claim
	}{
		{[]protocol.ID{Claim{}.Protocol(), Claim{Count: 16}.Protocol()}, Claim{Count: 16}},
		{[]protocol.ID{listed(0, 3, 127)}, Claim{Listed: []int{0, 3, 127}}},
		{[]protocol.ID{listed(5), listed(2), listed(1, 128)}, Claim{Listed: []int{2, 5}}},
		{[]protocol.ID{"/pcmtnet/groups/listed//1", "/pcmtnet/groups/listed/-f/1", "/pcmtnet/groups/listed/0/1", "/pcmtnet/groups/listed/zz/1"}, Claim{}},
	} {
		if got := ClaimOf(c.protocols, 128); got.Count != c.want.Count || !slices.Equal(got.Listed, c.want.Listed) {
			t.Errorf("%q: got %+v, want %+v", c.protocols, got, c.want)
		}
	}
}
