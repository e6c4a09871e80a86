package dashboard

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

// mostListedNodes is how many of a role the page gets, so that an update does not grow with the network.
const mostListedNodes = 120

type nodeRow struct {
	Name     string      `json:"name"`
	Role     report.Role `json:"role"`
	Up       bool        `json:"up"`
	Sent     int64       `json:"sent_bytes"`
	Received int64       `json:"received_bytes"`
}

// nodeRows keeps the nodes' order. Of too many, those that are down matter most.
func nodeRows(nodes []collector.NodeState) []nodeRow {
	var chosen []int
	listed := map[report.Role]int{}
	choose := func(wanted func(collector.NodeState) bool) {
		for i, n := range nodes {
			if listed[n.Role] < mostListedNodes && wanted(n) {
				listed[n.Role]++
				chosen = append(chosen, i)
			}
		}
	}
	choose(func(n collector.NodeState) bool { return !n.Up && !n.Unseen() })
	choose(collector.NodeState.Unseen)
	choose(func(n collector.NodeState) bool { return n.Up })
	slices.Sort(chosen)

	rows := []nodeRow{}
	for _, i := range chosen {
		n := nodes[i]
		sent, received := n.Bytes()
		rows = append(rows, nodeRow{Name: n.Name, Role: n.Role, Up: n.Up, Sent: sent, Received: received})
	}
	return rows
}
