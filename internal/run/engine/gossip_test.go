package engine

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/attacks"
	"github.com/pcmtnet/pcmtnet/internal/run/discrete"
	"github.com/pcmtnet/pcmtnet/report"
)

// In oneTopic every node keeps the one group, and waits for gossip.
const oneTopic = `{seed: 1, tree: {k: 32}, payload: {random: 10KB}, nodes: {light: 58, full: 1}, route: custody, custody: {groups: 1, per_node: 1},
sampling: {strategy: custody}, timing: {block_time: 20s, sample_timeout: 20s, ask_after: 19s},
network: {latency: 20ms, jitter: 20ms, topology: {peers: 30}}, phases: [{expect: {accepted: 58}}]}`

func trafficOf(r *report.Report, role report.Role, message string) report.Traffic {
	i := slices.IndexFunc(r.Traffic, func(t report.Traffic) bool { return t.Role == role && t.Message == message })
	if i < 0 {
		return report.Traffic{}
	}
	return r.Traffic[i]
}

func TestGossipSettingsDecideHowManyCopiesTravel(t *testing.T) {
	for _, options := range []Options{onDiscrete, onThin} {
		t.Run(options.Engine, func(t *testing.T) {
			t.Parallel()
			// copies gives those that the producer sends, and those that a light node gets.
			copies := func(gossip string, sets ...string) (sent, received float64) {
				r := play(t, parse(t, oneTopic, append(sets, "gossip="+gossip)...), options)
				mustPass(t, r)
				light := trafficOf(r, report.LightNode, "group")
				size := float64(light.Received-light.DuplicateBytes) / 58
				return float64(trafficOf(r, report.Producer, "group").Sent) / size, float64(light.Received) / size / 58
			}
			for _, c := range []struct {
				gossip            string
				sent, least, most float64
			}{
				// A node sends to all of its mesh but the peer that it has the message from.
				{"{idontwant: never, lazy: 0, factor: 0}", 2, 5, 11},
				{"{idontwant: never, mesh: 4, lazy: 0, factor: 0}", 2, 2, 4.9},
				{"{idontwant: never, mesh: 20, lazy: 0, factor: 0}", 2, 14, 29},
				{"{flood_publish: true}", 30, 1, 12},
			} {
				if sent, received := copies(c.gossip); math.Abs(sent-c.sent) > 0.01 || received < c.least || received > c.most {
					t.Errorf("%s: the producer sends %.1f copies, and a light node gets %.1f", c.gossip, sent, received)
				}
			}
			// It saves a copy only where it is quicker than the message.
			_, declining := copies("{idontwant: 1KiB}", "network.up=2Mbit")
			_, tooSmall := copies("{idontwant: 1MB}", "network.up=2Mbit")
			if declining > 0.9*tooSmall {
				t.Errorf("a light node gets %.1f copies with IDONTWANT, and %.1f without", declining, tooSmall)
			}
		})
	}
}

// Meshes of one or two peers fall apart, and the rest must come by offers.
func TestOffersReachNodesAtHeartbeatsWhileTheCacheHoldsTheMessage(t *testing.T) {
	const asking = 19 * time.Second
	slowest := func(gossip string) time.Duration {
		r := play(t, parse(t, oneTopic, "gossip={mesh: 1, mesh_high: 1, "+gossip+"}"), onDiscrete)
		if !r.Passed {
			return asking
		}
		return time.Duration(r.Phases[0].Times.Samples.Max * float64(time.Millisecond))
	}
	quick, slow := slowest("heartbeat: 200ms"), slowest("heartbeat: 2s")
	if quick > 2*time.Second || slow < 2*time.Second || slow >= asking {
		t.Errorf("the last node takes %v at heartbeats of 200ms, and %v at 2s", quick, slow)
	}
	for _, gossip := range []string{"lazy: 0, factor: 0", "windows: 1"} {
		if took := slowest(gossip); took < asking {
			t.Errorf("with %s, offers still bring the message in %v", gossip, took)
		}
	}
}

func TestAFullQueueDropsGroups(t *testing.T) {
	s := parse(t, `{seed: 1, tree: {k: 32}, payload: {random: 40KB}, nodes: {light: 4, full: 1}, route: custody, custody: {groups: 16, per_node: 16},
gossip: {queue: 3}, phases: [{expect: {accepted: 4}}]}`)
	fromProducer := 0
	mustPass(t, play(t, s, Options{Engine: Discrete, OnMessage: func(m discrete.Message) {
		if m.From == "producer" && m.Kind == "group" {
			fromProducer++
		}
	}}))
	if fromProducer != 3 {
		t.Errorf("%d groups left the producer through a queue of 3", fromProducer)
	}
}

func TestEveryNodeHasAboutItsPeersAndTheProducerReachesKeepersOfAnyRole(t *testing.T) {
	const peers, groups, copies = 40, 32, 3
	s := parse(t, `{seed: 1, tree: {k: 64}, nodes: {light: 400, full: 6}, route: custody, custody: {groups: 32, per_node: 4, copies: 3},
sampling: {strategy: custody}, network: {topology: {peers: 40}}, phases: [{expect: {accepted: 400, decoded: 6}}, {attacks: [miscode], expect: {rejected: 400}}]}`)
	linked := map[string]map[string]bool{}
	published, keepers := map[int]int{}, map[report.Role]int{}
	headers := map[string]int{}
	run := prepare(t, s, Options{Engine: Discrete, OnMessage: func(m discrete.Message) {
		for _, end := range [][2]string{{m.From, m.To}, {m.To, m.From}} {
			if linked[end[0]] == nil {
				linked[end[0]] = map[string]bool{}
			}
			linked[end[0]][end[1]] = true
		}
		if role, _ := splitName(m.To); m.From == "producer" && m.Kind == "group" && m.Slot == 1 {
			published[m.Group]++
			keepers[role]++
		}
		if m.Kind == "header" && m.Slot == 1 {
			headers[m.From]++
		}
	}})
	mustPass(t, must(run.Play(t.Context())))
	p := run.Plan
	if len(linked) != 407 {
		t.Fatalf("%d nodes have links", len(linked))
	}
	for name, others := range linked {
		if len(others) < peers-2 || len(others) > peers || headers[name] > 12 {
			t.Errorf("%s has %d links, and sends %d headers", name, len(others), headers[name])
		}
		role, number := splitName(name)
		if role != report.LightNode {
			continue
		}
		for _, group := range p.Custody.Of(p.LightID(number)) {
			found := 0
			for other := range others {
				if role, number := splitName(other); role == report.FullNode || role == report.LightNode && slices.Contains(p.Custody.Of(p.LightID(number)), group) {
					found++
				}
			}
			// At random it would have 5 on average.
			if found < 6 {
				t.Errorf("%s is linked to %d keepers of group %d", name, found, group)
			}
		}
	}
	for group := range groups {
		if published[group] != copies {
			t.Errorf("the producer sends group %d to %d peers", group, published[group])
		}
	}
	if keepers[report.LightNode] == 0 || keepers[report.FullNode] == 0 {
		t.Errorf("the producer sends to %v", keepers)
	}
}

func TestPeersWorkOnEveryRouteAndEngine(t *testing.T) {
	for _, route := range []string{"direct", "relay", "custody"} {
		s := parse(t, `{seed: 1, tree: {k: 32}, nodes: {light: 16, full: 3}, custody: {groups: 4, per_node: 2}, sampling: {strategy: custody}, network: {topology: {peers: 8}},
phases: [{expect: {accepted: 16, decoded: 3}}, {attacks: [miscode], expect: {rejected: 16, fraud: 3}}, {join: {light: 2}, expect: {accepted: 18}}]}`, "route="+route)
		t.Run(route, func(t *testing.T) {
			inVirtualTime(t, func(t *testing.T, options Options) { mustPass(t, play(t, s, options)) })
		})
	}
}

func TestLinksThatCannotReachEveryGroupGetAWarning(t *testing.T) {
	const network = `{seed: 1, nodes: {light: 300, full: 2}, route: custody, sampling: {strategy: custody}, network: {topology: {peers: 40}}, phases: [{}]}`
	for sets, warns := range map[string]bool{"seed=1": false, "network.topology.peers=4": true, "sampling.strategy=uniform": true} {
		run := prepare(t, parse(t, network, sets), onDiscrete)
		if notes := strings.Join(run.Plan.Notes, "\n"); strings.Contains(notes, "without a sure way") != warns || run.reached == warns {
			t.Errorf("%s: %s", sets, notes)
		}
	}
}

func TestNodesThatJoinLaterDoNotSilenceTheWarning(t *testing.T) {
	const network = `{seed: 2181581822, tree: {scheme: lcmt, k: 24, rate: 0.25, layers: 1}, nodes: {light: 7, full: 2}, route: custody, custody: {groups: 13, per_node: 4, copies: 1},
sampling: {strategy: custody}, network: {topology: {full_links: 1, light_links: 3, peers: 6}}, gossip: {mesh: 1, windows: 6}, payload: {transfers: 9}, phases: [{}, {join: {light: 2}}]}`
	run := prepare(t, parse(t, network), onDiscrete)
	if notes := strings.Join(run.Plan.Notes, "\n"); !strings.Contains(notes, "leave 2 light nodes without") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestGossipSettingsThatContradictEachOtherAreRefused(t *testing.T) {
	for sets, want := range map[string]string{
		"gossip={mesh: 4, mesh_low: 6}":                         "mesh_low: 6 is more than the mesh of 4",
		"gossip={mesh_high: 7}":                                 "mesh_high: 7 is less than the mesh of 8",
		"gossip={mesh: 31}":                                     "gossip.mesh: 31 is more than the 30 links",
		"custody.copies=31":                                     "custody.copies: 31 is more than the 30 links",
		"gossip.flood_publish=true;custody.copies=5":            "leave one of them out",
		"gossip.factor=1.5":                                     "gossip.factor",
		"gossip.heartbeat=0s":                                   "gossip.heartbeat",
		"gossip.idontwant=0":                                    "gossip.idontwant",
		"route=direct;network.topology={peers: 2};nodes.full=2": "needs 3 links",
	} {
		s, err := scenario.Parse(attacks.Registry(), "test.yaml", []byte(oneTopic), ".", strings.Split(sets, ";"))
		if err == nil {
			_, err = Prepare(s, onDiscrete)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", sets, err, want)
		}
	}
}
