package dashboard

import "github.com/pcmtnet/pcmtnet/internal/measure"

// loadsOf is measure.Loads for all roles. That knows none of a side chain's, so each is summed under a name it knows.
func loadsOf(nodes []measure.NodeState) []measure.Load {
	loads := []measure.Load{}
	for _, role := range []measure.Role{measure.Producer, measure.Ledger, measure.FullNode, measure.OracleNode, measure.LightNode} {
		var own []measure.NodeState
		for _, n := range nodes {
			if n.Role == role {
				n.Role = measure.FullNode
				own = append(own, n)
			}
		}
		for _, load := range measure.Loads(own) {
			load.Role = role
			loads = append(loads, load)
		}
	}
	return loads
}
