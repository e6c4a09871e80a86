package scenario

import (
	"math"

	"github.com/pcmtnet/pcmtnet/internal/config/strictyaml"
)

// MaxStake is the most that one node can have.
const MaxStake = 1_000_000_000

// IsStake reports whether a node can have so much.
func IsStake(stake float64) bool { return stake >= 0 && stake <= MaxStake }

// StakeOf returns the stake of each node of a class, which is an index or -1 for none.
func (n Network) StakeOf(class int) float64 {
	if class < 0 || n.Classes[class].Stake == nil {
		return 1
	}
	return *n.Classes[class].Stake
}

// hasStake reports whether some node of a role has any. It rounds as ClassOf does.
func (n Network) hasStake(role string, total int) bool {
	taken := 0.0
	for i, class := range n.Classes {
		if class.Role != role {
			continue
		}
		before := math.Round(taken)
		taken += class.size(total)
		if math.Round(taken) > before && n.StakeOf(i) > 0 {
			return true
		}
	}
	return math.Round(taken) < float64(total)
}

func (n Network) checkStakes(at strictyaml.Scope, nodes Nodes) {
	if len(n.Classes) > 0 && !n.hasStake("light", nodes.Light) && !n.hasStake("full", nodes.Full) {
		at.Errorf("every node has a stake of 0, so there are no shares of the stake; give a stake above 0 to a class that takes a node")
	}
}
