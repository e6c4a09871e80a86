package sampling

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/text/keyed"
)

// Custody splits the base layer into groups, and gives each node some of them to keep.
// Position x belongs to group x mod Groups. As a [Strategy] it takes all of the node's
// own groups: everyone can work them out, and they are the same for every block.
type Custody struct {
	// Groups is how many there are, and PerNode how many each node keeps.
	Groups, PerNode int
}

// DefaultCustody is Ethereum's 8 of 128 groups, with fewer groups if the positions would not fill them.
func DefaultCustody(positions int) Custody {
	const groups, perNode = 128, 8
	return Custody{Groups: min(groups, positions), PerNode: min(perNode, positions)}
}

// Of returns a node's groups, ascending, by the rule of Ethereum's PeerDAS. The id is a big-endian number.
func (c Custody) Of(node [32]byte) []int {
	slices.Reverse(node[:])
	wanted := max(0, min(c.PerNode, c.Groups))
	groups := make([]int, 0, wanted)
	for len(groups) < wanted {
		digest := sha256.Sum256(node[:])
		group := int(binary.LittleEndian.Uint64(digest[:]) % uint64(c.Groups))
		if at, taken := slices.BinarySearch(groups, group); !taken {
			groups = slices.Insert(groups, at, group)
		}
		for i := range node {
			if node[i]++; node[i] != 0 {
				break
			}
		}
	}
	return groups
}

// Group returns the group of a position.
func (c Custody) Group(position int) int { return position % c.Groups }

// Positions lists those of some groups in a base layer of a length. They ascend if the groups do.
func (c Custody) Positions(length int, groups ...int) (positions []int) {
	if length > 0 && c.Groups > 0 {
		positions = slices.Grow(positions, len(groups)*(1+(length-1)/c.Groups))
	}
	for row := 0; row < length && c.Groups > 0; row += c.Groups {
		for _, group := range groups {
			if row+group < length {
				positions = append(positions, row+group)
			}
		}
	}
	return positions
}

// Split sorts positions into their groups, and keeps their order within each.
func (c Custody) Split(positions []int) map[int][]int {
	groups := map[int][]int{}
	for _, position := range positions {
		groups[c.Group(position)] = append(groups[c.Group(position)], position)
	}
	return groups
}

// Choose implements [Strategy]. It ignores the task's Count.
func (c Custody) Choose(t Task) []int { return c.Positions(t.Positions, c.Of(t.Node)...) }

// Draw describes a node that samples its groups. Its Count is a mean, since groups may differ in size by one.
// It fails if some node could lack all of its samples and still accept.
func (c Custody) Draw(positions, tolerate int) (Tolerant, error) {
	if c.PerNode < 1 || c.PerNode > c.Groups || c.Groups > positions {
		return Tolerant{}, keyed.Errorf("custody", "cannot keep %d of %d groups of %d positions", c.PerNode, c.Groups, positions)
	}
	shortGroups := c.Groups - positions%c.Groups
	fewest := c.PerNode*(positions/c.Groups) + max(0, c.PerNode-shortGroups)
	err := Tolerant{Plan{Positions: positions, Count: fewest}, tolerate}.Validate()
	return Tolerant{Plan{Positions: positions, Count: (c.PerNode*positions + c.Groups/2) / c.Groups}, tolerate}, err
}
