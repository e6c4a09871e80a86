package examples

import (
	"errors"
	"slices"

	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Broadcast gossips the whole block to every node, in pieces.
type Broadcast struct {
	Pieces int `default:"4" min:"1" max:"256" doc:"How many messages a block is cut into. Each repeats some proofs."`
}

// Links implements route.Route. The usual ones are enough.
func (Broadcast) Links() route.Links { return route.Links{} }

// Start implements route.Route.
func (b Broadcast) Start(env *route.Env) route.Node {
	total := scheme.Symbols(env.Scheme)
	pieces := make([][]int, min(b.Pieces, total))
	for symbol := range total {
		number := symbol * len(pieces) / total
		pieces[number] = append(pieces[number], symbol)
	}
	largest := 0
	for _, symbols := range pieces {
		largest = max(largest, env.Scheme.BatchSize(symbols))
	}
	// A message is the number of a piece, in one byte, and then its batch.
	topics := route.Topics{Kind: route.Kind{Name: "piece", MaxSize: 1 + largest, PerBlock: len(pieces)}, Count: 1, Copies: 2}
	if env.Role != route.Producer {
		topics.Keep = []int{0}
	}
	env.Join(topics)
	return broadcaster{env, pieces}
}

// broadcaster is the route at one node.
type broadcaster struct {
	env *route.Env
	// pieces lists the symbols of each.
	pieces [][]int
}

func (n broadcaster) Open(block route.Block) route.Handler {
	return &spread{broadcaster: n, block: block, seen: make([]bool, len(n.pieces))}
}

// spread is that node's work on one block.
type spread struct {
	broadcaster
	block route.Block
	seen  []bool
}

// Have publishes the producer's pieces, but for those of which an attack withholds a symbol.
func (s *spread) Have() {
	if s.env.Role != route.Producer {
		return
	}
	for number, symbols := range s.pieces {
		s.block.Batch(symbols, func(held []int, batch []byte) {
			if slices.Equal(held, symbols) {
				s.block.Publish(0, append([]byte{byte(number)}, batch...))
			}
		})
	}
}

// Receive hands a piece to the node, which verifies it, and passes it on if it is news.
func (s *spread) Receive(m *route.Message) {
	if len(m.Data) == 0 || int(m.Data[0]) >= len(s.pieces) {
		m.Reject(errors.New("there is no such piece"))
		return
	}
	number := m.Data[0]
	m.Deliver(s.pieces[number], m.Data[1:], func() {
		if !s.seen[number] {
			s.seen[number] = true
			m.Pass()
		}
	})
}

// Want waits for gossip, and asks for whatever that fails to bring.
func (s *spread) Want(search route.Search) {
	switch {
	case s.env.Role == route.Full:
		if s.block.Late() {
			route.CatchUp(s.env, search)
		}
		route.FetchInLulls(s.env, search, 2)
	case s.block.Late():
		search.SampleFullNodes()
	default:
		asking := false
		search.OnLull(func(route.Lull) {
			if !asking {
				asking = true
				search.SampleFullNodes()
			}
		})
	}
}
