package route_test

import (
	"context"
	"fmt"
	"log"

	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/route"
)

// hub has each full node fetch the whole block from the producer, and light nodes ask full nodes.
type hub struct{}

func (hub) Links() route.Links { return route.Links{} }

func (hub) Start(env *route.Env) route.Node { return hubNode{env} }

// hubNode keeps nothing about a block, so it is its own handler.
type hubNode struct{ env *route.Env }

func (n hubNode) Open(route.Block) route.Handler { return n }

func (hubNode) Have() {}

func (n hubNode) Want(s route.Search) {
	if n.env.Role == route.Light {
		s.SampleFullNodes()
		return
	}
	s.Fetch(n.env.Producer, nil, nil)
	route.FetchInLulls(n.env, s, 1)
}

func Example() {
	l, err := lab.New(lab.Route[hub]("hub"))
	if err != nil {
		log.Fatal(err)
	}
	s, err := l.Load("withhold", "route=hub", "nodes.light=10", "phases=[{name: honest}, {name: withheld, attacks: [withhold]}]")
	if err != nil {
		log.Fatal(err)
	}
	r, err := l.Run(context.Background(), s, lab.Options{Engine: "thin"})
	if err != nil {
		log.Fatal(err)
	}
	for _, phase := range r.Phases {
		fmt.Printf("%s: %d accepted, %d rejected\n", phase.Name, phase.Light.Accepted, phase.Light.Rejected)
	}
	// Output:
	// honest: 10 accepted, 0 rejected
	// withheld: 0 accepted, 10 rejected
}
