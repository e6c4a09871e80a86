package collector

import (
	"cmp"
	"slices"

	"github.com/pcmtnet/pcmtnet/report"
)

// Bytes sums a node's traffic over all message types.
func (n NodeState) Bytes() (sent, received int64) {
	for _, t := range n.Traffic {
		sent, received = sent+t.Sent, received+t.Received
	}
	return sent, received
}

// Unseen reports whether a node has not been heard from, as at the start.
func (n NodeState) Unseen() bool {
	sent, received := n.Bytes()
	return !n.Up && sent+received == 0
}

// Load is the state of one role's nodes.
type Load struct {
	Role  report.Role `json:"role"`
	Nodes int         `json:"nodes"`
	Up    int         `json:"up"`
	// Unseen are among those that are not up.
	Unseen int `json:"unseen"`
	MeanBytes
	// Messages splits the bytes by type, the largest first.
	Messages []MessageLoad `json:"messages"`
}

// MessageLoad is the part of a Load that one type of message makes up.
type MessageLoad struct {
	Message string `json:"message"`
	MeanBytes
}

// MeanBytes is traffic per node.
type MeanBytes struct {
	Sent     float64 `json:"sent_bytes"`
	Received float64 `json:"received_bytes"`
}

// Loads sums nodes by role. It leaves out a role that has none.
func Loads(nodes []NodeState) []Load {
	loads := []Load{}
	for _, role := range []report.Role{report.Producer, report.Ledger, report.FullNode, report.OracleNode, report.LightNode} {
		load, all := Load{Role: role, Messages: []MessageLoad{}}, NodeState{}
		for _, n := range nodes {
			if n.Role != role {
				continue
			}
			load.Nodes++
			if n.Up {
				load.Up++
			}
			if n.Unseen() {
				load.Unseen++
			}
			all.Traffic = addTrafficTo(all.Traffic, n.Traffic)
		}
		if load.Nodes == 0 {
			continue
		}
		load.MeanBytes = load.mean(all.Bytes())
		for _, t := range all.Traffic {
			load.Messages = append(load.Messages, MessageLoad{Message: t.Message, MeanBytes: load.mean(t.Sent, t.Received)})
		}
		slices.SortStableFunc(load.Messages, func(a, b MessageLoad) int { return cmp.Compare(b.Sent+b.Received, a.Sent+a.Received) })
		loads = append(loads, load)
	}
	return loads
}

func (l *Load) mean(sent, received int64) MeanBytes {
	return MeanBytes{Sent: float64(sent) / float64(l.Nodes), Received: float64(received) / float64(l.Nodes)}
}
