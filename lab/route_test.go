package lab_test

import (
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pcmtnet/pcmtnet/lab"
	"github.com/pcmtnet/pcmtnet/report"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/route/custody"
	"github.com/pcmtnet/pcmtnet/scheme"
)

// push has the producer send the base layer to full nodes, and those on to light nodes. It may misbehave.
type push struct {
	Copies int    `default:"1" min:"1" max:"3" doc:"How often each message is sent."`
	Flaw   string `enum:"Links,keepers,Supply,supply,groups,Start,Open,Have,Want,Receive,timer,send,publish,spin,junk,kept"`
}

func (p push) enter(method string) {
	if p.Flaw == method {
		panic("oops")
	}
}

func (p push) Links() route.Links {
	p.enter("Links")
	if p.Flaw == "keepers" {
		return route.Links{Keepers: -1}
	}
	return route.Links{}
}

func (p push) Supply() route.Supply {
	p.enter("Supply")
	return map[string]route.Supply{"supply": "plenty", "groups": route.Groups}[p.Flaw]
}

func (p push) Start(env *route.Env) route.Node {
	p.enter("Start")
	n := pushNode{push: p, env: env}
	for position := range scheme.Base(env.Scheme).N {
		n.base = append(n.base, position)
	}
	env.Listen(route.Kind{Name: "pushed", MaxSize: env.Scheme.BatchSize(n.base), PerBlock: p.Copies})
	if p.Flaw == "publish" {
		env.Join(route.Topics{Kind: route.Kind{Name: "noise", MaxSize: 20}, Count: 1})
	}
	return n
}

type pushNode struct {
	push
	env   *route.Env
	base  []int
	block route.Block
}

func (n pushNode) Open(b route.Block) route.Handler {
	n.enter("Open")
	n.block = b
	return n
}

func (n pushNode) Have() {
	n.enter("Have")
	to := n.env.LightNodes()
	if n.env.Role == route.Producer {
		to = n.env.FullNodes()
		n.misbehave(to[0])
	}
	n.block.Batch(n.base, func(held []int, batch []byte) {
		for _, id := range slices.Repeat(to, n.Copies) {
			if len(held) == len(n.base) {
				n.block.Send(id, "pushed", batch)
			}
		}
	})
}

func (n pushNode) misbehave(peer route.Peer) {
	switch n.Flaw {
	case "timer":
		n.block.After(1, func() { panic("oops") })
	case "spin":
		n.block.After(0, func() { n.misbehave(peer) })
	case "send":
		for {
			n.block.Send(peer, "pushed", []byte{1})
		}
	case "publish":
		for i := 0; ; i++ {
			n.block.Publish(0, fmt.Append(nil, i))
		}
	}
}

func (n pushNode) Receive(m *route.Message) {
	n.enter("Receive")
	if n.Flaw != "junk" || n.env.Role != route.Light {
		m.Deliver(n.base, m.Data, func() {})
		return
	}
	// The right batch under other numbers, one with every byte wrong, and none.
	wrong := slices.Clone(m.Data)
	for i := range wrong {
		wrong[i] ^= 1
	}
	n.block.Deliver(n.base[1:], m.Data, func(error) {})
	n.block.Deliver(n.base, wrong, func(error) {})
	n.block.Deliver(n.base, nil, func(error) {})
}

func (n pushNode) Want(s route.Search) {
	n.enter("Want")
	if n.Flaw == "kept" {
		n.block.Kept([]int{1 << 20}, nil)
	}
	if n.env.Role == route.Full {
		route.FetchInLulls(n.env, s, 1)
	}
}

// subnets is the route custody under another name. Its estimate may be wrong.
type subnets struct {
	custody.Route
	Flaw string `enum:"panic,nan,empty"`
}

func (s subnets) Estimate(n route.Network) route.Estimate {
	e := s.Route.Estimate(n)
	switch s.Flaw {
	case "panic":
		panic("oops")
	case "nan":
		e.Extra.Light.Up = math.NaN()
	case "empty":
		return route.Estimate{}
	}
	return e
}

func runRoute(t *testing.T, engine string, sets ...string) (*report.Report, error) {
	t.Helper()
	l, err := lab.New(lab.Route[push]("push"), lab.Route[*subnets]("subnets"))
	if err != nil {
		t.Fatal(err)
	}
	s, err := l.Load("withhold", append([]string{
		"tree={k: 32}", "payload={random: 500}", "nodes={light: 8, full: 2}", "sampling.count=5", "phases=[{blocks: 2}]",
	}, sets...)...)
	if err != nil {
		return nil, err
	}
	return l.Run(t.Context(), s, lab.Options{Engine: engine})
}

func mustRunRoute(t *testing.T, engine string, sets ...string) *report.Report {
	t.Helper()
	r, err := runRoute(t, engine, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func pushedBytes(r *report.Report) (sent, received int64) {
	for _, row := range r.Traffic {
		if row.Message == "pushed" {
			sent += row.Sent
			received += row.Received
		}
	}
	return sent, received
}

func TestAUsersRouteRunsOnEveryEngineWithLinks(t *testing.T) {
	t.Parallel()
	once, _ := pushedBytes(mustRunRoute(t, "discrete", "route=push"))
	for _, engine := range []string{"sim", "thin", "discrete", "tcp"} {
		r := mustRunRoute(t, engine, "route.push.copies=2", "timing={sample_timeout: 2s, fraud_window: 100ms}")
		p := r.Phases[0]
		if p.Light.Accepted != 16 || p.Light.Fooled != 0 || p.Full.Decoded != 4 || p.PeersDropped != 0 {
			t.Errorf("%s: %+v", engine, p)
		}
		if r.Route != `{push: {"copies":2}}` || r.Extensions[0].Kind != "route" {
			t.Errorf("%s: the report names %s and %+v", engine, r.Route, r.Extensions)
		}
		if sent, received := pushedBytes(r); once == 0 || sent != 2*once || received != sent {
			t.Errorf("%s: two copies sent %d bytes and brought %d, and one sent %d", engine, sent, received, once)
		}
	}
}

func TestARouteThatSaysNothingOfItselfIsNotPredicted(t *testing.T) {
	r := mustRunRoute(t, "discrete", "route=push", "phases=[{}, {attacks: [withhold]}]")
	for _, p := range r.Phases {
		if d := p.Detection; d.Predicted != nil || d.Miss != nil || !strings.Contains(d.NoPrediction, "the route push") {
			t.Errorf("%s: %+v", p.Name, d)
		}
	}
	if withheld := r.Phases[1].Light; withheld.Rejected != 8 || withheld.FalseAlarms != 0 {
		t.Errorf("%+v", withheld)
	}
	if usual := mustRunRoute(t, "model").Timing; r.Timing.SampleTimeout < usual.SampleTimeout {
		t.Errorf("it gets %+v, and direct %+v", r.Timing, usual)
	}
}

func TestARouteThatDoesWhatABuiltInDoesGetsItsFigures(t *testing.T) {
	const phases = "phases=[{blocks: 3, attacks: [withhold]}]"
	want, got := mustRunRoute(t, "discrete", phases, "route=custody"), mustRunRoute(t, "discrete", phases, "route=subnets")
	if got.Timing != want.Timing || *got.Custody != *want.Custody || !reflect.DeepEqual(got.Phases[0].Detection, want.Phases[0].Detection) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if light := mustRunRoute(t, "discrete", "route.subnets.flaw=empty").Phases[0].Light; light.Accepted != 16 {
		t.Errorf("with an empty estimate: %+v", light)
	}
}

func TestDishonestNodesJoinAUsersRoute(t *testing.T) {
	r := mustRunRoute(t, "discrete", "route=push", "phases.0.attacks=[false_proofs, flood, junk_samples, drop_proofs, accomplices]")
	if p := r.Phases[0]; p.Light.Accepted != 16 || p.PeersDropped == 0 {
		t.Errorf("%+v", p)
	}
}

func TestJunkFromARouteIsNeverAccepted(t *testing.T) {
	if p := mustRunRoute(t, "discrete", "route.push.flaw=junk").Phases[0]; p.Light.Accepted != 0 || p.Light.FalseAlarms != 16 || p.Full.Decoded != 4 {
		t.Errorf("%+v", p.Figures)
	}
}

func TestAFailingRouteIsNamed(t *testing.T) {
	t.Parallel()
	const panicked = `panic at .*route_test.go:\d+: oops`
	for _, c := range []struct{ engines, route, flaw, want string }{
		{"model sim", "push", "Links", panicked},
		{"sim", "push", "keepers", "its Links have -1 Keepers"},
		{"sim", "push", "Supply", panicked},
		{"sim", "push", "supply", `its Supply "plenty"`},
		{"sim", "push", "groups", "its Supply is Groups, but"},
		{"sim", "subnets", "panic", panicked},
		{"sim", "subnets", "nan", "its Estimate has a number"},
		{"thin discrete tcp", "push", "Start", panicked},
		{"thin discrete", "push", "Open", panicked},
		{"thin discrete", "push", "Have", panicked},
		{"sim thin discrete tcp", "push", "Want", panicked},
		{"thin discrete", "push", "Receive", panicked},
		{"thin discrete", "push", "timer", panicked},
		{"thin discrete", "push", "send", `it floods: .* "pushed"`},
		{"thin discrete", "push", "publish", `it floods: .* "noise"`},
		{"thin discrete tcp", "push", "spin", "it floods"},
		{"thin discrete", "push", "kept", "it reports kept groups"},
	} {
		want := regexp.MustCompile(fmt.Sprintf("the route %q failed: %s", c.route, c.want))
		for engine := range strings.FieldsSeq(c.engines) {
			t.Run(c.flaw+" on "+engine, func(t *testing.T) {
				if r, err := runRoute(t, engine, fmt.Sprintf("route.%s.flaw=%s", c.route, c.flaw)); r != nil || !want.MatchString(fmt.Sprint(err)) {
					t.Errorf("got %v with a report: %t, want %s", err, r != nil, want)
				}
			})
		}
	}
}

func TestARoutesKeysGetTheUsualErrors(t *testing.T) {
	for sets, want := range map[string]string{
		"route=puhs":                               `unknown route "puhs"; did you mean "push"?`,
		"route={push: {copy: 2}}":                  `unknown key "copy" in push`,
		"route.push.copies=4":                      "route.push.copies: must be",
		"route=push":                               "route: the model engine cannot model the route push",
		"route=push;oracle={}":                     "route: a side chain has oracle nodes",
		"route=push;network.topology.full_links=0": "on the route push, a light node without a full node",
		"route=push;phases.0.attacks=[withhold: {from: full}]": "on the route push, light nodes never ask the producer",
	} {
		if _, err := runRoute(t, "model", strings.Split(sets, ";")...); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", sets, err, want)
		}
	}
	if _, err := lab.New(lab.Route[push]("direct")); !strings.Contains(fmt.Sprint(err), `the route "direct": the name is taken by a built-in`) {
		t.Errorf("got %v", err)
	}
}
