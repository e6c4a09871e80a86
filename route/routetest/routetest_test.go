package routetest_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/route/custody"
	"github.com/pcmtnet/pcmtnet/route/direct"
	"github.com/pcmtnet/pcmtnet/route/pull"
	"github.com/pcmtnet/pcmtnet/route/relay"
	"github.com/pcmtnet/pcmtnet/route/routetest"
)

func Example() {
	// In a test, call routetest.Run(t, direct.Route{}).
	fmt.Println(routetest.Check(direct.Route{}))
	// Output: <nil>
}

func TestRelay(t *testing.T) { routetest.Run(t, relay.Route{}) }

func TestCustody(t *testing.T) { routetest.Run(t, custody.Route{}) }
func TestPull(t *testing.T)    { routetest.Run(t, pull.Route{}) }

// hellos is enough for a peer that rejects them to drop the sender.
const hellos = 10

// broken has light nodes ask full nodes, but for its flaw.
type broken struct {
	Flaw string `enum:"idle,panic,forgetful,rude,boastful"`
}

func (broken) Links() route.Links { return route.Links{} }

func (b broken) Supply() route.Supply {
	if b.Flaw == "boastful" {
		return route.Symbols
	}
	return route.Nothing
}

func (b broken) Start(env *route.Env) route.Node {
	env.Listen(route.Kind{Name: "hello", MaxSize: 1, PerBlock: hellos})
	return brokenNode{flaw: b.Flaw, env: env}
}

type brokenNode struct {
	flaw  string
	env   *route.Env
	block route.Block
}

func (n brokenNode) Open(b route.Block) route.Handler {
	n.block = b
	return n
}

func (n brokenNode) Have() {
	if n.flaw == "rude" && n.env.Role == route.Full {
		for _, id := range slices.Repeat(n.env.FullNodes(), hellos) {
			n.block.Send(id, "hello", []byte{1})
		}
	}
}

func (brokenNode) Receive(m *route.Message) { m.Reject(fmt.Errorf("%s says hello", m.From)) }

func (n brokenNode) Want(s route.Search) {
	switch {
	case n.flaw == "panic":
		panic("oops")
	case n.env.Role == route.Full:
		s.Fetch(n.env.Producer, nil, nil)
		route.FetchInLulls(n.env, s, 1)
	case n.flaw == "idle", n.flaw == "forgetful" && n.block.Late():
	default:
		s.SampleFullNodes()
	}
}

func TestABrokenRouteIsCaught(t *testing.T) {
	for flaw, want := range map[string]string{
		"idle":      "honest blocks: accepted is 0, want 36",
		"panic":     `honest blocks: the route "tested" failed: panic at`,
		"rude":      "peers_dropped is",
		"forgetful": "a restart: accepted is",
		"boastful":  "the predicted rate: detection_rate is 1",
	} {
		if err := routetest.Check(broken{flaw}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", flaw, err, want)
		}
	}
}
