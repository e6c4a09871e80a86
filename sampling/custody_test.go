package sampling

import (
	"encoding/hex"
	"slices"
	"testing"
)

func TestCustodyFollowsEthereumsRule(t *testing.T) {
	type vector struct {
		Node   string `json:"node_id"`
		Count  int
		Groups []int
	}
	for _, v := range vectors[vector](t, "custody.json") {
		id, err := hex.DecodeString(v.Node)
		if err != nil {
			t.Fatal(err)
		}
		if got := (Custody{Groups: 128, PerNode: v.Count}).Of([32]byte(id)); !slices.Equal(got, v.Groups) {
			t.Errorf("%s: got %v, want %v", v.Node, got, v.Groups)
		}
	}
}

func TestCustodyTakesEveryPositionOfANodesGroups(t *testing.T) {
	// The id 0 has the groups 1, 17, 87 and 102.
	got := Custody{Groups: 128, PerNode: 4}.Choose(Task{Positions: 220, Count: 1})
	if want := []int{1, 17, 87, 102, 129, 145, 215}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if all := (Custody{Groups: 3, PerNode: 9}).Of([32]byte{1}); !slices.Equal(all, []int{0, 1, 2}) || len(Custody{}.Choose(Task{Positions: 5})) > 0 {
		t.Errorf("more groups than there are give %v", all)
	}
}

func TestNoNodeMayTolerateAllOfItsGroups(t *testing.T) {
	// Of 10 positions, two of the four groups have three and two have two.
	for perNode, fewest := range map[int]int{1: 2, 2: 4, 3: 7, 4: 10} {
		c := Custody{Groups: 4, PerNode: perNode}
		if _, err := c.Draw(10, fewest-1); err != nil {
			t.Errorf("%d groups: %v", perNode, err)
		}
		if _, err := c.Draw(10, fewest); err == nil {
			t.Errorf("%d groups: a node with %d positions may miss them all", perNode, fewest)
		}
	}
}
