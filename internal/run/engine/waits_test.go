package engine

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/node"
	"github.com/pcmtnet/pcmtnet/report"
)

// traffic returns the row of a role and a message, or an empty one.
func traffic(r *report.Report, role report.Role, message string) report.Traffic {
	for _, row := range r.Traffic {
		if row.Role == role && row.Message == message {
			return row
		}
	}
	return report.Traffic{}
}

func TestTimesDoNotFollowTheTimeout(t *testing.T) {
	const direct, fast = "route=direct", "network={}"
	for name, c := range map[string]struct {
		sets []string
		// within is in milliseconds, and well below every share of the longer timeout.
		within float64
	}{
		"custody, a slow full node":      {nil, 2000},
		"custody, groups only by asking": {[]string{"network={topology: {group_links: 0, light_links: 0}}", "nodes={light: 80, full: 1}", "payload.random=16KB"}, 1000},
		"custody, a group released late": {[]string{fast, "phases.0.attacks=[withhold, release: {after: 1s}]"}, 2000},
		"relay, a slow full node":        {[]string{"route=relay"}, 2000},
		"relay, a block released late":   {[]string{"route=relay", fast, "phases.0.attacks=[withhold, release: {after: 1s}]"}, 2000},
		"direct, a silent producer":      {[]string{direct, fast, "phases.0.attacks=[delay: {by: 1h, to: light}]"}, 500},
		"direct, a slow full node":       {[]string{direct, "network.classes.0={role: full, count: 1, up: 1Mbit}", "phases.0.attacks=[corrupt: {to: light}]"}, 2000},
		"direct, recovery from samples":  {[]string{direct, fast, "sampling={count: 60}", "phases.0.attacks=[withhold: {spare: 1}, delay: {by: 1h, to: full}]"}, 1500},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var times []float64
			for _, timeout := range []string{"4s", "60s"} {
				sets := slices.Concat(c.sets, []string{"phases.0.blocks=1", "timing={block_time: 12s, fraud_window: 4s, sample_timeout: " + timeout + "}"})
				result := play(t, corner(t, "times-follow-the-timeout", sets...), onDiscrete)
				mustPass(t, result)
				times = append(times, result.Phases[0].Times.Samples.P90)
			}
			// Gossip draws its meshes without the seed.
			alike := strings.HasPrefix(name, "custody") || math.Abs(times[0]/times[1]-1) < 0.1
			if slices.Max(times) > c.within || !alike {
				t.Errorf("with timeouts of 4 s and 60 s, 90%% have their samples after %v ms", times)
			}
		})
	}
}

func TestAskAfterFixesTheWait(t *testing.T) {
	const base = `{seed: 1, tree: {k: 16}, nodes: {light: 4, full: 1}, custody: {groups: 4, per_node: 4}, sampling: {count: 4}, phases: [{expect: {accepted: 4}}]}`
	for _, wait := range []time.Duration{0, 700 * time.Millisecond, 5 * time.Second} {
		// The header takes two hops of 25 ms. Asking a full node whether it has the block, and then for the samples, takes four.
		s := parse(t, base, "timing.ask_after="+wait.String(), "phases.0.attacks=[delay: {by: 1h, to: light}]")
		result := play(t, s, onDiscrete)
		mustPass(t, result)
		if got, want := result.Phases[0].Times.Samples.Max, float64(wait.Milliseconds()+150); math.Abs(got-want) > 1 {
			t.Errorf("after %v: the samples take %v ms, want %v", wait, got, want)
		}
	}
	// Gossip brings all groups after a second, so only a shorter wait leads to any request.
	for wait, asks := range map[string]bool{"500ms": true, "2s": false} {
		result := play(t, parse(t, base, "route=custody", "timing.ask_after="+wait, "phases.0.attacks=[delay: {by: 1s}]"), onDiscrete)
		mustPass(t, result)
		light, full := traffic(result, report.LightNode, "custody").Sent > 0, traffic(result, report.FullNode, "fetch").Sent > 0
		if light != asks || full != asks {
			t.Errorf("after %s: light nodes asked: %t, full nodes: %t", wait, light, full)
		}
	}
	for _, route := range []string{"direct", "relay", "custody"} {
		never := parse(t, base, "route="+route, "timing={ask_after: 1h, sample_timeout: 4s}", "phases=[{attacks: [withhold], expect: {stalled: 1}}]")
		mustPass(t, play(t, never, onDiscrete))
	}
	for wait, early := range map[string]bool{"0s": true, "1s": false} {
		notes := prepare(t, parse(t, base, "timing.ask_after="+wait), onModel).Plan.Notes
		if strings.Contains(fmt.Sprint(notes), "some samples twice") != early {
			t.Errorf("after %s, the model's notes are %q", wait, notes)
		}
	}
	p := prepare(t, parse(t, base, "timing={ask_after: 4s, sample_timeout: 4s}"), onDiscrete).Plan
	if !strings.Contains(fmt.Sprint(p.Notes), "warning: timing.ask_after") || p.Roomy() || *p.Resolved().Timing.AskAfter != 4*time.Second {
		t.Errorf("a wait as long as the timeout: notes %q, resolved %+v", p.Notes, p.Resolved().Timing)
	}
}

// Where the node's own link or the producer's sets the pace, a second source would only add copies.
func TestABusyLinkBringsNoSecondCopy(t *testing.T) {
	for _, network := range []string{"{light: {down: 1Mbit}}", "{producer: {up: 10Mbit}}", "{full: {up: 10Mbit, down: 10Mbit}}"} {
		for _, route := range []string{"direct", "relay"} {
			t.Run(route+network, func(t *testing.T) {
				t.Parallel()
				const base = `{seed: 7, tree: {k: 128}, payload: {random: 256KB}, nodes: {light: 12, full: 3}, phases: [{blocks: 3}]}`
				usual := play(t, parse(t, base, "route="+route, "network="+network), onDiscrete)
				patient := play(t, parse(t, base, "route="+route, "network="+network, "timing.ask_after=10s"), onDiscrete)
				for role, message := range map[report.Role]string{report.LightNode: "sample", report.FullNode: "fetch"} {
					got, least := traffic(usual, role, message).Received, traffic(patient, role, message).Received
					if float64(got) > 1.1*float64(least) {
						t.Errorf("%s nodes received %d bytes, and %d if they keep to one source", role, got, least)
					}
				}
			})
		}
	}
}

func TestANodeThatCatchesUpGetsItsGroupsAtOnce(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		result := play(t, corner(t, "custody-catch-up-waits"), on)
		mustPass(t, result)
		if samples := result.Phases[0].Times.Samples; samples.Max > 12_000 {
			t.Errorf("the samples take %+v", samples)
		}
	})
}

func TestLightNodesCatchUpInTheOrderOfTheirFullNodes(t *testing.T) {
	for _, route := range []string{"relay", "custody"} {
		t.Run(route, func(t *testing.T) {
			t.Parallel()
			mustPass(t, play(t, corner(t, "history-growth", "route="+route, "phases=[{blocks: 80, events: [crash: {full: 2}], expect: {accepted: 640}}]"), onDiscrete))
		})
	}
}

func TestNoVerdictIsLostOnAHalfOpenLink(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		phase := play(t, corner(t, "half-open-for-minutes"), on).Phases[0]
		if phase.Light.Accepted != 450 || phase.Times.Verdict.Max > 15_000 {
			t.Errorf("%+v, after %+v", phase.Light, phase.Times.Verdict)
		}
	})
}

func TestLateAcceptancesGetANote(t *testing.T) {
	t.Parallel()
	for payload, late := range map[string]bool{"2666496": true, "20KB": false} {
		result := play(t, corner(t, "late-verdicts-under-loss", "payload.random="+payload), onDiscrete)
		if slices.ContainsFunc(result.Notes, collector.IsLateNote) != late || strings.Contains(text(result), "acceptances came late") != late {
			t.Errorf("with a payload of %s, verdicts take %+v:\n%s", payload, result.Phases[0].Times.Verdict, text(result))
		}
	}
}

func TestARebuildWaitsForTheSymbolsUnderWay(t *testing.T) {
	for _, sets := range [][]string{nil, {"route=custody", "custody={copies: 1}"}, {"tree.scheme=prpcmt", "network.regions=world"}, {"network.full={up: 2Mbit}"}} {
		t.Run(fmt.Sprint(sets), func(t *testing.T) {
			t.Parallel()
			result := play(t, corner(t, "rebuild-on-honest", append(sets, "phases.0.blocks=5")...), onDiscrete)
			mustPass(t, result)
			if decode := result.Phases[0].Times.Decode; decode.Max > 3000 {
				t.Errorf("decoding takes %+v", decode)
			}
		})
	}
	// What never comes is rebuilt, and charged for.
	result := play(t, corner(t, "rebuild-on-honest", "phases=[{attacks: [withhold: {spare: 1}]}]"), onDiscrete)
	if decode := result.Phases[0].Times.Decode; decode.Count != 3 || decode.P50 < 5000 || decode.Max > 6000 {
		t.Errorf("with symbols withheld, decoding takes %+v", decode)
	}
}

func TestNoDecodeIsFree(t *testing.T) {
	t.Parallel()
	inVirtualTime(t, func(t *testing.T, on Options) {
		type seen struct {
			node string
			slot uint64
		}
		var mu sync.Mutex
		headers, decodes := map[seen]time.Time{}, 0
		on.OnEvent = func(name string, _ report.Role, e node.Event) {
			mu.Lock()
			defer mu.Unlock()
			switch key := (seen{name, e.Slot}); {
			case e.Kind == node.HeaderSeen:
				headers[key] = e.At
			case e.Verdict == node.Decoded:
				decodes++
				if took := e.At.Sub(headers[key]); took < 2*time.Second {
					t.Errorf("%s decoded slot %d in %v", name, e.Slot, took)
				}
			}
		}
		play(t, corner(t, "free-decode", "phases.0.blocks=100"), on)
		if decodes != 300 {
			t.Errorf("%d decodes", decodes)
		}
	})
}

func TestTwinHeadersCountAsTheProducers(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		result := play(t, corner(t, "twin-headers-uncounted"), on)
		sent := traffic(result, report.Producer, "tell").Sent
		received := traffic(result, report.FullNode, "tell").Received + traffic(result, report.LightNode, "tell").Received
		if sent == 0 || sent != received {
			t.Errorf("the producer sent %d bytes of headers, and nodes received %d", sent, received)
		}
	})
}

func TestAStallNamesTheLayerThatIsWithheld(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		for _, set := range []string{"route=relay", "route=direct", "timing.sample_timeout=2s", "network={full: {down: 100kbit}}"} {
			if stalls := play(t, corner(t, "wrong-stalled-layer", set), on).Phases[0].Full.StalledOn; len(stalls) != 1 || stalls[2] != 8 {
				t.Errorf("%s: the stalls by layer are %v", set, stalls)
			}
		}
		// The first answers come after the deadline.
		s := corner(t, "wrong-stalled-layer", "network.latency=25ms", "phases.0.attacks=[withhold: {pattern: random, fraction: 0.36}, delay: {by: 18s}]", "route=direct")
		if stalls := play(t, s, on).Phases[0].Full.StalledOn; stalls[2] != 8 {
			t.Errorf("after a delay, the stalls by layer are %v", stalls)
		}
	})
}

// Each block's requests keep bytes coming while the others wait for a lull.
func TestOtherBlocksTrafficHoldsBackNoVerdict(t *testing.T) {
	t.Parallel()
	s := parse(t, `{seed: 1, tree: {k: 32}, payload: {random: 1KB}, route: relay, nodes: {light: 4, full: 3}, timing: {block_time: 100ms, sample_timeout: 3s},
network: {latency: 70ms, jitter: 20ms}, phases: [{blocks: 60, attacks: [withhold: {layer: 1, pattern: all}], expect: {stalled: 180}},
{blocks: 60, attacks: [withhold, release: {after: 1s}], expect: {accepted: 240}}]}`)
	mustPass(t, play(t, s, onDiscrete))
}

func TestTheLedgerBansNoOracleNodeForABribe(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, on Options) {
		result := play(t, corner(t, "ledger-bans-oracles"), on)
		mustPass(t, result)
		if proof := result.Phases[1].Times.Proof; proof.Count != 2 || proof.Max > 100 {
			t.Errorf("with nobody bribed, revoking takes %+v", proof)
		}
	})
}

// The beacon, the shares, the votes and the certificate take four delays after the ledger has the header.
func TestACertificateThatComesJustAtTheDeadlineIsTaken(t *testing.T) {
	s := parse(t, `{seed: 1, tree: {k: 32}, payload: {random: 1KB}, nodes: {full: 1}, oracle: {nodes: 4, beta: 0.25},
timing: {sample_timeout: 12s}, network: {latency: 3s}, phases: [{blocks: 10, expect: {oracle: {committed: 10}}}]}`)
	mustPass(t, play(t, s, onDiscrete))
}

func TestTheDownloadHangsOnNoRace(t *testing.T) {
	for _, rogues := range []string{"drop_proofs: {nodes: 3}", "junk_samples"} {
		var downloads []int64
		for _, engine := range slices.Repeat(inMemory, 3) {
			result := play(t, corner(t, "one-byte-race", "phases.1.attacks=[accomplices, "+rogues+"]"), Options{Engine: engine})
			downloads = append(downloads, result.Phases[1].Light.DownloadBytes)
		}
		if slices.Min(downloads) != slices.Max(downloads) || downloads[0] == 0 {
			t.Errorf("%s: the downloads are %v", rogues, downloads)
		}
	}
}
