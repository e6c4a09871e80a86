package collector

import (
	"cmp"
	"slices"

	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// NodeState is what is known of a member now.
type NodeState struct {
	Name string      `json:"name"`
	Role report.Role `json:"role"`
	Up   bool        `json:"up"`
	// Traffic is all that the node has moved, across restarts.
	Traffic []node.Traffic `json:"traffic"`
}

// SetState replaces what is known of a member. It keeps state.Traffic.
func (c *Collector) SetState(state NodeState) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if m := c.byName[state.Name]; m != nil {
		m.Up, m.Traffic = state.Up, state.Traffic
	}
}

// Nodes returns the members, in the order of their enrolment.
func (c *Collector) Nodes() []NodeState {
	c.mu.Lock()
	defer c.mu.Unlock()
	states := make([]NodeState, len(c.members))
	for i, m := range c.members {
		states[i] = NodeState{Name: m.Name, Role: m.Role, Up: m.Up, Traffic: m.Traffic}
	}
	return states
}

// AddTraffic sums two counts by message type, into a new slice.
func AddTraffic(a, b []node.Traffic) []node.Traffic { return addTrafficTo(slices.Clone(a), b) }

func addTrafficTo(total, more []node.Traffic) []node.Traffic {
	for i := range more {
		t := &more[i]
		at := slices.IndexFunc(total, func(row node.Traffic) bool { return row.Message == t.Message })
		if at < 0 {
			at = len(total)
			total = append(total, node.Traffic{})
		}
		add(&total[at], t)
	}
	return total
}

// overhead holds the producer's upload against the payloads that it counted itself, so that both cover the same time.
func (c *Collector) overhead() *report.Overhead {
	var o report.Overhead
	var uploaded, payload, received, lightNodes, lightReceived int64
	for _, m := range c.members {
		if m.Role == report.LightNode && m.FromSlot <= 1 {
			lightNodes++
			for _, t := range m.Traffic {
				lightReceived += t.Received
			}
		}
		for _, t := range m.Traffic {
			o.Duplicates, o.DuplicateBytes, received = o.Duplicates+t.Duplicates, o.DuplicateBytes+t.DuplicateBytes, received+t.Received
			if m.Role == report.Producer {
				uploaded, payload = uploaded+t.Sent, payload+t.Payload
			}
		}
	}
	if received == 0 {
		return nil
	}
	if o.DuplicateShare = float64(o.DuplicateBytes) / float64(received); payload > 0 && c.weighed {
		o.ProducerUpload = new(float64(uploaded) / float64(payload))
		if lightNodes > 0 {
			o.LightReceived = new(float64(lightReceived) / float64(lightNodes) / float64(payload))
		}
	}
	return &o
}

func (c *Collector) traffic() []report.Traffic {
	nodes, totals := map[report.Role]int{}, map[report.Role][]node.Traffic{}
	for _, m := range c.members {
		nodes[m.Role]++
		totals[m.Role] = addTrafficTo(totals[m.Role], m.Traffic)
	}
	all := []report.Traffic{}
	for role, total := range totals {
		for _, t := range total {
			if t.Sent+t.Received > 0 {
				all = append(all, report.Traffic{
					Role: role, Nodes: nodes[role], Message: t.Message, Sent: t.Sent, Received: t.Received,
					Duplicates: t.Duplicates, DuplicateBytes: t.DuplicateBytes,
				})
			}
		}
	}
	slices.SortFunc(all, func(a, b report.Traffic) int {
		return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.Message, b.Message))
	})
	return all
}
