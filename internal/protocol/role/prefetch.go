package role

import "github.com/pcmtnet/pcmtnet/internal/net/prefetch"

// Prefetch has the processor load what every step touches. It needs no Call.
func (n *Node) Prefetch() {
	prefetch.Value(&n.Tier)
	prefetch.Value(&n.now)
	prefetch.Value(&n.due)
	prefetch.Value(&n.routing.topics)
}

// Prefetch is the same for what admitting its gossip touches.
func (s Sender) Prefetch() { prefetch.Value(s.state) }
