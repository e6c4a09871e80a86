// Package direct is the route on which every node asks the producer first.
//
// A light node offers its samples to its full nodes, and turns to them for what the producer
// refuses. A full node that cannot decode asks the other full nodes and the producer in each lull.
package direct

import "github.com/pcmtnet/pcmtnet/route"

// Route has no keys.
type Route struct{}

// Links implements route.Route.
func (Route) Links() route.Links { return route.Links{Producer: true} }

// Start implements route.Route.
func (Route) Start(env *route.Env) route.Node { return node{env} }

type node struct{ env *route.Env }

func (n node) Open(route.Block) route.Handler { return n }

func (node) Have() {}

func (n node) Want(s route.Search) {
	if n.env.Role == route.Light {
		s.SampleProducer()
		return
	}
	release := s.Hold()
	s.Fetch(n.env.Producer, nil, func() { release(true) })
	route.FetchInLulls(n.env, s, 1)
}
