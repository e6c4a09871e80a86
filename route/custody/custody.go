package custody

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/sampling"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// exchange asks for positions, and gets a batch for each group that the peer holds.
const exchange = "custody"

// Route has no keys of its own. It takes the section custody.
type Route struct{}

// Links implements route.Route.
func (Route) Links() route.Links { return route.Links{Keepers: 3, GroupTopics: true} }

// Start implements route.Route.
func (Route) Start(env *route.Env) route.Node {
	n := &node{env: env, Custody: sampling.Custody{Groups: env.Custody.Groups, PerNode: env.Custody.PerNode}}
	switch env.Role {
	case route.Light:
		n.own = env.Groups(env.Self)
	case route.Full:
		n.own = sets.Upto(n.Groups)
	}
	if len(n.own) > 0 {
		env.Answer(route.Exchange{Name: exchange, Symbols: scheme.Base(env.Scheme).N})
	}
	env.Join(route.Topics{
		Kind:  route.Kind{Name: "group", MaxSize: len(n.positions(0)) * env.Scheme.MaxSampleSize()},
		Count: n.Groups, Keep: n.own, Copies: env.Custody.Copies, With: n.sharesGroups, NewsWith: n.sharesNews,
	})
	return n
}

type node struct {
	sampling.Custody
	env *route.Env
	// own are the groups that the node keeps, ascending. The producer has none.
	own []int
}

func (n *node) Open(b route.Block) route.Handler { return &groups{node: n, block: b} }

func (n *node) keeps(group int) bool {
	_, kept := slices.BinarySearch(n.own, group)
	return kept
}

func (n *node) positions(group int) []int { return n.Positions(scheme.Base(n.env.Scheme).N, group) }

// sharesGroups leaves out the light nodes that keep none of this one's groups.
func (n *node) sharesGroups(id route.Peer) bool {
	return n.env.Role != route.Light || slices.ContainsFunc(n.env.Groups(id), n.keeps) || n.env.IsFull(id)
}

// sharesNews leaves out most of those that do. Both ends must come to the same answer, so it follows from their ids.
func (n *node) sharesNews(id route.Peer) bool {
	const oneIn = 8
	self := n.env.Self
	chosen := (id[len(id)-1]^self[len(self)-1])%oneIn == 0
	return n.env.Role != route.Light || chosen || !slices.ContainsFunc(n.env.Groups(id), n.keeps) || n.env.IsFull(id)
}
