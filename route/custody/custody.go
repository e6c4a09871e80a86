package custody

import (
	"slices"

	"github.com/pcmtnet/pcmtnet/route"
)

// Route has no keys of its own. It takes the section custody.
type Route struct{}

// Links implements route.Route.
func (Route) Links() route.Links { return route.Links{Keepers: 3, GroupTopics: true} }

// Start implements route.Route.
func (Route) Start(env *route.Env) route.Node {
	n := &node{Keeper: route.NewKeeper(env), env: env}
	env.Join(route.Topics{
		Kind:  route.Kind{Name: route.GroupKind, MaxSize: len(n.Positions(0)) * env.Scheme.MaxSampleSize()},
		Count: env.Custody.Groups, Keep: n.Own(), Copies: env.Custody.Copies, With: n.sharesGroups, NewsWith: n.sharesNews,
	})
	return n
}

type node struct {
	*route.Keeper
	env *route.Env
}

func (n *node) Open(b route.Block) route.Handler {
	return &groups{node: n, Holding: n.Keeper.Open(b), block: b}
}

// sharesGroups leaves out the light nodes that keep none of this one's groups.
func (n *node) sharesGroups(id route.Peer) bool {
	return n.env.Role != route.Light || slices.ContainsFunc(n.env.Groups(id), n.Keeps) || n.env.IsFull(id)
}

// sharesNews leaves out most of those that do. Both ends must come to the same answer, so it follows from their ids.
func (n *node) sharesNews(id route.Peer) bool {
	const oneIn = 8
	self := n.env.Self
	chosen := (id[len(id)-1]^self[len(self)-1])%oneIn == 0
	return n.env.Role != route.Light || chosen || !slices.ContainsFunc(n.env.Groups(id), n.Keeps) || n.env.IsFull(id)
}
