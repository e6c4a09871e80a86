package effects

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/pcmtnet/pcmtnet/internal/coding/sets"
	"github.com/pcmtnet/pcmtnet/internal/config/registry"
	"github.com/pcmtnet/pcmtnet/internal/net/wait"
	"github.com/pcmtnet/pcmtnet/internal/protocol/wire"
	"github.com/pcmtnet/pcmtnet/internal/text/catch"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// Audience says which nodes an attack is aimed at.
type Audience string

// The audiences. The zero value is nobody.
const (
	Everyone   Audience = "everyone"
	FullNodes  Audience = "full"
	LightNodes Audience = "light"
)

// Reaches reports whether the audience has the full nodes, or else the light nodes.
func (a Audience) Reaches(full bool) bool {
	return a == Everyone || a == FullNodes && full || a == LightNodes && !full
}

// Wrapper changes the answers of a block's server.
type Wrapper func(inner node.Server, block scheme.Block) (node.Server, error)

// answers is how the producer answers, beyond refusing what is hidden.
type answers struct {
	wrappers []Wrapper
	disclose *Disclose
	// spoiled get answers that do not verify, and delayed get theirs after the delay.
	spoiled, delayed Audience
	delay            time.Duration
	// release is when withholding ends; 0 is never.
	release time.Duration
	// opaque is an attack whose wrapper may do anything, and opaqueAt its index.
	opaque   string
	opaqueAt int
}

// Spoil has a wrapper make all answers to an audience useless.
func (e *Effects) Spoil(to Audience, wrap Wrapper) {
	e.spoiled, e.wrappers = to, append(e.wrappers, wrap)
}

// Corrupts reports whether nothing that the producer sends a light node verifies.
func (e *Effects) Corrupts() bool { return e.spoiled.Reaches(false) }

// Delay holds back each answer to an audience.
func (e *Effects) Delay(to Audience, by time.Duration) {
	e.needsLiveNodes()
	e.delayed, e.delay = to, by
	e.wrappers = append(e.wrappers, func(inner node.Server, _ scheme.Block) (node.Server, error) {
		return func(ctx context.Context, request node.Request) (node.Reply, error) {
			// An answer that is due just at a deadline meets it. A tie would go either way.
			if to.Reaches(request.Full) && !wait.Sleep(ctx, by-time.Nanosecond) {
				return node.Reply{}, ctx.Err()
			}
			return inner(ctx, request)
		}, nil
	})
}

// Release ends the withholding some time after the header, or just past the deadline if that is 0.
func (e *Effects) Release(after time.Duration) {
	e.needsLiveNodes()
	e.release, e.needsHidden = cmp.Or(after, e.pastDeadline()), cmp.Or(e.needsHidden, e.key())
}

// Wrap adds a wrapper of which nothing is known, not even that it will not panic.
func (e *Effects) Wrap(wrap func(node.Server) node.Server) {
	e.needsLiveNodes()
	name := e.attack
	e.opaque, e.opaqueAt = name, e.index()
	guard := func(f func()) error {
		if panicked := catch.Panic(f); panicked != nil {
			return e.plan.Registry.Fail(registry.Attacks, name, panicked)
		}
		return nil
	}
	e.wrappers = append(e.wrappers, func(inner node.Server, _ scheme.Block) (node.Server, error) {
		// The server that it wraps takes for granted what nodes have checked.
		checked := func(ctx context.Context, request node.Request) (node.Reply, error) {
			if _, err := wire.Unpack(wire.Pack(request.Symbols), len(e.hidden)); err != nil {
				return node.Reply{}, e.plan.Registry.Fail(registry.Attacks, name, fmt.Errorf("it asks the server for %.40s, which do not ascend from 0 to %d", fmt.Sprint(request.Symbols), len(e.hidden)-1))
			}
			return inner(ctx, request)
		}
		var outer node.Server
		if err := guard(func() { outer = wrap(checked) }); err != nil {
			return nil, err
		}
		return func(ctx context.Context, request node.Request) (reply node.Reply, err error) {
			panicked := guard(func() { reply, err = outer(ctx, request) })
			return reply, cmp.Or(panicked, err)
		}, nil
	})
}

// Wraps reports whether an attack has called Wrap, and gives the index of the last that has.
func (e *Effects) Wraps() (attack int, does bool) { return e.opaqueAt, e.opaque != "" }

// Server returns what answers for a block that was announced at a time. LightNumber
// numbers the light nodes, from 0, and is asked only if the producer discloses.
func (e *Effects) Server(block scheme.Block, announced time.Time, lightNumber func(peer.ID) int) (server node.Server, err error) {
	server = e.withholding(node.NewServer(e.plan.Scheme, block), announced, lightNumber)
	for _, wrap := range e.wrappers {
		if server, err = wrap(server, block); err != nil {
			return nil, err
		}
	}
	return server, nil
}

// withholding strikes the refused symbols from each request before the honest server sees it.
func (e *Effects) withholding(honest node.Server, announced time.Time, number func(peer.ID) int) node.Server {
	disclosure := e.NewDisclosure()

	return func(ctx context.Context, request node.Request) (node.Reply, error) {
		switch {
		case e.release > 0 && wait.ClockOf(ctx).Since(announced) >= e.release:
		case request.Full:
			request.Symbols = sets.Without(request.Symbols, e.refusedFull)
		case disclosure != nil:
			lightNode := number(request.Peer)
			if _, adaptive := disclosure.Limit(); adaptive {
				// It takes the requests in the nodes' order once all are in, so that the seed fixes who is answered.
				wait.Sleep(ctx, max(0, e.plan.RequestTime()-wait.ClockOf(ctx).Since(announced))+min(time.Duration(lightNode), time.Millisecond))
			}
			request.Symbols = disclosure.Answer(lightNode, request.Symbols)
		default:
			request.Symbols = e.Answer(request.Symbols)
		}
		return honest(ctx, request)
	}
}

// Answer returns those of a light node's symbols that the producer sends, unless it discloses.
func (e *Effects) Answer(symbols []int) []int { return sets.Without(symbols, e.refused) }
