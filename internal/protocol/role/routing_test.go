package role_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/role"
	"github.com/pcmtnet/pcmtnet/route"
)

// scripted is a route whose light nodes do what a test says, and whose other nodes do nothing.
type scripted struct {
	start   func(*route.Env)
	want    func(*route.Env, route.Block, route.Search)
	receive func(*route.Message)
	// have is the producer's.
	have func(route.Block)

	env   *route.Env
	block route.Block
}

func (scripted) Links() route.Links { return route.Links{} }

func (s scripted) Start(env *route.Env) route.Node {
	env.Join(route.Topics{Kind: route.Kind{Name: "whole", MaxSize: 1 << 16}, Count: 2, Keep: []int{0}})
	env.Listen(route.Kind{Name: "note", MaxSize: 8, PerBlock: 2})
	if s.start != nil && env.Role == route.Light {
		s.start(env)
	}
	s.env = env
	return s
}

func (s scripted) Open(b route.Block) route.Handler {
	s.block = b
	return s
}

func (s scripted) Have() {
	if s.have != nil && s.env.Role == route.Producer {
		s.have(s.block)
	}
}

func (s scripted) Want(search route.Search) {
	if s.want != nil && s.env.Role == route.Light {
		s.want(s.env, s.block, search)
	}
}

func (s scripted) Receive(m *route.Message) {
	m.Pass()
	if s.receive != nil && s.env.Role == route.Light {
		s.receive(m)
	}
}

// playScripted returns the light node, after one honest block.
func playScripted(t *testing.T, r scripted) *member {
	n := newNetwork(t, 1, chain.Relay, 0)
	n.route = r
	for _, line := range []string{"start producer", "start full1 dials producer", "start light1 dials full1", "run 3s", "produce 1 honest", "run 10s"} {
		n.play(strings.Fields(line))
	}
	return n.member("light1")
}

func TestARouteThatBreaksARuleStopsItsNodeByName(t *testing.T) {
	type want = func(*route.Env, route.Block, route.Search)
	wants := map[string]want{
		"panic at": func(*route.Env, route.Block, route.Search) { panic("oops") },
		"later":    func(_ *route.Env, b route.Block, _ route.Search) { b.After(time.Second, func() { panic("later") }) },
		"PerBlock of 2": func(env *route.Env, b route.Block, _ route.Search) {
			for {
				b.Send(env.FullNodes()[0], "note", []byte{1})
			}
		},
		"PerBlock of 1": func(_ *route.Env, b route.Block, _ route.Search) {
			for {
				b.Publish(0, []byte{1})
			}
		},
		"calls within a block time": func(_ *route.Env, _ route.Block, s route.Search) {
			var again func()
			again = func() { s.After(time.Nanosecond, again) }
			again()
		},
		"timers of no duration": func(_ *route.Env, _ route.Block, s route.Search) {
			var again func()
			again = func() { s.After(0, again) }
			again()
		},
		"asks one peer about one block": func(env *route.Env, b route.Block, _ route.Search) {
			var again func([]int)
			again = func([]int) { b.List(env.Producer, "list", again) }
			again(nil)
		},
		"its MaxSize of 8":      func(env *route.Env, b route.Block, _ route.Search) { b.Send(env.Producer, "note", make([]byte, 9)) },
		"has not called Listen": func(env *route.Env, b route.Block, _ route.Search) { b.Send(env.Producer, "other", []byte{1}) },
		"does not keep":         func(_ *route.Env, b route.Block, _ route.Search) { b.Publish(1, []byte{1}) },
		"does not exist":        func(_ *route.Env, b route.Block, _ route.Search) { b.Batch([]int{1 << 20}, nil) },
		"only a full node has":  func(env *route.Env, _ route.Block, s route.Search) { s.Fetch(env.Producer, nil, nil) },
		"have no Producer":      func(_ *route.Env, _ route.Block, s route.Search) { s.SampleProducer() },
		"only from Start":       func(env *route.Env, _ route.Block, _ route.Search) { env.Answer(route.Exchange{Name: "late"}) },
		"the node keeps none":   func(_ *route.Env, b route.Block, _ route.Search) { b.Kept([]int{1}, nil) },
		"strictly ascending": func(env *route.Env, _ route.Block, s route.Search) {
			s.Request(env.Producer, "get", [][]int{{1}, {1}}, nil)
		},
		"message of every node": func(env *route.Env, b route.Block, _ route.Search) { b.List(env.Producer, "sync", nil) },
	}
	cases := map[string]scripted{
		`"note" twice`: {start: func(env *route.Env) { env.Answer(route.Exchange{Name: "note"}) }},
		"more than 16 names": {start: func(env *route.Env) {
			for _, name := range "abcdefghijklmno" {
				env.Answer(route.Exchange{Name: string(name)})
			}
		}},
		"is no name":      {start: func(env *route.Env) { env.Answer(route.Exchange{Name: "<b>"}) }},
		"needs a MaxSize": {start: func(env *route.Env) { env.Listen(route.Kind{Name: "any"}) }},
	}
	for text, want := range wants {
		cases[text] = scripted{want: want}
	}
	for text, r := range cases {
		light := playScripted(t, r)
		failure, named := errors.AsType[*route.Error](light.failure)
		if !named || failure.Route != "relay" || !strings.Contains(failure.Error(), text) || light.verdict(1) != "" {
			t.Errorf("got %v and the verdict %q, want an error with %q", light.failure, light.verdict(1), text)
		}
	}
}

func TestANodeCountsOnlyWhatVerifies(t *testing.T) {
	var base []int
	for position := range coding.Layers()[1].N {
		base = append(base, position)
	}
	publish := func(b route.Block) { b.Batch(base, func(_ []int, batch []byte) { b.Publish(0, batch) }) }
	for name, c := range map[string]struct {
		symbols []int
		spoil   func(batch []byte) []byte
		want    string
	}{
		"whole":             {base, func(batch []byte) []byte { return batch }, "accepted"},
		"one bit wrong":     {base, func(batch []byte) []byte { return append([]byte{batch[0] ^ 1}, batch[1:]...) }, "rejected withheld"},
		"no bytes":          {base, func([]byte) []byte { return nil }, "rejected withheld"},
		"of another block":  {base, func([]byte) []byte { return must(newBlock(honest, 2).block.Batch(base)) }, "rejected withheld"},
		"more than it has":  {base, func([]byte) []byte { return must(newBlock(honest, 1).block.Batch(base[:1])) }, "rejected withheld"},
		"symbols that lack": {[]int{-1, 1 << 30}, func(batch []byte) []byte { return batch }, "rejected withheld"},
	} {
		light := playScripted(t, scripted{
			have:    publish,
			receive: func(m *route.Message) { m.Deliver(c.symbols, c.spoil(m.Data), nil) },
			// It is a copy, so that changes nothing.
			want: func(_ *route.Env, _ route.Block, s route.Search) { clear(s.Missing()) },
		})
		if light.failure != nil || light.verdict(1) != c.want {
			t.Errorf("%s: got %q and %v, want %q", name, light.verdict(1), light.failure, c.want)
		}
	}
}

func TestARouteCannotRenameWhatWasVerified(t *testing.T) {
	var drawn []int
	light := playScripted(t, scripted{want: func(_ *route.Env, b route.Block, s route.Search) {
		drawn = s.Missing()
		symbols := slices.DeleteFunc([]int{0, 1, 2, 3, 4, 5, 6, 7}, func(symbol int) bool { return slices.Contains(drawn, symbol) })[:samples]
		// The first delivery ends between the job of the second and its end.
		b.Deliver(nil, nil, func(error) { copy(symbols, drawn) })
		b.Deliver(symbols, must(newBlock(honest, 1).block.Batch(symbols)), nil)
	}})
	if got := light.verdict(1); got != "rejected withheld" {
		t.Errorf("%s, with none of %v verified", got, drawn)
	}
}

type serverFunc func(role.Request) role.Reply

func (f serverFunc) Answer(_ context.Context, r role.Request) (role.Reply, error) { return f(r), nil }

func TestAnOddProducerDoesNotGetItsRouteBlamed(t *testing.T) {
	block := newBlock(honest, 1)
	for name, server := range map[string]role.Server{
		"honest":        block,
		"no bytes":      serverFunc(func(r role.Request) role.Reply { return role.Reply{Symbols: r.Symbols} }),
		"far too many":  serverFunc(func(r role.Request) role.Reply { return role.Reply{Symbols: r.Symbols, Batch: make([]byte, 1<<20)} }),
		"other symbols": serverFunc(func(role.Request) role.Reply { return role.Reply{Symbols: []int{-1}, Batch: []byte{1}} }),
	} {
		n := newNetwork(t, 1, chain.Subnets, 0)
		for _, line := range []string{"start producer", "start full1 dials producer", "run 3s"} {
			n.play(strings.Fields(line))
		}
		producer := n.member("producer")
		p := producer.life.role.(*role.Producer)
		producer.life.step("sign", role.Call(func() {
			p.Sign(role.Proposal{Slot: 1, PayloadLength: 3, Root: block.block.Root(), Server: server}, func(header *chain.Header, _ error) {
				p.Announce(header)
				p.Announce(header)
			})
		}))
		n.run(10 * time.Second)
		if got := n.member("full1").verdict(1); producer.failure != nil || (got == "decoded") != (name == "honest") {
			t.Errorf("%s: the producer failed with %v, and the full node says %q", name, producer.failure, got)
		}
	}
}
