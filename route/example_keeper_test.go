package route_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/route"
)

// push has each node send a new group to three other keepers of it. A Keeper finds what that does not bring.
type push struct{}

// With GroupMessages, groups need no Listen.
func (push) Links() route.Links { return route.Links{Keepers: 3, GroupMessages: true} }

func (push) Supply() route.Supply { return route.Groups }

func (push) Start(env *route.Env) route.Node { return pushNode{route.NewKeeper(env), env} }

type pushNode struct {
	keeper *route.Keeper
	env    *route.Env
}

func (n pushNode) Open(b route.Block) route.Handler { return pushing{n, n.keeper.Open(b), b} }

// pushing takes Serve from its Holding.
type pushing struct {
	pushNode
	*route.Holding
	block route.Block
}

func (p pushing) Have() {
	groups := p.keeper.Own()
	if p.env.Role == route.Full {
		groups = p.Decoded()
	}
	for _, group := range groups {
		positions := p.keeper.Positions(group)
		p.block.Batch(positions, func(held []int, batch []byte) {
			// An attack may have hidden some.
			if slices.Equal(held, positions) {
				p.send(group, batch, "")
			}
		})
	}
}

func (p pushing) Want(s route.Search) {
	if p.env.Role == route.Full {
		p.Recover(s)
		return
	}
	// Until its first lull, the node waits for its own groups to be pushed.
	p.Sample(s, func(lulls int) bool { return lulls == 0 && !p.block.Late() })
}

func (p pushing) Receive(m *route.Message) {
	group := m.Topic
	if p.env.Role == route.Producer || !p.keeper.Keeps(group) {
		return
	}
	m.Deliver(p.keeper.Positions(group), m.Data, func() {
		if !p.Holds(group) {
			m.Pass()
			p.Add(group)
			p.send(group, m.Data, m.From)
		}
	})
}

func (p pushing) send(group int, batch []byte, except route.Peer) {
	keepers := slices.DeleteFunc(slices.Concat(p.env.FullNodes(), p.env.LightNodes()), func(id route.Peer) bool {
		return id == except || !p.env.IsFull(id) && !slices.Contains(p.env.Groups(id), group)
	})
	for _, i := range p.env.Rand.Perm(len(keepers))[:min(3, len(keepers))] {
		p.block.SendGroup(keepers[i], group, batch, nil)
	}
}

func ExampleKeeper() {
	l, err := lab.New(lab.Route[push]("push"))
	if err != nil {
		log.Fatal(err)
	}
	s, err := l.Load("custody", "route=push", "phases=[{name: honest}]")
	if err != nil {
		log.Fatal(err)
	}
	r, err := l.Run(context.Background(), s, lab.Options{Engine: "discrete"})
	if err != nil {
		log.Fatal(err)
	}
	received := map[string]int64{}
	for _, row := range r.Traffic {
		received[row.Message] += row.Received
	}
	fmt.Println("accepted:", r.Phases[0].Light.Accepted)
	fmt.Println("mostly pushed:", received["group"] > 10*received["custody"])
	// Output:
	// accepted: 20
	// mostly pushed: true
}
