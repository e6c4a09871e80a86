package daemon

import (
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/testnet/neighbours"
)

const (
	// NoticeTime is how long the nodes of a small network take to notice one that has come or gone.
	NoticeTime = routineTime
	// probePause is added up for all nodes in a large one, where probing would otherwise take the processors.
	probePause  = 200 * time.Millisecond
	redrawPause = 2 * time.Second
)

func noticeTime(nodes int) time.Duration { return max(NoticeTime, time.Duration(nodes)*probePause) }

// chooser picks a node's neighbours among those that the finder has surveyed. It has no clock or host.
type chooser struct {
	rule neighbours.Rule
	self neighbours.Node

	// neighbours follow from found and outside.
	found      []neighbours.Node
	outside    int
	neighbours []neighbours.Neighbour
	// outdated is since when either has been different, or zero.
	outdated time.Time

	dials []neighbours.Node
	// called are the neighbours that have dialled this node. If one hangs up, it has no room, and is not called back.
	called map[peer.ID]bool
	// leaving says when to hang up on those that it dials no more.
	leaving map[peer.ID]time.Time
}

func newChooser(rule neighbours.Rule, self neighbours.Node) *chooser {
	return &chooser{rule: rule, self: self, called: map[peer.ID]bool{}, leaving: map[peer.ID]time.Time{}}
}

// choose sets dials, and returns the peers to hang up on. Fixed are those that the node dials anyway.
func (c *chooser) choose(now time.Time, found []neighbours.Node, fixed, callers []peer.ID) (left []peer.ID) {
	c.redraw(now, found, fixed)
	before := c.dials
	c.dials = c.rule.Dials(c.willing(callers), slices.Concat(fixed, callers), slices.Concat(before, c.crowdedOut()))
	for _, n := range before {
		c.leaving[n.ID] = now.Add(c.lingerTime(n))
	}
	for _, n := range c.dials {
		delete(c.leaving, n.ID)
	}
	for id, due := range c.leaving {
		if !now.Before(due) && !slices.Contains(fixed, id) {
			delete(c.leaving, id)
			left = append(left, id)
		}
	}
	return left
}

// redraw follows a change once the changes that come with it are in, or each would bring links of its own.
func (c *chooser) redraw(now time.Time, found []neighbours.Node, fixed []peer.ID) {
	outside := 0
	if c.rule.Custody.Groups == 0 {
		outside = len(fixed) // every light node has its hubs
	}
	pause := redrawPause
	if len(found) < len(c.found) {
		pause = lookTime // a node may have lost its only way to a group
	}
	switch {
	case outside == c.outside && slices.Equal(found, c.found):
		c.outdated = time.Time{}
	case c.outdated.IsZero():
		c.outdated = now
	case now.Sub(c.outdated) >= pause:
		c.found, c.outside, c.outdated = found, outside, time.Time{}
		c.neighbours = c.rule.Of(c.self, found, outside)
		clear(c.called)
	}
}

// willing leaves out the neighbours whose link is theirs to make.
func (c *chooser) willing(callers []peer.ID) (willing []neighbours.Neighbour) {
	for _, n := range c.neighbours {
		// If both have dialled, only one may leave the link to the other.
		keeps := c.self.ID < n.ID && slices.Contains(c.dials, n.Node)
		if slices.Contains(callers, n.ID) && !keeps {
			c.called[n.ID] = true
		}
		if n.Needed || !c.called[n.ID] {
			willing = append(willing, n)
		}
	}
	return willing
}

// crowdedOut are the neighbours that linger, and may yet get their place back.
func (c *chooser) crowdedOut() (nodes []neighbours.Node) {
	for _, n := range c.neighbours {
		if _, lingers := c.leaving[n.ID]; lingers {
			nodes = append(nodes, n.Node)
		}
	}
	return nodes
}

// lingerTime keeps a link until its other end has noticed the same change, and would not dial again.
// One that callers have crowded out stays longer, since they may only be lingering themselves.
func (c *chooser) lingerTime(n neighbours.Node) time.Duration {
	linger := noticeTime(len(c.found))
	if slices.ContainsFunc(c.neighbours, func(other neighbours.Neighbour) bool { return other.Node == n }) {
		return 2 * linger
	}
	return linger
}
