package pull

import (
	"time"

	"github.com/pcmtnet/pcmtnet/route"
)

// Route has no keys of its own. It takes the section custody.
type Route struct{}

// Links implements route.Route.
func (Route) Links() route.Links { return route.Links{Keepers: 3, GroupMessages: true} }

// Start implements route.Route.
func (Route) Start(env *route.Env) route.Node {
	groups := env.Custody.Groups
	env.Listen(route.Kind{Name: noticeKind, MaxSize: longestNotice(groups), PerBlock: mostNotices(groups)})
	n := &node{Keeper: route.NewKeeper(env), env: env, standings: map[route.Peer]standing{}}
	n.groupBytes = env.Scheme.BatchSize(n.Positions(0))
	return n
}

// node is what lasts from one block to the next.
type node struct {
	*route.Keeper
	env *route.Env
	// groupBytes is about the size of a group's batch.
	groupBytes int
	// standings has the linked peers that have sent a group, or failed to.
	standings map[route.Peer]standing
	uplink    uplink
	// downlink is the pace of all links together, and answers that of one group from its request on.
	downlink, answers peak
}

// standing is how far a peer's offers can be believed. The lower the better.
type standing int

const (
	// proven has sent a group that verified.
	proven standing = iota - 1
	untried
	// slow has kept the node waiting in this block.
	slow
	// suspect has sent junk, or has never sent anything that it offered.
	suspect
)

func (n *node) Open(b route.Block) route.Handler {
	n.uplink.rate.age()
	n.downlink.age()
	n.answers.age()
	return newSpread(n, b)
}

// peak is the highest pace, in bytes a second, during this block and the last one that measured any.
type peak struct{ current, last float64 }

func (p *peak) note(bytes float64, took time.Duration) {
	p.current = max(p.current, bytes/max(took, time.Microsecond).Seconds())
}

func (p *peak) pace() float64 { return max(p.current, p.last) }

// timeFor is 0 while nothing is measured.
func (p *peak) timeFor(bytes int) time.Duration {
	if p.pace() == 0 {
		return 0
	}
	return time.Duration(float64(bytes) / p.pace() * float64(time.Second))
}

func (p *peak) age() {
	if p.current > 0 {
		*p = peak{last: p.current}
	}
}
